"""Lowering the worst delay by short shifts of all controllers at once.

While no controller goes far, only the nodes at the rim of a cell can lose their cover. So a round
covers every one of those, from a few sites around each controller.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes
from fastplace.delays.kernels.covers import Reach, cover_clients, new_covers
from fastplace.delays.seeds import positions_in
from fastplace.kernels.balls import Tally
from fastplace.kernels.sparse import Sparse, filtered, stacked, transposed
from fastplace.routing.balls import Balls, Voronoi
from fastplace.search.budget import Budget, OutOfTime, stream
from fastplace.search.lanes import in_lanes
from fastplace.search.space import Space

_SHIFT = 0.15  # of the radius: the farthest that a controller goes in a round
_STRIDE = 0.003  # of the radius: by how much each cover is tighter than the last
_SITES = (6, 12)  # around each controller, in one round
_LEAST_SITES = 150  # in all
_SITE_COST = 2500  # steps for each node, over all rounds, of one more site around each controller
_STEPS = 250  # for each controller
_ASTRAY = 0.3  # the chance that a lane goes on from its last miss, and not from its nearest
_MAX_ENTRIES = 6_000_000


class Shifted(NamedTuple):
    placement: Nodes
    cells: Voronoi
    weight: Integers  # by node: how hard it has been to cover

    @property
    def radius(self) -> float:
        return float(self.cells.delay.max())


class ShiftSearch:
    def __init__(self, balls: Balls, space: Space, budget: Budget) -> None:
        self._balls = balls
        self._space = space
        self._budget = budget
        affordable = np.clip(budget.steps(1) // (_SITE_COST * balls.size), *_SITES)
        self._sites = max(affordable, _LEAST_SITES // space.size)

    def _around(
        self, known: Shifted, shift: float, generator: np.random.Generator
    ) -> tuple[Nodes, Nodes]:
        """The controllers and some sites near each free one, with the slot of each."""
        space, (owner, delay) = self._space, known.cells
        vacant = space.candidate & (delay <= shift)
        vacant[known.placement] = False
        sites = generator.permutation(np.flatnonzero(vacant))
        home = positions_in(known.placement, owner[sites])
        order = np.argsort(home, kind="stable")
        sites, home = sites[order], home[order]
        rank = np.arange(len(home)) - np.searchsorted(home, home)
        kept = (rank < self._sites) & (home >= len(space.fixed))
        return (
            np.concatenate([known.placement, sites[kept]], dtype=np.int32),
            np.concatenate([np.arange(space.size), home[kept]], dtype=np.int32),
        )

    def _reached(self, sites: Nodes, clients: Nodes, radius: float) -> Sparse:
        """For each site: by how much it is nearer than the radius to each client."""
        size = self._balls.size
        group = np.full(size, -1, np.int32)
        group[clients] = np.arange(len(clients))
        tally = Tally(group, np.ones(size), 0.0)
        cap = np.full(size, radius)
        parts: list[Sparse] = []
        for part in np.array_split(sites, len(sites) * len(clients) // (4 * _MAX_ENTRIES) + 1):
            parts.append(self._balls.lists(part, cap, tally, self._budget))
            if sum(len(each.value) for each in parts) > _MAX_ENTRIES:
                raise OutOfTime("the rims are too large")
        return stacked(parts)

    def _shift(self, known: Shifted, radius: float, generator: np.random.Generator) -> Shifted:
        """Return the tightest cover within the radius, or else a miss."""
        space = self._space
        sites, home = self._around(known, _SHIFT * radius, generator)
        clients = np.flatnonzero(known.cells.delay > (1 - _SHIFT) * radius)
        lists = self._reached(sites, clients, radius)
        chosen = np.arange(space.size, dtype=np.int32)
        weight = known.weight[clients]
        tightest = None
        for tighter in np.arange(0, _SHIFT, _STRIDE):
            lists = filtered(lists, lists.value > tighter * radius)
            reach = Reach(lists, transposed(lists, len(clients)), len(space.fixed), home)
            covers = new_covers(reach, chosen, weight)
            steps = _STEPS * space.size
            if cover_clients(reach, covers, steps, stream(generator), self._budget.stop):
                break
            tightest = chosen.copy()
        miss = chosen if generator.random() < _ASTRAY else covers.nearest_miss
        placement = sites[miss if tightest is None else tightest]
        remembered = known.weight.copy()
        remembered[clients] = weight
        return Shifted(placement, self._balls.cells(placement), (remembered // 2).clip(1))

    def run(self, start: Nodes, cells: Voronoi) -> Iterator[Shifted]:
        """Yield the best placement after each round."""
        best = Shifted(start, cells, np.ones(self._balls.size, np.int64))
        latest = [best] * self._budget.lanes

        def move(lane: int, generator: np.random.Generator) -> Shifted:
            return self._shift(latest[lane], (1 - _STRIDE) * best.radius, generator)

        for found in in_lanes(move, self._budget):
            latest[:] = found
            leader = min(found, key=lambda each: each.radius)
            if leader.radius < best.radius:
                best = leader
                latest[:] = [best] * len(found)
            yield best
