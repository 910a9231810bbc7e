"""The time, iterations, randomness, threads and ILP solver that one solve may use."""

import contextvars
import itertools
import math
import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar

import numpy as np

from fastplace.arrays import Rng
from fastplace.compiler.clock import now
from fastplace.errors import InputError, Raised, named, whole
from fastplace.options.methods import ChosenMethod
from fastplace.options.values import as_duration
from fastplace.search.phases import Phase
from fastplace.search.stopping import Progress, Stopping
from fastplace.search.threads import Threaded
from fastplace.search.ticker import ticker_for

if TYPE_CHECKING:
    from fastplace.search.modelling import Modelling

Value = TypeVar("Value")

UNLIMITED = 1 << 62
MANY = 50_000  # nodes, from which a single pass takes a noticeable time
_TICK = 0.005
_STEPS_PER_SECOND = 1e8  # a cautious rate of simple steps on one core
_REPEATABLE_LANES = 4
_AFTER_STOP = 0.2  # of the time that is left


class OutOfTime(Exception):
    """The budget ended in the middle of work that has no partial answer."""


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
    max_evaluations: int | None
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


@dataclass
class _Shared:
    """What a budget has in common with the shares that are cut from it."""

    started: float
    seeds: np.random.Generator
    budgets: "weakref.WeakSet[Budget]" = field(default_factory=weakref.WeakSet)
    lock: threading.Lock = field(default_factory=threading.Lock)
    history: list[Progress] = field(default_factory=list)
    progressed: float | None = None  # when the answer last changed, once there is one
    interrupted: bool = False
    evaluations: int = 0
    halted: str = ""  # the stopping rule that fired


class Budget(Threaded):
    """A deadline that kernels can see.

    `run` moves a solver to another thread and keeps watch. At the deadline, or on Ctrl-C, it sets
    `stop`, which long kernels poll. With `iterations`, no decision may depend on the clock or the
    thread count, so that a seed always gives the same answer.
    """

    phase = "search"
    modelling: "Modelling | None" = None  # while a caller has a hand in the ILP
    _rounds: int | None = None
    _muted = False
    _scale = 1.0
    _has_bounds = True
    method = ChosenMethod("auto")  # as the caller chose it
    _counts = True  # whether its evaluations are counted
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
        super().__init__(threads)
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
    def has_side_constraints(self) -> bool:
        """If so, only a solution of the ILP is known to be allowed."""
        return bool(self.modelling and self.modelling.rows)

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

    def uncounted(self) -> "Budget":
        """Return this budget for work whose evaluations are counted elsewhere."""
        return self._but(_counts=False)

    def plain(self) -> "Budget":
        """Return this budget for a side question, which is not for the caller's method."""
        return self._but(method=Budget.method)

    def for_proof(self) -> "Budget":
        """Return a budget to certify an answer. After a stopping rule, it has only a moment."""
        rest = self.at_least(seconds=0).uncounted()
        return rest.share(_AFTER_STOP) if self.halted else rest

    def rounds(self) -> Iterator[int]:
        """Count the rounds of a search until the time or the iterations run out.

        A round that counts no evaluations has scored at least the one solution that it ends with.
        """
        for index in itertools.count():
            if self.expired or index == (self._rounds or self.iterations):
                return
            before = self.evaluations
            yield index
            self.count(int(self.evaluations == before))

    @property
    def evaluations(self) -> int:
        return self._shared.evaluations

    def count(self, evaluations: int) -> None:
        """Record that some solutions have been scored."""
        if self._counts:
            with self._shared.lock:
                self._shared.evaluations += evaluations
            if self.evaluations >= (most := self.stopping.max_evaluations):
                self._halt(f"{most:,} solutions were scored")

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
        self._end_threads()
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
