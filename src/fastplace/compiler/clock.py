"""A clock that stands still while one of our kernels is compiled or loaded."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Clock(event.Listener):
    """The caller's own compilations do not stop it."""

    def __init__(self) -> None:
        self.reset()
        self.kernels: dict[int, bool] = {}  # by the id of each dispatcher: is it kept on disk?

    def reset(self) -> None:
        self._lock = threading.Lock()
        self._compiling = 0
        self._since = 0.0
        self._paused = 0.0

    def pause(self) -> None:
        with self._lock:
            if not self._compiling:
                self._since = time.perf_counter()
            self._compiling += 1

    def resume(self) -> None:
        with self._lock:
            self._compiling -= 1
            if not self._compiling:
                self._paused += time.perf_counter() - self._since

    def now(self) -> float:
        with self._lock:
            return (self._since if self._compiling else time.perf_counter()) - self._paused

    def on_start(self, started: Any) -> None:
        if id(started.data["dispatcher"]) in self.kernels:
            self.pause()

    def on_end(self, ended: Any) -> None:
        if id(ended.data["dispatcher"]) in self.kernels:
            self.resume()


class _Notice(event.Listener):
    def __init__(self, announce: Callable[[bool], None]) -> None:
        self._announce: Callable[[bool], None] | None = announce

    def on_start(self, started: Any) -> None:
        kept = _clock.kernels.get(id(started.data["dispatcher"]))
        if self._announce and kept is not None:
            self._announce(kept)
            self._announce = None

    def on_end(self, _event: Any) -> None:
        pass


def register(dispatcher: Any, *, kept: bool) -> None:
    _clock.kernels[id(dispatcher)] = kept


@contextmanager
def paused() -> Iterator[None]:
    _clock.pause()
    try:
        yield
    finally:
        _clock.resume()


def on_first_compilation(announce: Callable[[bool], None]) -> Any:
    """Return a context in which the first kernel that is not in the cache calls `announce`.

    It is told whether kernels can be saved for later runs.
    """
    return event.install_listener("numba:compile", _Notice(announce))


_clock = _Clock()
now = _clock.now
event.register("numba:compile", _clock)
if hasattr(os, "register_at_fork"):  # the threads that held its lock are gone in the child
    os.register_at_fork(after_in_child=_clock.reset)
