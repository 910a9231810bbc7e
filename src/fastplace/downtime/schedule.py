"""The order in which a sweep meets the nodes, links and groups."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from typing import TypeVar

import numpy as np

from fastplace.downtime.kernels.beam import Beam, order_by_beam
from fastplace.downtime.kernels.frontier import MAX_SLOTS, SweepPlan
from fastplace.downtime.kernels.planning import Planner, plan_sweep
from fastplace.downtime.outages import Outages
from fastplace.network import Network, arcs_of
from fastplace.search.budget import Budget, OutOfTime

Item = TypeVar("Item")

_MAX_CORE = 20_000
_WATCHED = 20_000  # nodes, between two looks at the clock


def _in_time(nodes: Iterable[Item], budget: Budget) -> Iterator[Item]:
    for count, node in enumerate(nodes, 1):
        if count % _WATCHED == 0 and budget.expired:
            raise OutOfTime
        yield node


def _popped(stack: list[int]) -> Iterator[int]:
    while stack:
        yield stack.pop()


class Ordering:
    """Trees and chains are peeled off, and put back beside the node that they end at.

    The `served` nodes are left out: they are always served, so they never widen a frontier.
    """

    def __init__(self, network: Network, served: Set[int], budget: Budget) -> None:
        start, neighbour, _ = network.arcs
        around = {
            node: set(neighbour[start[node] : start[node + 1]].tolist()) - served
            for node in _in_time(range(network.node_count), budget)
            if node not in served
        }
        self._peeled: list[tuple[int, set[int]]] = []
        waiting = [node for node in around if len(around[node]) <= 2]
        for node in _in_time(_popped(waiting), budget):
            if node in around and len(around[node]) <= 2:
                self._peeled.append((node, ends := around.pop(node)))
                for end in ends:
                    around[end].discard(node)
                    around[end] |= ends - {end}
                waiting += ends
        self._core, index = list(around), {node: i for i, node in enumerate(around)}
        links = [(index[u], index[v]) for u in _in_time(around, budget) for v in around[u] if u < v]
        self._graph = arcs_of(len(index), np.array(links, np.int32).reshape(-1, 2))
        self.core_size = len(index)

    @property
    def can_vary(self) -> bool:
        return 0 < self.core_size <= _MAX_CORE

    def attempt(
        self, width: int, generator: np.random.Generator, budget: Budget
    ) -> tuple[float, list[int]]:
        """Return the cost of an order of the core, and the order. Both directions are tried."""
        size, best = self.core_size, (np.inf, list(range(self.core_size)))
        if not self.can_vary:
            return best
        width = min(max(budget.steps(0.04) // size**2, 1), width)
        beam = Beam(
            np.empty((2 * width, size), np.int32),
            np.empty((2 * width, 3)),
            np.zeros(2 * width, np.uint64),
            np.empty((size, width, 2), np.int32),
            np.empty(width),
            np.empty((width, 3), np.int32),
            np.empty(width, np.uint64),
        )
        order = np.full(size, generator.integers(size), np.int32)
        for _ in range(2):
            cost = order_by_beam(
                self._graph, int(order[-1]), generator.uniform(0.05, 0.8), beam, order, budget.stop
            )
            best = (cost, order.tolist()) if cost < best[0] else best
        return best

    def whole(self, core_order: list[int], budget: Budget) -> list[int]:
        rank = {self._core[node]: (place, 0) for place, node in enumerate(core_order)}
        roots, followers = list(rank), defaultdict[int, list[int]](list)
        for node, ends in _in_time(reversed(self._peeled), budget):
            if not ends:
                rank[node] = len(roots), 0
                roots.append(node)
                continue
            later = max(ends, key=rank.__getitem__)
            rank[node] = rank[later][0], len(rank)
            followers[later].append(node)
        order, stack = [], roots[::-1]
        for node in _in_time(_popped(stack), budget):
            order.append(node)
            stack += followers[node]
        return order


def schedule_of(outages: Outages, order: list[int], served: Set[int]) -> tuple[SweepPlan, int]:
    """Return the steps of a sweep, and how many slots they need, or else more than there are."""
    arena, size = outages.failures.arena, len(outages.down)
    left, groups = np.zeros(size, np.int64), list[int]()
    left[: len(arena.weight)] = arena.start[1:] - arena.start[:-1]
    for group, taken in outages.groups.items():
        left[group] = len(taken)
    group_start = np.zeros(size + 1, np.int64)
    for element, own in sorted(outages.groups_of.items()):
        groups += own
        group_start[element + 1] = len(own)
    planner = Planner(
        outages.down,
        group_start.cumsum(),
        np.array(groups, np.int64),
        left,
        np.full(size, -1, np.int64),
        np.zeros(MAX_SLOTS + 1, np.bool_),
        np.zeros(2, np.int64),
    )
    most = 2 * size  # each target enters and leaves once at most
    plan = SweepPlan(
        np.empty((most, 3), np.int32),
        np.empty(most),
        np.zeros(most + 1, np.int64),
        np.empty(len(groups), np.int32),
    )
    plan_sweep(arena, np.array(order, np.int32), np.array(sorted(served), np.int32), planner, plan)
    steps, width = planner.counts.tolist()
    return plan._replace(steps=plan.steps[:steps]), width
