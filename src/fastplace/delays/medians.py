"""The least total delay, with no matrix.

Each round anneals on a pool of sites, whose lists say what they save each cluster of nodes. The
sites of the answers stay in the pool, and the others make way for new ones near the best answer.
Where every site's list fits in memory, a Lagrangian bound picks the pool instead.
"""

import contextlib

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals
from fastplace.delays.kernels.lagrangian import SiteLists
from fastplace.delays.kernels.savings import Savings, anneal_savings, new_open_sites
from fastplace.delays.matrix import SLACK
from fastplace.delays.median_tree import MedianTree
from fastplace.delays.seeds import clusters, positions_in, spread
from fastplace.kernels.balls import Tally
from fastplace.kernels.sparse import Sparse, sort_rows, stacked, taken, transposed
from fastplace.routing.balls import Balls, Voronoi
from fastplace.search.budget import Budget, OutOfTime, Phases, stream
from fastplace.search.lanes import side_by_side
from fastplace.search.space import Space

_PHASES = Phases(sampling=0.15, bound=0.45, annealing=0.8, branch_and_bound=0.6)
_NTH = 4  # a node's cap is the delay to its nth nearest controller
_MAX_ENTRIES = 8_000_000
_CLUSTERS = 100  # for each controller
_FRESH = 8  # new sites for each controller, in one round
_CORE = 6  # sites for each controller that the bound picks
_HOT, _COLD = 0.03, 0.001  # as shares of what one controller's nodes cost
_SWEEPS = 100  # over the lists, in the first anneal


