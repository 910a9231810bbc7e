"""Certified intervals for every node's unavailability, which close in until they are exact."""

import contextlib
import threading
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals
from fastplace.downtime.kernels.frontier import (
    MAX_QUORUM,
    MAX_SLOTS,
    Diagram,
    SweepPlan,
    sweep_frontier,
)
from fastplace.downtime.outages import Outages
from fastplace.downtime.schedule import Ordering, schedule_of
from fastplace.kernels.basics import new_heap
from fastplace.kernels.paths import WeightedGraph, nearest_sources
from fastplace.routing.distances import distance_rows
from fastplace.search.budget import MANY, Budget, OutOfTime
from fastplace.search.phases import Phases

EXACT = 1e-9
_PHASES = Phases(ordering=0.4)
MEMORY = 1200 * 2**20  # for all threads together
_LAST_SEARCH = 0.8  # seconds, even when the time is over
_STEPS_A_LINK = 1500  # to find an order
_FIRST_STATES = 400_000  # tried for an exact answer, before any are left out
_FEW_STATES = 100_000  # tried before that, since fresh memory costs more than such a sweep
_STATE_BYTES = 128
_GROWTH = 8  # of the memory, after a sweep that did not fit
_LEAST = 1e-5  # the probability of the rarest state kept, at first


class Intervals(NamedTuple):
    low: Reals
    high: Reals

    def narrowed(self, low: Reals, short_by: float) -> "Intervals":
        raised = np.maximum(self.low, low)
        return Intervals(raised, np.maximum(np.minimum(self.high, low + short_by), raised))

    @property
    def exact(self) -> bool:
        return bool((self.high - self.low <= EXACT * (self.low + EXACT * self.low.mean())).all())


class _CostedSweep(NamedTuple):
    schedule: SweepPlan
    slots: int
    cost: float


