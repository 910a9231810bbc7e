"""A clock that stands still while Numba compiles or loads a kernel."""

import threading
import time
from collections.abc import Callable
from typing import Any

from numba.core import event
from numba.core.caching import NullCache


class _Pauses(event.Listener):
    """Add up the time during which any thread holds or awaits Numba's compiler lock."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders: list[int] = []  # a thread for each time that it took the lock
        self._since = 0.0
        self._paused = 0.0

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if not self._holders:
                self._since = time.perf_counter()
            self._holders.append(threading.get_ident())

    def on_end(self, _event: Any) -> None:
        with self._lock:
            if threading.get_ident() not in self._holders:
                return  # it took the lock before this module was imported
            self._holders.remove(threading.get_ident())
            if not self._holders:
                self._paused += time.perf_counter() - self._since

    def now(self) -> float:
        with self._lock:
            return (self._since if self._holders else time.perf_counter()) - self._paused


class _Notice(event.Listener):
    def __init__(self, announce: Callable[[bool], None]) -> None:
        self._announce: Callable[[bool], None] | None = announce

    def on_start(self, started: Any) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce(not isinstance(started.data["dispatcher"]._cache, NullCache))

    def on_end(self, _event: Any) -> None:
        pass


def on_first_compilation(announce: Callable[[bool], None]) -> Any:
    """Return a context in which the first kernel that is not in the cache calls `announce`.

    It is told whether kernels can be saved for later runs.
    """
    return event.install_listener("numba:compile", _Notice(announce))


_pauses = _Pauses()
event.register("numba:compiler_lock", _pauses)
now = _pauses.now
