"""The threads of one solve."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from fastplace.arrays import Array
from fastplace.errors import whole

Item = TypeVar("Item")
Value = TypeVar("Value")


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass
class _Pool:
    """What copies of one `Threaded` have in common."""

    executor: ThreadPoolExecutor | None = None
    process: int = 0  # that made the executor; its threads are gone after a fork
    is_mapping: bool = False


class Threaded:
    """Splits work among threads, which are started when they are first needed."""

    def __init__(self, threads: int | None) -> None:
        self.threads = core_count() if threads is None else whole("threads", threads, 1, 1024)
        self._pool = _Pool()

    def map(self, work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        """Apply work to the items on the threads. A nested call runs in its own thread alone."""
        pool, tasks = self._pool, list(items)
        if self.threads == 1 or len(tasks) < 2 or pool.is_mapping:
            return [work(task) for task in tasks]
        if pool.executor is None or pool.process != os.getpid():
            pool.executor = ThreadPoolExecutor(self.threads, "fastplace")
            pool.process = os.getpid()
        pool.is_mapping = True
        try:
            return list(pool.executor.map(work, tasks))
        finally:
            pool.is_mapping = False

    def map_parts(self, work: Callable[[Array], Value], rows: Array) -> list[Value]:
        """Split an array's rows among the threads, and apply work to each part that has any."""
        return self.map(work, (part for part in np.array_split(rows, self.threads) if len(part)))

    def map_slices(self, work: Callable[[slice], object], count: int, least: int) -> None:
        """Split range(count) among the threads, in multiples of `least`."""
        size = least * max(math.ceil(count / (least * self.threads)), 1)
        self.map(work, (slice(first, first + size) for first in range(0, count, size)))

    def _end_threads(self) -> None:
        if self._pool.executor:
            self._pool.executor.shutdown()
            self._pool.executor = None
