"""The time, iterations, randomness, threads and ILP solver that one solve may use."""

import contextvars
import itertools
import math
import os
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict, TypeVar

import numpy as np

from fastplace.arrays import Array, Rng
from fastplace.compiler.clock import now
from fastplace.errors import InputError, Raised, named, whole
from fastplace.options.values import as_duration
from fastplace.search.stopping import Progress, Stopping
from fastplace.search.ticker import ticker_for

Item = TypeVar("Item")
Value = TypeVar("Value")

UNLIMITED = 1 << 62
MANY = 50_000  # nodes, from which a single pass takes a noticeable time
_TICK = 0.005
_STEPS_PER_SECOND = 1e8  # a cautious rate of simple steps on one core
_REPEATABLE_LANES = 4


class OutOfTime(Exception):
    """The budget ended in the middle of work that has no partial answer."""


class Phase(NamedTuple):
    name: str  # as the history gives it
    share: float  # of the time that is left when it begins


class Phases:
    """A search's phases, each with its share of the time. Use one with `Budget.during`."""

    def __init__(self, **shares: float) -> None:
        self._shares = shares

    def __getattr__(self, name: str) -> Phase:
        if name not in vars(self).get("_shares", ()):
            raise AttributeError(name)
        return Phase(name.replace("_", " "), self._shares[name])


class Options(TypedDict, total=False):
    """The keyword arguments that every solver takes."""

    time_limit: float | str
    iterations: int | None
    seed: int
    threads: int | None
    progress: Callable[[Progress], None] | bool | None
    stop_at: float | str | None
    stop_gap: float | str | None
    stop_idle: float | str | None
    stop: Callable[[Progress], bool] | None


def seconds_of(time_limit: float | str) -> float:
    if time_limit in (math.inf, "inf"):
        return math.inf
    if (seconds := as_duration("time_limit", time_limit, "s")) == 0:
        raise InputError(f"{named('time_limit')} must be above 0 seconds")
    return seconds


def stream(generator: np.random.Generator) -> Rng:
    """Return the state of a new random stream for a kernel."""
    return generator.integers(1 << 63, size=1, dtype=np.uint64)


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass
class _Shared:
    """What a budget has in common with the shares that are cut from it."""

    started: float
    seeds: np.random.Generator
    budgets: "weakref.WeakSet[Budget]" = field(default_factory=weakref.WeakSet)
    lock: threading.Lock = field(default_factory=threading.Lock)
    history: list[Progress] = field(default_factory=list)
    progressed: float | None = None  # when the answer last changed, once there is one
    pool: ThreadPoolExecutor | None = None
    process: int = 0  # that made the pool; its threads are gone after a fork
    mapping: bool = False
    interrupted: bool = False
    halted: str = ""  # the stopping rule that fired