def _new_diagram(steps: int, slots: int, size: int) -> Diagram:
    """Pages that a sweep does not reach are never committed."""
    columns = 8 * -(-slots // 8)
    room = max(size // 4 // (2 * (columns + 8 * slots + 8) + 16), 8)
    states, count = np.empty((2 * room, columns), np.uint8), size // 16
    return Diagram(
        states,
        states.view(np.uint64),
        np.empty(2 * room),
        np.empty(4 * room + 8, np.int32),
        np.empty(steps + 1, np.int64),
        np.empty((count, 2), np.int32),
        np.empty(count // 2 + 1),
        np.empty((2 * room, slots)),
    )


class Engine:
    def __init__(
        self,
        outages: Outages,
        budget: Budget,
        fixed: Nodes = NO_NODES,
        memory: threading.local | None = None,
    ) -> None:
        """Every placement that is asked about must hold the `fixed` controllers.

        Engines that are given the same `memory` take turns with it.
        """
        network, self.outages = outages.failures.network, outages
        self._size, self._quorum = network.node_count, outages.failures.arena.quorum
        sure = fixed[outages.alone()[fixed] == 0] if self._quorum == 1 else NO_NODES
        self._served = frozenset(sure.tolist())
        self._bytes = MEMORY // budget.threads
        self._needed = 0  # bytes, by the largest sweep so far
        self._memory = memory or threading.local()
        self._plain = b"", Intervals(np.zeros(0), np.zeros(0))  # the latest, with its placement
        self._plan: _CostedSweep | None = None
        phase = budget.during(_PHASES.ordering)
        steps = _STEPS_A_LINK * network.link_count
        if self._size > MANY and budget.steps(_PHASES.ordering.share) < steps:
            return
        with contextlib.suppress(OutOfTime):
            self._ordering = Ordering(network, self._served, phase)
            cost, order = self._ordering.attempt(4, budget.generator(), budget.share(0.2))
            self._plan = self._planned(cost, order, phase)

    def _planned(self, cost: float, order: list[int], budget: Budget) -> _CostedSweep:
        whole = self._ordering.whole(order, budget)
        return _CostedSweep(*schedule_of(self.outages, whole, self._served), cost)

    def reorder(self, budget: Budget) -> None:
        """Look harder for narrow orders, and keep the best."""
        if self._plan is None or not self._ordering.can_vary:
            return
        generators = [budget.generator() for _ in range(budget.lanes)]
        found = budget.map(lambda each: self._ordering.attempt(200, each, budget), generators)
        plans = [self._plan]
        with contextlib.suppress(OutOfTime):
            plans += (self._planned(*each, budget.at_least(seconds=0.2)) for each in found)
        self._plan = min(plans, key=lambda plan: (plan.slots > MAX_SLOTS, plan.cost))

    @property
    def can_sweep(self) -> bool:
        is_narrow = self._plan is not None and self._plan.slots <= MAX_SLOTS
        return is_narrow and self._quorum < MAX_QUORUM

    def sweep(
        self, placement: Nodes, least: float, budget: Budget, states: int | None = None
    ) -> tuple[Reals, float]:
        """Return each node's lower bound, and the most that it is short: 1 if the sweep failed."""
        low, hosts = np.zeros(self._size), np.bincount(placement, minlength=self._size) > 0
        if self._plan is None or not self.can_sweep:
            return low, 1.0
        most = self._bytes if states is None else min(_STATE_BYTES * states, self._bytes)
        size = most if states else min(max(self._needed, _STATE_BYTES * _FEW_STATES), most)
        while (diagram := self._diagram(self._plan, size)) is not None:
            diagram = diagram._replace(children=diagram.children[:states])
            schedule, stop = self._plan.schedule, budget.stop
            dropped = sweep_frontier(schedule, hosts, self._quorum, least, diagram, low, stop)
            if dropped >= 0:
                return low, dropped
            low[:] = 0
            if size >= most or stop[0]:
                break
            self._needed = size = min(_GROWTH * size, most)
        return low, 1.0

    def _diagram(self, plan: _CostedSweep, size: int) -> Diagram | None:
        """This thread's memory for a sweep, or None if the system has no more to give."""
        memory = self._memory
        if getattr(memory, "schedule", None) is plan.schedule and memory.size >= size:
            return memory.diagram
        memory.schedule = memory.diagram = None
        try:
            memory.diagram = _new_diagram(len(plan.schedule.steps), plan.slots, size)
        except MemoryError:
            self._bytes = size // _GROWTH
            return None
        memory.schedule, memory.size = plan.schedule, size
        return memory.diagram

    def plainly(self, placement: Nodes, budget: Budget) -> Intervals:
        """From the failure of a node or of all its links, up to the failure of its best paths."""
        key, known = self._plain
        if key != placement.tobytes() or self._size <= MANY:
            known = self._plain_intervals(placement, budget)
            self._plain = placement.tobytes(), known
        return known

    def _plain_intervals(self, placement: Nodes, budget: Budget) -> Intervals:
        outages, arena, size = self.outages, self.outages.failures.arena, self._size
        alone = outages.alone()
        linked = np.flatnonzero(np.diff(arena.start))
        isolated = np.ones(len(arena.weight))
        isolated[linked] = np.multiply.reduceat(outages.down[arena.neighbour], arena.start[linked])
        isolated[placement] *= self._quorum > 1
        low = (alone + (1 - alone) * isolated)[:size]
        graph = WeightedGraph(
            arena.start, arena.neighbour, alone[arena.neighbour], np.zeros(len(alone), np.bool_)
        )
        if size > MANY and self._quorum == 1 and not budget.interrupted:  # one search for all
            paths, nearest = np.empty(len(alone)), np.empty(len(alone), np.int32)
            heap = new_heap(len(graph.neighbour) + len(alone))
            patience = budget.at_least(seconds=_LAST_SEARCH)
            nearest_sources(graph, placement, heap, paths, nearest, patience.stop)
            return Intervals(low, np.clip((paths + alone[nearest])[:size], low, 1))
        try:
            rows = distance_rows(graph, placement, budget.at_least(seconds=0.5))
        except OutOfTime:
            return Intervals(low, np.ones(size))
        paths = np.sort(rows[:, :size] + alone[placement, None], axis=0)
        return Intervals(low, np.clip(paths[: self._quorum].sum(axis=0), low, 1))

    def intervals(self, placement: Nodes, budget: Budget) -> Intervals:
        for states in (min(_FEW_STATES, _FIRST_STATES), _FIRST_STATES):
            low, short_by = self.sweep(placement, 0.0, budget, states)
            if short_by == 0:
                return Intervals(low, low)
        found = self.plainly(placement, budget)
        if not found.exact:
            self.reorder(budget.share(0.25))
        least, factor = _LEAST, 30.0
        for _ in budget.rounds() if self.can_sweep else ():
            if found.exact or factor < 1.5:
                break
            lanes = range(min(budget.lanes, 2))
            tasks = [least / factor**lane for lane in lanes]
            swept = budget.map(lambda each: self.sweep(placement, each, budget), tasks)
            for each in swept:
                found = found.narrowed(*each)
            done = [each for each, (_, short_by) in zip(tasks, swept, strict=True) if short_by < 1]
            if len(done) < len(tasks):
                least, factor = least * factor, factor**0.4
            least = min(done, default=least) / factor
        return found
