"""The least total delay, with no matrix.

Each round anneals on a pool of sites, whose lists say what they save each cluster of nodes. The
sites of the answers stay in the pool, and the others make way for new ones near the best answer.
Where every site's list fits in memory, a Lagrangian bound picks the pool instead.
"""

import contextlib
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from fastplace.arrays import Distances, Nodes, Reals, weighted_sum
from fastplace.delays.greedy import Purse
from fastplace.delays.kernels.lagrangian import SiteLists
from fastplace.delays.kernels.savings import Savings, SwapRules, anneal_savings, new_open_sites
from fastplace.delays.matrix import SLACK
from fastplace.delays.median_tree import MedianTree
from fastplace.delays.seeds import clusters, positions_in
from fastplace.kernels.balls import Tally
from fastplace.kernels.sparse import Sparse, sort_rows, stacked, starts_of, taken, transposed
from fastplace.routing.balls import Balls, Voronoi
from fastplace.search.budget import Budget, OutOfTime, stream
from fastplace.search.lanes import side_by_side
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_PHASES = Phases(sampling=0.15, bound=0.45, annealing=0.8, branch_and_bound=0.6)
_NTH = 4  # a node's cap is the delay to its nth nearest controller
_MAX_ENTRIES = 8_000_000
_CLUSTERS = 100  # for each controller
_FRESH = 8  # new sites for each controller, in one round
_PROMISING, _LEAST_FRESH = 3, 20  # hubs in the pool: for each controller, and besides
_HUB = 8  # times the mean degree, or the mean weight
_WIDE = 40  # mean links across a network that is no small world
_MAX_CLIENTS = 200_000  # nodes, above which they are always taken in clusters
_CORE = 6  # sites for each controller that the bound picks
_HOT, _COLD = 0.03, 0.001  # as shares of what one controller's nodes cost
_SWEEPS, _FEW_SWEEPS = 100, 8  # over the lists, in the first anneal: without rules, and with
_RETRIES = 12  # on one pool, after a refusal


