"""The keys of the sets that a slow function has scored, so that none is scored twice."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.compiler.clock import now

_SLOW_SECONDS = 2.5e-4  # for one set, with a margin below a millisecond
_TIMED_SETS = 4


class Memo:
    """It is on until the function has shown itself to be fast."""

    def __init__(self) -> None:
        self.is_on = True
        self._keys: dict[bytes, tuple[Future[Reals], int]] = {}  # a batch, and a row in it
        self._lock = threading.Lock()
        self._seconds = 0.0
        self._timed = 0

    def _time(self, count: int, seconds: float) -> None:
        self._seconds += seconds
        self._timed += count
        if self._timed >= _TIMED_SETS and self._seconds < _SLOW_SECONDS * self._timed:
            self.is_on = False

    def keys(self, sets: Nodes, score: Callable[[Nodes], Reals], *, is_timed: bool = True) -> Reals:
        """Score only the new sets. For one that another thread is scoring, wait."""
        if not self.is_on or len(sets) == 0:
            return score(sets)
        names = [row.tobytes() for row in np.sort(sets, axis=1).astype(np.int32)]
        batch: Future[Reals] = Future()
        new: list[int] = []
        with self._lock:
            for row, name in enumerate(names):
                if name not in self._keys:
                    self._keys[name] = batch, len(new)
                    new.append(row)
        if new:
            began = now()
            try:
                batch.set_result(score(sets[new]))
            except BaseException as error:
                batch.set_exception(error)
            if is_timed:
                self._time(len(new), now() - began)
        return np.array([known.result()[row] for known, row in map(self._keys.__getitem__, names)])
