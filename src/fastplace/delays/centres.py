"""The least worst delay, with no matrix.

A search covers some *witnesses* among the nodes, from a sample of the sites, within a radius below
the best so far. The nodes that its answer leaves farthest become witnesses too.
"""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Mask, Nodes, Reals
from fastplace.delays.kernels.covers import Reach, cover_clients, new_covers
from fastplace.delays.matrix import SLACK
from fastplace.delays.seeds import clusters, farthest_of, positions_in, spread
from fastplace.delays.shifts import ShiftSearch
from fastplace.kernels.balls import Tally
from fastplace.kernels.sparse import Sparse, filtered, stacked, transposed
from fastplace.routing.balls import Balls, Voronoi
from fastplace.search.budget import Budget, OutOfTime, stream
from fastplace.search.lanes import side_by_side
from fastplace.search.phases import Phases
from fastplace.search.set_cover import Rows
from fastplace.search.space import Space
from fastplace.search.subgradient import ascend

_PHASES = Phases(covering=0.6, bound=0.2, sample=0.2, shifts=1)
_SITES, _LEAST_SITES = 150, 15_000  # in the sample: for each controller, and in all
_CLUSTERS = 8  # for each controller; each gives one new witness at a time
_MAX_ENTRIES = 12_000_000
_FIRST_STRIDE = 0.15  # by this share the radius is set below the best
_STEPS = 20  # for each controller, in one round
_PATIENCE = 2  # rounds without a cover, after which the stride is halved
_QUOTA = 3_000_000  # for branch and bound


def _remotest(cells: Voronoi, vacant: Mask, _placed: int) -> Iterator[int]:
    """Each is passed over if one before it has come near."""
    sites = farthest_of(*cells, vacant)
    least = 0.85 * cells.delay[sites[0]]
    return (site for site in sites.tolist() if cells.delay[site] >= least)


class Lane(NamedTuple):
    chosen: Nodes
    weight: Integers  # by witness


