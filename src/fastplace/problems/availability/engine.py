"""Certified intervals for every node's unavailability, which close in until they are exact."""

import threading
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.kernels.paths import WeightedGraph
from fastplace.problems.availability.kernels.frontier import (
    MAX_QUORUM,
    MAX_SLOTS,
    Diagram,
    SweepPlan,
    sweep_frontier,
)
from fastplace.problems.availability.outages import Outages
from fastplace.problems.availability.schedule import Ordering, schedule_of
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.distances import distance_rows

EXACT = 1e-9
MEMORY = 1200 * 2**20  # for all threads together
_FIRST_STATES = 400_000  # tried for an exact answer, before any are left out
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
    def __init__(self, outages: Outages, budget: Budget) -> None:
        self.outages, self._ordering = outages, Ordering(outages.failures.network)
        self._size, self._quorum = (
            outages.failures.network.node_count,
            outages.failures.arena.quorum,
        )
        self._bytes, self._memory = MEMORY // budget.threads, threading.local()
        self._plans: list[tuple[float, SweepPlan, int]] = []
        self.reorder(budget.share(0.2), 4)

    def reorder(self, budget: Budget, width: int) -> None:
        """Look for narrower orders, and keep the best."""
        width = int(np.clip(budget.steps(0.04) // (self._ordering.core_size**2 + 1), 1, width))
        generators = [budget.generator() for _ in range(budget.lanes)]
        for cost, order in budget.map(
            lambda each: self._ordering.attempt(width, each, budget), generators
        ):
            if all(cost != plan[0] for plan in self._plans):
                self._plans.append((cost, *schedule_of(self.outages, self._ordering.whole(order))))
        self._plans = sorted(self._plans, key=lambda plan: (plan[2] > MAX_SLOTS, plan[0]))[:1]

    @property
    def can_sweep(self) -> bool:
        return self._plans[0][2] <= MAX_SLOTS and self._quorum < MAX_QUORUM

    def sweep(
        self, placement: Nodes, least: float, budget: Budget, states: int | None = None
    ) -> tuple[Reals, float]:
        """Return each node's lower bound, and the most that it is short: 1 if the sweep failed."""
        _, schedule, slots = self._plans[0]
        low, hosts = np.zeros(self._size), np.bincount(placement, minlength=self._size) > 0
        if not self.can_sweep:
            return low, 1.0
        if getattr(self._memory, "schedule", None) is not schedule:
            self._memory.schedule, self._memory.diagram = (
                schedule,
                _new_diagram(len(schedule.steps), slots, self._bytes),
            )
        diagram = self._memory.diagram._replace(children=self._memory.diagram.children[:states])
        dropped = sweep_frontier(schedule, hosts, self._quorum, least, diagram, low, budget.stop)
        return (low, dropped) if dropped >= 0 else (0 * low, 1.0)

    def plainly(self, placement: Nodes, budget: Budget) -> Intervals:
        """From the failure of a node or of all its links, up to the failure of its best paths."""
        outages, arena, size = self.outages, self.outages.failures.arena, self._size
        alone, tails = outages.alone(), np.arange(len(arena.weight)).repeat(np.diff(arena.start))
        isolated = np.ones(len(arena.weight))
        np.multiply.at(isolated, tails, outages.down[arena.neighbour])
        isolated[placement] *= self._quorum > 1
        graph = WeightedGraph(
            arena.start, arena.neighbour, alone[arena.neighbour], np.zeros(len(alone), np.bool_)
        )
        low = (alone + (1 - alone) * isolated)[:size]
        try:
            paths = (
                distance_rows(graph, placement, budget.grace(0.5))[:, :size]
                + alone[placement, None]
            )
        except OutOfTime:
            return Intervals(low, np.ones(size))
        return Intervals(low, np.clip(np.sort(paths, axis=0)[: self._quorum].sum(axis=0), low, 1))

    def intervals(self, placement: Nodes, budget: Budget) -> Intervals:
        found = self.plainly(placement, budget).narrowed(
            *self.sweep(placement, 0.0, budget, states=_FIRST_STATES)
        )
        if not found.exact:
            self.reorder(budget.share(0.25), 200)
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