class MedianSearch:
    """`bound` is on the weighted total, and infinite once `best` is proven."""

    def __init__(
        self,
        balls: Balls,
        space: Space,
        weight: Reals,
        start: Nodes,
        budget: Budget,
        *,
        within: float = np.inf,
        purse: Purse | None = None,
        vet: Callable[[Nodes], Space | None] = lambda _placement: None,
    ) -> None:
        """Every swap keeps the rows of the space, the purse, and each node `within` a delay.

        The start must meet them. Nodes of weight 0 may be at any delay. `vet` sees each better
        placement, and may refuse it by returning the space with further rows.
        """
        self._balls = balls
        self._weight = weight
        self._within = within * SLACK
        self._purse = purse
        self._budget = budget
        self._generator = budget.generator()
        self.bound = 0.0
        self._work = 0.0
        self._space = space
        self._vet = vet
        self._is_refused = False  # whether the last anneal's best placement was
        self.best, self._cells = start, self._cells_of(start)
        self.total = self._total(self._cells)
        budget.report(self.total, self.bound, phase="opening")

    @property
    def _has_rules(self) -> bool:
        return bool(self._within < np.inf or len(self._space.rows) or self._purse)

    def _cells_of(self, placement: Nodes) -> Voronoi:
        cells = self._balls.cells(placement)
        np.minimum(cells.delay, self._balls.far, out=cells.delay)
        return cells

    def _total(self, cells: Voronoi) -> float:
        is_near = self._within == np.inf or cells.delay[self._weight > 0].max() <= self._within
        return float(weighted_sum(self._weight, cells.delay)) if is_near else np.inf

    def _offer(self, placement: Nodes, cells: Voronoi, phase: str) -> None:
        if (total := self._total(cells)) >= self.total:
            return
        if (narrower := self._vet(placement)) is not None:
            self._space, self._is_refused = narrower, True
            return
        self.best, self.total, self._cells = placement, total, cells
        self._budget.report(total, self.bound, phase=phase)

    def _caps(self, budget: Budget) -> Distances:
        """Where a part of the network has too few controllers, its caps are only finite."""
        farthest = 2 * self._balls.cells(self.best[:1]).delay
        cap = np.full(self._balls.size, min(farthest.max(), self._balls.far))
        if self._space.size >= _NTH:
            nth = self._balls.nth_nearest(self.best, _NTH, budget)
            cap = np.minimum(nth, self._balls.far)
        return np.minimum(cap, np.nextafter(self._within, np.inf))

    @cached_property
    def _has_hubs(self) -> bool:
        """Whether some nodes have many times the links of the others."""
        degree = self._balls.degree
        return bool(degree.max() > _HUB * max(degree.mean(), 1))

    @cached_property
    def _is_small_world(self) -> bool:
        """Near nodes there have other nearest controllers, so clusters of them would mislead."""
        lengths = self._balls.geometry.graph.length
        across = self._balls.cells(self.best[:1]).delay.max()
        return len(lengths) > 0 and bool(across == np.inf or across < _WIDE * lengths.mean())

    def _clusters(self) -> Tally:
        size, is_bounded = self._balls.size, self._within < np.inf
        group: Nodes = np.arange(size, dtype=np.int32)
        if size > _MAX_CLIENTS or not (is_bounded or self._is_small_world):
            group = clusters(self._balls, _CLUSTERS * self._space.size, self._generator)
        group[self._weight == 0] = -1
        bonus = self.total / self._space.size / 4 if is_bounded else 0.0
        return Tally(group, self._weight, bonus)

    def _rules(self, sites: Nodes) -> SwapRules:
        """The rules, with each site numbered by its place among some."""
        space, purse = self._space, self._purse
        site, row = np.nonzero((space.rows[:, sites >> 6] >> (sites & 63).astype(np.uint64)).T & 1)
        start = starts_of(np.bincount(site, minlength=len(sites)))
        rows_of = Sparse(start, row.astype(np.int32), np.zeros(0))
        price = purse.price if purse else np.zeros(self._balls.size)
        money = purse.money - price[self.best].sum() if purse else 0.0
        return SwapRules(rows_of, -space.lacking(self.best), price[sites], np.array([money]))

    def _savings(self, lists: Sparse, budget: Budget) -> Savings:
        by_client = transposed(lists, int(lists.neighbour.max(initial=0)) + 1)
        if not sort_rows(by_client, budget.stop):
            raise OutOfTime
        return Savings(lists, by_client, len(self._space.fixed))

    def _anneal_lanes(
        self, sites: Nodes, savings: Savings, mildest: float, work: float, budget: Budget
    ) -> Nodes:
        """Anneal in each lane, from at least the `mildest` share of the heat. Return the sites."""
        start = positions_in(sites, self.best)
        rules = self._rules(sites)
        cost = self.total / self._space.size

        def anneal(_lane: int, generator: np.random.Generator) -> tuple[Nodes, Voronoi]:
            served = new_open_sites(savings, start)
            heat = cost * _HOT * mildest ** generator.random(), cost * _COLD
            own = rules._replace(surplus=rules.surplus.copy(), money=rules.money.copy())
            anneal_savings(savings, own, served, heat, int(work), stream(generator), budget.stop)
            return sites[served.chosen], self._cells_of(sites[served.chosen])

        found = side_by_side(anneal, budget)
        self._is_refused = False
        for placement, cells in found:
            self._offer(placement, cells, budget.phase)
        return np.concatenate([placement for placement, _ in found])

    def _anneal(
        self, sites: Nodes, lists: Sparse, mildest: float, pace: float, budget: Budget
    ) -> Nodes:
        """The next anneal is twice as long, or else takes the share `pace` of the time left.

        While there are rows to learn, the anneals are short and many.
        """
        savings, sweep = self._savings(lists, budget), len(lists.value) + 8 * len(sites)
        work = max(self._work, (_FEW_SWEEPS if self._has_rules else _SWEEPS) * sweep)
        before, total = budget.elapsed, self.total
        found = self._anneal_lanes(sites, savings, mildest, work, budget)
        affordable = pace * budget.remaining / (budget.elapsed - before)
        self._work = work * (1.2 if budget.repeatable else min(2, affordable))
        for _ in budget.with_rounds(_RETRIES).rounds():
            if not self._is_refused or self.total < total:
                break
            self._work = _FEW_SWEEPS * sweep
            found = self._anneal_lanes(sites, savings, mildest, self._work, budget)
        return found

    def _fresh(self, pool: Nodes, count: int, round_: int) -> Nodes:
        """Sites from all over at first, and then by turns ever nearer to the controllers."""
        owner, delay = self._cells
        owner = owner.clip(0)
        mean = np.bincount(owner, delay) / np.bincount(owner).clip(1)
        vacant = self._space.candidate.copy()
        vacant[pool] = False
        near = vacant & (delay <= mean[owner] * (3, 0.5, 0.25, 0.12)[round_ % 4])
        sites = np.flatnonzero(near if near.sum() >= count else vacant)
        return self._generator.choice(sites, min(count, len(sites)), replace=False)

    def _promising(self) -> Nodes:
        """The sites that stay in the pool because they are the best linked, or the heaviest."""
        space, degree = self._space, self._balls.degree
        is_uneven = self._weight.max() > _HUB * self._weight.mean()
        merits = [degree] if self._has_hubs or self._is_small_world else []
        merits += [self._weight] if is_uneven else []
        count = _PROMISING * space.size + _LEAST_FRESH
        best = (
            space.choices[np.argsort(-each[space.choices], kind="stable")[:count]]
            for each in merits
        )
        return np.unique(np.concatenate([self.best[:0], *best]))

    def by_samples(self, budget: Budget) -> Iterator[None]:
        """Anneal on a changing pool of sites, with a pause after each round. It may time out."""
        size = self._space.size
        tally, cap, promising = self._clusters(), self._caps(budget), self._promising()
        pool, lists = self.best[:0], self._balls.lists(self.best[:0], cap, tally, budget)
        elite, fresh = self.best, _FRESH * size
        for round_ in budget.rounds():
            needed = np.concatenate([self.best, promising])
            needed = needed[np.sort(np.unique(needed, return_index=True)[1])]
            needed = needed[~np.isin(needed, pool)]
            new = np.append(needed, self._fresh(np.append(pool, needed), fresh, round_))
            pool = np.concatenate([pool, new], dtype=np.int32)
            lists = stacked([lists, self._balls.lists(new, cap, tally, budget)])
            annealed = self._anneal(pool, lists, 0.1, 0.04, budget)
            elite = np.concatenate([annealed, elite])[: 3 * _FRESH * size]
            kept = np.flatnonzero(np.isin(pool, np.concatenate([self.best, elite, promising, new])))
            pool, lists = pool[kept], taken(lists, kept)
            yield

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
        has_bound = entries <= _MAX_ENTRIES and not self._has_rules
        sampling = budget.during(_PHASES.sampling).with_rounds(8) if has_bound else budget
        with contextlib.suppress(OutOfTime):
            if self.total > 0:
                for _ in self.by_samples(sampling):
                    pass
        with contextlib.suppress(OutOfTime):
            if has_bound and self.total > 0:
                self._by_bound(budget)