class CentreSearch:
    def __init__(self, balls: Balls, space: Space, start: Nodes, budget: Budget) -> None:
        self._balls = balls
        self._space = space
        self._budget = budget
        self.best = start
        self.radius = np.inf
        self.bound = 0.0
        self._floor = 0.0  # no choice from the sample does better
        self._offer(start, balls.cells(start), "opening")

    def _offer(self, placement: Nodes, cells: Voronoi, phase: str) -> None:
        if (radius := float(cells.delay.max())) < self.radius:
            self.best, self.radius, self.cells = placement, radius, cells
            self._budget.report(radius, self.bound, phase=phase)

    def _open(self, budget: Budget) -> None:
        """Of m + 1 nodes that lie apart, two share a controller, unless one has a fixed one."""
        seeds = spread(self._balls, self._space, _remotest, budget)
        self.bound = min(seeds.apart, float(seeds.cells.delay.max())) / 2 / SLACK
        self._offer(seeds.placement, seeds.cells, "opening")

    def construct(self) -> None:
        """Take the farthest-first placement, if it is better than the start."""
        with contextlib.suppress(OutOfTime):
            self._open(self._budget)

    def _sample(self, budget: Budget) -> None:
        space, size = self._space, self._balls.size
        count = min(max(_SITES * space.size, _LEAST_SITES), len(space.choices))
        drawn = budget.generator().choice(space.choices, count, replace=False)
        self._has_all_sites = count == len(space.choices)
        self._sites = np.concatenate([self.best, np.setdiff1d(drawn, self.best)])
        group = np.full(size, -1, np.int32)
        group[self._sites] = np.arange(len(self._sites))
        self._tally = Tally(group, np.ones(size), 0.0)
        self._witnesses = space.fixed[:0]
        self._rows = self._balls.lists(self._witnesses, self.cells.delay, self._tally, budget)
        start = positions_in(self._sites, self.best)
        self._lanes = [Lane(start.copy(), np.zeros(0, np.int64)) for _ in range(budget.lanes)]
        self._stride = _FIRST_STRIDE
        self._clusters = clusters(self._balls, _CLUSTERS * space.size, budget.generator())
        self._witness(self._beyond(self.cells, 0.8 * self.radius), budget)

    def _beyond(self, cells: Voronoi, radius: float) -> Nodes:
        return farthest_of(self._clusters, cells.delay, cells.delay > radius)

    def _witness(self, nodes: Nodes, budget: Budget) -> None:
        """A witness's row has its delay to each site of the sample within the radius."""
        nodes = np.setdiff1d(nodes, self._witnesses)
        cap = self.radius * SLACK
        rows = self._balls.lists(nodes, np.full(self._balls.size, cap), self._tally, budget)
        rows.value[:] = cap - rows.value
        if len(nodes):
            self._raise_floor(float(np.minimum.reduceat(rows.value, rows.start[:-1]).max()))
        self._witnesses = np.concatenate([self._witnesses, nodes])
        self._rows = stacked([filtered(self._rows, self._rows.value <= cap), rows])
        for index, (chosen, weight) in enumerate(self._lanes):
            usual = int(np.median(weight)) if len(weight) else 1
            self._lanes[index] = Lane(chosen, np.append(weight, np.full(len(nodes), usual)))

    def _raise_floor(self, radius: float) -> None:
        self._floor = max(self._floor, radius)
        if self._has_all_sites:
            self.bound = max(self.bound, self._floor)

    def _refute(self, radius: float) -> None:
        delays = self._rows.value
        self._raise_floor(float(delays.min(where=delays > radius, initial=self.radius)))

    def _within(self, radius: float) -> Sparse:
        return filtered(self._rows, self._rows.value <= radius)

    def _cover(self, radius: float, steps: int, budget: Budget) -> bool:
        """Return whether a lane covered the witnesses."""
        rows = self._within(radius)
        reach = Reach(transposed(rows, len(self._sites)), rows, len(self._space.fixed), NO_NODES)

        def walk(lane: int, generator: np.random.Generator) -> tuple[Nodes, Voronoi, Nodes] | None:
            covers = new_covers(reach, *self._lanes[lane])
            if cover_clients(reach, covers, steps, stream(generator), budget.stop):
                return None
            placement = self._sites[covers.chosen]
            cells = self._balls.cells(placement)
            return placement, cells, self._beyond(cells, radius)

        found = [each for each in side_by_side(walk, budget) if each]
        for placement, cells, _ in found:
            self._offer(placement, cells, "covering")
        if found:
            self._witness(np.concatenate([far for *_, far in found]), budget)
        return bool(found)

    def _branch(self, radius: float, budget: Budget) -> None:
        """With few controllers, branch and bound shows that the witnesses have no cover."""
        rows, size = self._within(radius), len(self._sites)
        bits = Rows(rows, np.ones(len(self._witnesses), np.int32)).bits(size)
        sample = Space.of(
            self._space.size, np.ones(size, np.bool_), np.arange(len(self._space.fixed))
        )
        found, settled = sample.covering(bits).decide(budget, _QUOTA * self._space.size)
        if settled and found is None:
            self._refute(radius)

    def _is_done(self, enough: float) -> bool:
        full = len(self._rows.value) > _MAX_ENTRIES
        return full or self.radius <= max(self._floor * SLACK**2, self.bound * SLACK**2, enough)

    def _descend(self, enough: float, budget: Budget) -> None:
        failures = 0
        for _ in budget.rounds():
            if self._is_done(enough):
                return
            radius = max(self.radius * (1 - self._stride) / SLACK, self._floor)
            if self._cover(radius, _STEPS * self._space.size << min(failures, 6), budget):
                failures = 0
                continue
            failures += 1
            if failures >= _PATIENCE and self._stride:
                self._stride = self._stride / 2 if self._stride > 1e-3 else 0.0
                failures = 0
            elif failures == 2 * _PATIENCE and self._space.size <= 20:
                self._branch(radius, budget)

    def _needs_more(self, radius: float, budget: Budget) -> bool:
        """Whether even fractions of sites cannot cover the witnesses, by a Lagrangian bound."""
        rows, free = self._within(radius), len(self._space.free_slots)
        witness = np.arange(len(self._witnesses)).repeat(np.diff(rows.start))
        counts = np.ones(len(self._witnesses))
        counts[witness[rows.neighbour < len(self._space.fixed)]] = 0

        def relax(prices: Reals) -> tuple[float, Reals]:
            prices.clip(0, counts, out=prices)
            surplus = np.bincount(rows.neighbour, prices[witness]) - 1
            slope = counts * (1 - np.bincount(witness, (surplus > 0)[rows.neighbour], len(prices)))
            slope[(prices == 0) & (slope < 0)] = 0
            return float(prices.sum() - surplus[surplus > 0].sum()), slope

        start = np.full(len(counts), 1 / np.bincount(rows.neighbour).max())
        return any(each > free + 1e-6 for each in ascend(relax, start, 1.03 * free + 1, budget))

    def _bound(self, budget: Budget) -> None:
        high = self.radius
        for left in range(7, 0, -1):
            middle = (max(self._floor, self.bound) + high) / 2
            if middle < self.radius / SLACK and self._needs_more(middle, budget.share(2 / left)):
                self._refute(middle)
            else:
                high = middle
        self._budget.report(self.radius, self.bound, phase=budget.phase)

    def run(self, enough: float = 0.0) -> None:
        """Search until the radius is `enough`, or proven least."""
        budget = self._budget
        if len(self._space.free_slots) in (0, len(self._space.choices)):
            self.bound = self.radius
        with contextlib.suppress(OutOfTime):
            if self.radius > max(self.bound, enough):
                self._open(budget)
            if self.radius > max(self.bound, enough):
                self._sample(budget)
                self._search(enough, budget)
        if self.radius <= self.bound * SLACK**2:
            self.bound = self.radius

    def _search(self, enough: float, budget: Budget) -> None:
        if self._has_all_sites and not enough:
            with contextlib.suppress(OutOfTime):
                self._descend(enough, budget.during(_PHASES.covering))
            self._bound(budget.during(_PHASES.bound))
        elif not self._has_all_sites:
            with contextlib.suppress(OutOfTime):
                self._descend(enough, budget.during(_PHASES.sample))
            with contextlib.suppress(OutOfTime):
                self._shift(enough, budget.during(_PHASES.shifts))
        self._descend(enough, budget)

    def _shift(self, enough: float, budget: Budget) -> None:
        enough = max(enough, self.bound * SLACK**2)
        rounds = ShiftSearch(self._balls, self._space, budget).run(self.best, self.cells)
        while self.radius > enough and (found := next(rounds, None)):
            self._offer(found.placement, found.cells, budget.phase)