class Budget:
    """A deadline that kernels can see.

    `run` moves a solver to another thread and keeps watch. At the deadline, or on Ctrl-C, it sets
    `stop`, which long kernels poll. With `iterations`, no decision may depend on the clock or the
    thread count, so that a seed always gives the same answer.
    """

    phase = "search"
    _rounds: int | None = None
    _muted = False
    _scale = 1.0
    _has_bounds = True
    _halts = True  # whether a stopping rule ends it

    def __init__(
        self,
        *,
        time_limit: float | str = 10.0,
        iterations: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[Progress], None] | bool | None = None,
        sense: int = 1,
        solver: Any = None,
        **rules: Any,
    ) -> None:
        """`sense` is 1 if a larger value is better, and -1 if a smaller one is."""
        self.stopping = Stopping(sense, **rules)
        self.time_limit = seconds_of(time_limit)
        self.iterations = None if iterations is None else whole("iterations", iterations, 1)
        self.seed = whole("seed", seed, 0)
        self.threads = core_count() if threads is None else whole("threads", threads, 1, 1024)
        self.solver = solver
        self._ticker = ticker_for(progress)
        self._progress = progress if callable(progress) else self._ticker.progress
        self._shared = _Shared(now(), np.random.default_rng(self.seed))
        self._end_at(self._shared.started + self.time_limit)

    def _end_at(self, deadline: float) -> "Budget":
        self._deadline = deadline
        self.stop = np.array([self.expired], np.uint8)
        with self._shared.lock:
            self._shared.budgets.add(self)
        return self

    def _but(self, **changes: Any) -> "Budget":
        """A copy with the same `stop`, which is watched for as long as this budget lives."""
        part = object.__new__(Budget)
        vars(part).update(vars(self), _whole=self, **changes)
        return part

    @property
    def elapsed(self) -> float:
        return now() - self._shared.started

    @property
    def remaining(self) -> float:
        if self.interrupted or (self._halts and self.halted):
            return 0.0
        return max(self._deadline - now(), 0.0)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def is_late_for(self, size: int) -> bool:
        """Whether time is up, and one more pass over this many items would be felt."""
        return size > MANY and self.expired

    @property
    def interrupted(self) -> bool:
        return self._shared.interrupted

    @property
    def halted(self) -> str:
        return self._shared.halted

    def interrupt(self) -> None:
        self._shared.interrupted = True
        self._flag_expired()

    @property
    def repeatable(self) -> bool:
        return self.iterations is not None

    @property
    def lanes(self) -> int:
        """How many searches to run side by side."""
        return _REPEATABLE_LANES if self.repeatable else self.threads

    @property
    def history(self) -> list[Progress]:
        return self._shared.history

    def steps(self, fraction: float) -> int:
        """A quota of simple steps that takes one core about this fraction of the time limit."""
        return int(min(fraction * self.time_limit, 3600) * _STEPS_PER_SECOND)

    def affords(self, steps: float, fraction: float = 1.0) -> bool:
        """Whether work that splits across threads should fit in a fraction of the time limit."""
        return steps <= self.steps(fraction) * (1 if self.repeatable else self.threads)

    def share(self, fraction: float) -> "Budget":
        """Return a budget that ends after this fraction of the time left."""
        if self.repeatable or fraction >= 1:
            return self._but()
        return self._but()._end_at(now() + fraction * min(self.remaining, 3600))

    def during(self, phase: Phase) -> "Budget":
        return self.share(phase.share)._but(phase=phase.name)

    def at_least(self, *, seconds: float) -> "Budget":
        """Return a budget for a last step, with at least this long even when the search is over."""
        return self._but(_halts=False)._end_at(max(self._deadline, now() + seconds))

    def with_rounds(self, rounds: int | None) -> "Budget":
        """Return this budget with its own limit on rounds."""
        return self._but(_rounds=rounds)

    def silent(self, rounds: int | None = None) -> "Budget":
        """Return this budget for a side problem, whose values are not reported."""
        return self._but(_rounds=rounds, _muted=True)

    def scaled(self, factor: float) -> "Budget":
        """Return this budget for a search whose values are reported times a factor."""
        return self._but(_scale=self._scale * factor)

    def unbounded(self) -> "Budget":
        """Return this budget for a search of some placements only, whose bounds say nothing."""
        return self._but(_has_bounds=False)

    def rounds(self) -> Iterator[int]:
        """Count the rounds of a search until the time or the iterations run out."""
        for index in itertools.count():
            if self.expired or index == (self._rounds or self.iterations):
                return
            yield index

    def generator(self) -> np.random.Generator:
        """Return new random numbers. Call it in a fixed order, so never inside `map`."""
        return self._shared.seeds.spawn(1)[0]

    def rng(self) -> Rng:
        """Return a new `stream`, under the same rule as `generator`."""
        return stream(self._shared.seeds)

    def report(
        self, value: Any, bound: Any = None, *, phase: str = "", certain: bool = True
    ) -> None:
        """Record the best value and bound. Only a `certain` value can meet a stopping rule."""
        if self._muted:
            return
        if not self._has_bounds:
            bound = None
        if self._scale != 1:
            value = value and value * self._scale
            bound = bound and bound * self._scale
        if not self.history or self.history[-1][1:] != (value, bound):
            self.history.append(Progress(self.elapsed, value, bound, phase or self.phase))
            self.note_progress()
        if certain and value is not None:
            self._halt(self.stopping.on_change(value, bound))

    def note_progress(self) -> None:
        if not self._muted and self.history and self.history[-1].value is not None:
            self._shared.progressed = self.elapsed

    def _halt(self, reason: str) -> None:
        if reason and not self.halted:
            self._shared.halted = reason
            self._flag_expired()

    def map(self, work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        """Apply work to the items on the threads. A nested call runs in its own thread alone."""
        shared, tasks = self._shared, list(items)
        if self.threads == 1 or len(tasks) < 2 or shared.mapping:
            return [work(task) for task in tasks]
        if shared.pool is None or shared.process != os.getpid():
            shared.pool = ThreadPoolExecutor(self.threads, "fastplace")
            shared.process = os.getpid()
        shared.mapping = True
        try:
            return list(shared.pool.map(work, tasks))
        finally:
            shared.mapping = False

    def map_parts(self, work: Callable[[Array], Value], rows: Array) -> list[Value]:
        """Split an array's rows among the threads, and apply work to each part that has any."""
        return self.map(work, (part for part in np.array_split(rows, self.threads) if len(part)))

    def map_slices(self, work: Callable[[slice], object], count: int, least: int) -> None:
        """Split range(count) among the threads, in multiples of `least`."""
        size = least * max(math.ceil(count / (least * self.threads)), 1)
        self.map(work, (slice(first, first + size) for first in range(0, count, size)))

    def run(self, solve: Callable[[], Value]) -> Value:
        """Call solve under watch. The first Ctrl-C ends the budget, and a second one raises."""
        outcome: Future[Value] = Future()
        finished = threading.Event()

        def work() -> None:
            try:
                outcome.set_result(solve())
            except Raised as carrier:
                outcome.set_exception(carrier.args[0])
            except BaseException as error:
                outcome.set_exception(error)
            finished.set()

        threading.Thread(target=contextvars.copy_context().run, args=[work], daemon=True).start()
        try:
            while not finished.is_set():
                try:
                    while not finished.wait(_TICK):
                        self._watch()
                except KeyboardInterrupt:
                    if self.interrupted:
                        raise
                    self._shared.interrupted = True
        except BaseException:
            self.interrupt()
            raise
        finally:
            self._ticker.wipe()
        if self._shared.pool:
            self._shared.pool.shutdown()
            self._shared.pool = None
        return outcome.result()

    def _flag_expired(self) -> None:
        with self._shared.lock:
            for budget in self._shared.budgets:
                budget.stop[0] = budget.expired

    def _watch(self) -> None:
        self._flag_expired()
        latest = self.history[-1] if self.history else Progress(0.0, None, None)
        state = Progress(self.elapsed, latest.value, latest.bound, latest.phase)
        self._progress(state)
        progressed = self._shared.progressed
        if progressed is not None and not self.halted:
            self._halt(self.stopping.on_tick(state, state.seconds - progressed))