class MedianSearch:
    """`bound` is on the weighted total, and infinite once `best` is proven."""

    def __init__(
        self, balls: Balls, space: Space, weight: Reals, start: Nodes, within: float, budget: Budget
    ) -> None:
        """No node may be farther than `within`, and none is from `start`."""
        self._balls = balls
        self._space = space
        self._weight = weight
        self._within = within * SLACK
        self._budget = budget
        self._generator = budget.generator()
        self.best = start
        self.total = np.inf
        self.bound = 0.0
        self._work = 0.0
        self._offer(start, balls.cells(start), "opening")

    def _total(self, cells: Voronoi) -> float:
        return float(cells.delay @ self._weight) if cells.delay.max() <= self._within else np.inf

    def _offer(self, placement: Nodes, cells: Voronoi, phase: str) -> None:
        if (total := self._total(cells)) < self.total:
            self.best, self.total, self._cells = placement, total, cells
            self._budget.report(total, self.bound, phase=phase)

    def _draw(self, cells: Voronoi, vacant: Mask, placed: int) -> Nodes:
        """Sites in proportion to what their nodes cost."""
        sites = np.flatnonzero(vacant)
        odds = np.cumsum(cells.delay[sites] * self._weight[sites] + 1e-300)
        drawn = np.searchsorted(odds, odds[-1] * self._generator.random(placed // 8 + 1))
        return self._generator.permutation(sites[np.unique(drawn)])

    def _caps(self, budget: Budget) -> Distances:
        if self._space.size >= _NTH:
            cap = self._balls.nth_nearest(self.best, _NTH, budget)
        else:
            cap = np.full(self._balls.size, 2 * self._balls.cells(self.best[:1]).delay.max())
        return np.minimum(cap, self._within)

    def _clusters(self, budget: Budget) -> Tally:
        group = clusters(self._balls, _CLUSTERS * self._space.size, self._generator)
        bonus = self.total / self._space.size / 4 if self._within < np.inf else 0.0
        return Tally(group, self._weight, bonus)

    def _anneal(
        self, sites: Nodes, lists: Sparse, mildest: float, pace: float, budget: Budget
    ) -> Nodes:
        """Anneal in each lane, from at least the `mildest` share of the heat. Return the sites.

        The next anneal is twice as long, or else takes the share `pace` of the time left.
        """
        by_client = transposed(lists, int(lists.neighbour.max(initial=0)) + 1)
        if not sort_rows(by_client, budget.stop):
            raise OutOfTime
        savings = Savings(lists, by_client, len(self._space.fixed))
        work = max(self._work, _SWEEPS * (len(lists.value) + 8 * len(sites)))
        start = positions_in(sites, self.best)
        cost = self.total / self._space.size

        def anneal(_lane: int, generator: np.random.Generator) -> tuple[Nodes, Voronoi]:
            served = new_open_sites(savings, start)
            heat = cost * _HOT * mildest ** generator.random(), cost * _COLD
            anneal_savings(savings, served, heat, int(work), stream(generator), budget.stop)
            return sites[served.chosen], self._balls.cells(sites[served.chosen])

        before = budget.elapsed
        found = side_by_side(anneal, budget)
        for placement, cells in found:
            self._offer(placement, cells, budget.phase)
        affordable = pace * budget.remaining / (budget.elapsed - before)
        self._work = work * (1.2 if budget.repeatable else min(2, affordable))
        return np.concatenate([placement for placement, _ in found])

    def _fresh(self, pool: Nodes, count: int, round_: int) -> Nodes:
        """Sites from all over at first, and then by turns ever nearer to the controllers."""
        owner, delay = self._cells
        mean = np.bincount(owner, delay) / np.bincount(owner).clip(1)
        vacant = self._space.candidate.copy()
        vacant[pool] = False
        near = vacant & (delay <= mean[owner] * (3, 0.5, 0.25, 0.12)[round_ % 4])
        sites = np.flatnonzero(near if near.sum() >= count else vacant)
        return self._generator.choice(sites, min(count, len(sites)), replace=False)

    def _by_samples(self, budget: Budget) -> None:
        size = self._space.size
        tally = self._clusters(budget)
        cap = self._caps(budget)
        pool, lists = self.best, self._balls.lists(self.best, cap, tally, budget)
        elite, fresh = self.best, _FRESH * size
        for round_ in budget.rounds():
            new = self._fresh(pool, fresh, round_)
            pool = np.concatenate([pool, new], dtype=np.int32)
            lists = stacked([lists, self._balls.lists(new, cap, tally, budget)])
            annealed = self._anneal(pool, lists, 0.1, 0.04, budget)
            elite = np.concatenate([annealed, elite])[: 3 * _FRESH * size]
            kept = np.flatnonzero(np.isin(pool, np.concatenate([self.best, elite, new])))
            pool, lists = pool[kept], taken(lists, kept)

    def _tree(self, lists: Sparse, sites: Nodes, cap: Distances, budget: Budget) -> MedianTree:
        by_client = transposed(lists, self._balls.size)
        if not sort_rows(by_client, budget.stop):
            raise OutOfTime
        most = cap * self._weight
        by_client.neighbour[:] = sites[by_client.neighbour]
        by_client.value[:] = most.repeat(np.diff(by_client.start)) - by_client.value

        def costs(placement: Nodes) -> Reals:
            return self._balls.cells(placement).delay * self._weight

        return MedianTree(SiteLists(*by_client, most), self._space, costs, self.best)

    def _branch(self, tree: MedianTree, budget: Budget) -> None:
        tree.offer(self.best)
        self.bound = tree.search(budget)
        self._offer(tree.best, self._balls.cells(tree.best), budget.phase)

    def _by_bound(self, budget: Budget) -> None:
        space = self._space
        sites = np.concatenate([space.fixed, space.choices])
        cap = self._caps(budget)
        tally = Tally(np.arange(self._balls.size, dtype=np.int32), self._weight, 0.0)
        lists = self._balls.lists(sites, cap, tally, budget)
        tree = self._tree(lists, sites, cap, budget)
        self._branch(tree, budget.during(_PHASES.bound).with_rounds(1))
        ranked = np.argsort(-tree.promise[sites], kind="stable")
        while self.bound < np.inf and not budget.expired:
            phase = budget.during(_PHASES.annealing)
            for _ in phase.with_rounds(phase.iterations or 8).rounds():
                core = np.union1d(ranked[: _CORE * space.size], positions_in(sites, self.best))
                self._anneal(sites[core], taken(lists, core), 0.3, 0.3, phase)
            self._branch(tree, budget.during(_PHASES.branch_and_bound))
            if budget.repeatable:
                return

    def run(self) -> None:
        space, budget = self._space, self._budget
        if len(space.free_slots) in (0, len(space.choices)):
            self.bound = np.inf
            return
        entries = self._balls.size * len(space.choices) * min(_NTH / space.size, 1)
        has_bound = entries <= _MAX_ENTRIES and self._within == np.inf
        sampling = budget.during(_PHASES.sampling).with_rounds(8) if has_bound else budget
        with contextlib.suppress(OutOfTime):
            seeds = spread(self._balls, space, self._draw, budget)
            self._offer(seeds.placement, seeds.cells, "opening")
            if self.total > 0:
                self._by_samples(sampling)
        with contextlib.suppress(OutOfTime):
            if has_bound and self.total > 0:
                self._by_bound(budget)
