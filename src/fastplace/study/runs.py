"""Runs, and the local processes or Dask workers that carry them out."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from dataclasses import replace
from functools import partial
from multiprocessing.context import SpawnContext, SpawnProcess
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, TypeVar

from fastplace.errors import InputError, whole
from fastplace.io.risks import name_groups, read_risks
from fastplace.io.sets import read_sets
from fastplace.io.tables.unfound import account_for_columns
from fastplace.network import Network
from fastplace.problems.registry import Problem
from fastplace.results.result import Result
from fastplace.search.threads import core_count
from fastplace.study.cluster import on_cluster

Value = TypeVar("Value")

_MAX_WORKERS_ON_WINDOWS = 61  # the most that a ProcessPoolExecutor takes there


class Run(NamedTuple):
    """All that a worker needs: it reads no file."""

    problem: Problem
    network: Network
    arguments: Mapping[str, Any]
    is_local: bool = False  # whether it runs in the caller's process, where Ctrl-C arrives

    @classmethod
    def of(cls, problem: Problem, network: Network, arguments: Mapping[str, Any]) -> "Run":
        """Read any files of sets now, and give the run one thread unless it asks for more."""
        loaded = {**arguments, "threads": arguments.get("threads") or 1}
        if not all(network._columns.values()):
            account_for_columns(network, loaded.values())
            network = replace(network, _columns=dict.fromkeys(network._columns, True))
        if problem.command.load:
            problem.command.load(loaded, network)
        groups = network.risks
        if isinstance(path := loaded.get("risks"), str | os.PathLike):
            groups = read_risks(network, path, uses_availability="group_availability" in loaded)
            loaded["risks"] = name_groups(network, groups)
        for key in ("attacks", "placements"):
            if isinstance(path := loaded.get(key), str | os.PathLike):
                loaded[key], weights = read_sets(path, network, groups)
                if weights and "attack_weights" in problem.parameters:
                    loaded.setdefault("attack_weights", weights)
        return cls(problem, network, loaded)

    def solve(self, stopping: Callable[[], bool] = bool) -> Result:
        """Once `stopping` says so, the run ends as it would on Ctrl-C."""
        told = False

        def watch(_state: object) -> None:
            nonlocal told
            if not told and (told := stopping()):
                raise KeyboardInterrupt

        result = self.problem.solve(self.network, **{"progress": watch, **self.arguments})
        if result.interrupted and self.is_local:
            raise KeyboardInterrupt
        return result


Work = Callable[[Run, Callable[[], bool]], Value]
_stop: Any = None  # in a worker process: the event that tells it to end its runs


def _in_worker(work: Work[Value], run: Run) -> Value | None:
    return None if _stop.is_set() else work(run, _stop.is_set)


def _follow_parent(stop: Any) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # loading Numba makes many objects and little garbage

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


class _OwnWorkers(SpawnContext):
    """Spawns processes and remembers them, so that the caller's own are never ended."""

    def __init__(self) -> None:
        self.started: set[BaseProcess] = set()

    def Process(self, *arguments: Any, **keywords: Any) -> BaseProcess:  # type: ignore[override]
        process = SpawnProcess(*arguments, **keywords)
        self.started.add(process)
        return process


def _locally(
    work: Work[Value], runs: Sequence[Run], workers: int | None, patient: bool
) -> Iterator[tuple[int, Value | Exception]]:
    threads = max(
        each.arguments["threads"] if type(each.arguments["threads"]) is int else 1 for each in runs
    )
    count = min(workers or max(core_count() // max(threads, 1), 1), len(runs))
    if sys.platform == "win32":
        count = min(count, _MAX_WORKERS_ON_WINDOWS)
    context = _OwnWorkers()
    pool = ProcessPoolExecutor(count, context, _follow_parent, (stop := context.Event(),))
    futures: dict[Any, int] = {}

    def outcomes() -> Iterator[tuple[int, Value | Exception]]:
        for future in as_completed(list(futures)):
            index, error = futures.pop(future), future.exception()
            if isinstance(error, BrokenExecutor) and not stop.is_set():
                raise InputError(
                    "a worker process ended abruptly; finished runs are kept. In a script, start "
                    'runs under `if __name__ == "__main__":`'
                )
            outcome: Any = error or future.result()
            if outcome is not None and not isinstance(error, BrokenExecutor):
                yield index, outcome

    try:
        futures |= {pool.submit(_in_worker, work, each): index for index, each in enumerate(runs)}
        yield from outcomes()
    except KeyboardInterrupt:
        stop.set()
        yield from outcomes() if patient else ()
        raise
    finally:
        workers_left = context.started & set(multiprocessing.active_children())
        pool.shutdown(wait=False, cancel_futures=True)
        for process in workers_left:
            process.terminate()


def _can_travel(runs: Sequence[Run]) -> bool:
    """Whether another process can import the methods. It cannot if they are a notebook's."""
    methods = {id(method := each.arguments.get("method")): method for each in runs}
    try:
        pickled = pickle.dumps(list(methods.values()))
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return b"__main__" not in pickled or hasattr(sys.modules["__main__"], "__file__")


def _in_this_process(
    work: Work[Value], runs: Sequence[Run]
) -> Iterator[tuple[int, Value | Exception]]:
    for index, run in enumerate(runs):
        yield index, work(run._replace(is_local=True), bool)


def carry_out(
    work: Work[Value],
    runs: Sequence[Run],
    scheduler: str | None,
    workers: int | None,
    *,
    patient: bool = False,
) -> Iterator[tuple[int, Value | Exception]]:
    """Yield each run's position and outcome as it ends.

    If `patient`, Ctrl-C first ends the runs under way, and is raised once they have been yielded.
    """
    if workers is not None and whole("workers", workers, 1, 1024) and scheduler is not None:
        raise InputError("workers counts local processes; leave it out with a scheduler")
    if scheduler is None and not _can_travel(runs):
        yield from _in_this_process(work, runs)
    elif runs and scheduler is None:
        yield from _locally(work, runs, workers, patient)
    elif runs and scheduler is not None:
        yield from on_cluster([partial(work, each) for each in runs], scheduler, patient)
