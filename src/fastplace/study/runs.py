"""Runs, and the local processes or Dask workers that carry them out."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from typing import Any, NamedTuple, TypeVar

from fastplace.errors import InputError, whole
from fastplace.io.sets import read_sets
from fastplace.network import Network
from fastplace.problems.registry import solver_of
from fastplace.result import Result
from fastplace.search.budget import core_count

Value = TypeVar("Value")


class Run(NamedTuple):
    """All that a worker needs: it reads no file."""

    command: str
    network: Network
    arguments: Mapping[str, Any]

    @classmethod
    def of(cls, command: str, network: Network, arguments: Mapping[str, Any]) -> "Run":
        """Read any files of sets now, and give the run one thread unless it asks for more."""
        loaded = {**arguments, "threads": arguments.get("threads") or 1}
        for key in ("attacks", "placements"):
            if isinstance(path := loaded.get(key), str | os.PathLike):
                loaded[key], weights = read_sets(path, network)
                if weights and command == "backup":
                    loaded.setdefault("attack_weights", weights)
        return cls(command, network, loaded)

    def solve(self) -> Result:
        return solver_of(self.command)(self.network, **self.arguments)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # loading Numba makes many objects and little garbage

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _locally(
    work: Callable[[Run], Value], runs: Sequence[Run], workers: int | None
) -> Iterator[tuple[int, Value | Exception]]:
    threads = max(
        each.arguments["threads"] if type(each.arguments["threads"]) is int else 1 for each in runs
    )
    count = min(workers or max(core_count() // max(threads, 1), 1), len(runs))
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        futures = {pool.submit(work, each): index for index, each in enumerate(runs)}
        for future in as_completed(futures):
            if isinstance(error := future.exception(), BrokenExecutor):
                raise InputError(
                    "a worker process ended abruptly; finished runs are kept. In a script, start "
                    'runs under `if __name__ == "__main__":`'
                )
            yield futures[future], error if isinstance(error, Exception) else future.result()
    finally:
        workers_left = set(multiprocessing.active_children()) - others
        pool.shutdown(wait=False, cancel_futures=True)
        for process in workers_left:
            process.terminate()


def _on_cluster(
    work: Callable[[Run], Value], runs: Sequence[Run], address: str
) -> Iterator[tuple[int, Value | Exception]]:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        # The wrapper keeps Dask from searching the run for tasks, and from rebuilding its tuples.
        futures = [client.submit(_Call(work, each), pure=False) for each in runs]
        position = {future.key: index for index, future in enumerate(futures)}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield position[future.key], future.result()
            except distributed.CancelledError:
                raise InputError(
                    f"the scheduler at {address} is gone; finished runs are kept"
                ) from None
            except Exception as error:
                yield position[future.key], error


class _Call:
    def __init__(self, work: Callable[[Run], Any], run: Run) -> None:
        self._work, self._run = work, run

    def __call__(self) -> Any:
        return self._work(self._run)


def carry_out(
    work: Callable[[Run], Value], runs: Sequence[Run], scheduler: str | None, workers: int | None
) -> Iterator[tuple[int, Value | Exception]]:
    """Yield each run's position and outcome as it ends."""
    if workers is not None and whole("workers", workers, 1, 1024) and scheduler is not None:
        raise InputError("workers counts local processes; leave it out with a scheduler")
    if runs:
        yield from (
            _locally(work, runs, workers)
            if scheduler is None
            else _on_cluster(work, runs, scheduler)
        )
