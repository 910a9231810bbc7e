"""The order in which a sweep meets the nodes, links and groups."""

import heapq
from collections import defaultdict
from collections.abc import Set

import numpy as np

from fastplace.network import Network, arcs_of
from fastplace.problems.availability.kernels.beam import Beam, order_by_beam
from fastplace.problems.availability.kernels.frontier import ENTER, JOIN, LEAVE, SweepPlan
from fastplace.problems.availability.outages import Outages
from fastplace.search.budget import Budget

_MAX_CORE = 20_000


class Ordering:
    """Trees and chains are peeled off, and put back beside the node that they end at.

    The `served` nodes are left out: they are always served, so they never widen a frontier.
    """

    def __init__(self, network: Network, served: Set[int] = frozenset()) -> None:
        start, neighbour, _ = (each.tolist() for each in network.arcs)
        around = {
            node: set(neighbour[start[node] : start[node + 1]]) - served
            for node in range(network.node_count)
            if node not in served
        }
        self._peeled: list[tuple[int, set[int]]] = []
        waiting = [node for node in around if len(around[node]) <= 2]
        while waiting:
            if (node := waiting.pop()) in around and len(around[node]) <= 2:
                self._peeled.append((node, ends := around.pop(node)))
                for end in ends:
                    around[end].discard(node)
                    around[end] |= ends - {end}
                waiting += ends
        self._core, index = list(around), {node: i for i, node in enumerate(around)}
        links = [(index[u], index[v]) for u in around for v in around[u] if u < v]
        self._graph = arcs_of(len(index), np.array(links, np.int32).reshape(-1, 2))
        self.core_size = len(index)

    def attempt(
        self, width: int, generator: np.random.Generator, budget: Budget
    ) -> tuple[float, list[int]]:
        """Return the cost of an order of the core, and the order. Both directions are tried."""
        size, best = self.core_size, (np.inf, list(range(self.core_size)))
        if not 0 < size <= _MAX_CORE:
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

    def whole(self, core_order: list[int]) -> list[int]:
        rank = {self._core[node]: (place, 0) for place, node in enumerate(core_order)}
        roots, followers = list(rank), defaultdict[int, list[int]](list)
        for node, ends in reversed(self._peeled):
            if not ends:
                rank[node] = len(roots), 0
                roots.append(node)
                continue
            later = max(ends, key=rank.__getitem__)
            rank[node] = rank[later][0], len(rank)
            followers[later].append(node)
        order, stack = [], roots[::-1]
        while stack:
            order.append(node := stack.pop())
            stack += followers[node]
        return order


class _Planner:
    def __init__(self, outages: Outages) -> None:
        self._outages, self._free, self.width = outages, list[int](), 0
        self.slots: dict[int, int] = {}  # by node, or by a group's number as a target
        self.rows: list[tuple[int, int, int]] = []
        self.down: list[float] = []
        self.guards: list[list[int]] = []
        self._chances = outages.down.tolist()
        self._uses = {group: len(taken) for group, taken in outages.groups.items()}

    def _step(self, row: tuple[int, int, int], down: float, guards: list[int]) -> None:
        self.rows.append(row)
        self.down.append(down)
        self.guards.append(guards)

    def _open(self, key: int) -> int:
        self.slots[key] = heapq.heappop(self._free) if self._free else self.width
        self.width = max(self.width, self.slots[key] + 1)
        return self.slots[key]

    def leave(self, key: int, node: int) -> None:
        heapq.heappush(self._free, slot := self.slots.pop(key))
        self._step((LEAVE, slot, node), 0.0, [])

    def meet(self, element: int, ends: tuple[int, int] | None = None) -> None:
        """Let a node enter, or a link join its ends, after the groups that it is in."""
        groups, down = self._outages.groups_of.get(element, ()), self._chances
        for group in groups:
            if group not in self.slots:
                self._step((ENTER, self._open(group), -1), down[group], [])
        row = (
            (JOIN, self.slots[ends[0]], self.slots[ends[1]])
            if ends
            else (ENTER, self._open(element), element)
        )
        self._step(row, down[element], [self.slots[group] for group in groups])
        for group in groups:
            self._uses[group] -= 1
            if not self._uses[group]:
                self.leave(group, -1)


def schedule_of(outages: Outages, order: list[int], served: Set[int]) -> tuple[SweepPlan, int]:
    """Return the steps of a sweep, and how many slots they need. The served nodes share one."""
    arena, planner = outages.failures.arena, _Planner(outages)
    start, neighbour, left = (
        arena.start.tolist(),
        arena.neighbour.tolist(),
        np.diff(arena.start).tolist(),
    )
    if served:
        planner.meet(min(served))
        planner.slots |= dict.fromkeys(served, planner.slots[min(served)])
    for node in order:
        planner.meet(node)
        links = neighbour[start[node] : start[node + 1]]
        ends = (
            (neighbour[start[link]] + neighbour[start[link] + 1] - node, link) for link in links
        )
        # A neighbour that can then leave goes first, so that the rest meet fewer states.
        for _, other, link in sorted(
            (left[v] > 1 or v in served, v, e) for v, e in ends if v in planner.slots
        ):
            planner.meet(link, (node, other))
            left[node], left[other] = left[node] - 1, left[other] - 1
            if not left[other] and other not in served:
                planner.leave(other, other)
        if not left[node]:
            planner.leave(node, node)
    guards = np.array([slot for each in planner.guards for slot in each], np.int32)
    first = np.cumsum([0, *map(len, planner.guards)])
    return SweepPlan(
        np.array(planner.rows, np.int32), np.array(planner.down), first, guards
    ), planner.width
