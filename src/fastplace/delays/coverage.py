"""The most weight within a radius, with no matrix.

This is the least total delay where a site saves a node its whole weight or nothing, so the same
annealing serves. Where the lists of all sites do not fit, each round takes a fresh pool of them.
"""

import contextlib
from functools import partial

import numpy as np

from fastplace.arrays import Nodes, Weights
from fastplace.delays.kernels.savings import Savings, SwapRules, anneal_savings, new_open_sites
from fastplace.delays.seeds import positions_in
from fastplace.kernels.balls import Tally
from fastplace.kernels.sparse import Sparse, transposed
from fastplace.routing.balls import Balls
from fastplace.search.budget import Budget, OutOfTime, stream
from fastplace.search.lanes import side_by_side
from fastplace.search.space import Space

_MAX_ENTRIES = 1_500_000
_HOT, _COLD = 0.05, 0.001  # as shares of what one controller covers
_SWEEPS = 30  # over the lists, in the first anneal
_PACE = 0.15  # the share of the time left that one anneal may take
_NEARNESS = np.inf, 0.6, 0.3, 0.15  # of fresh sites to a controller, by turns, in radii


class _CoverageSearch:
    def __init__(
        self, balls: Balls, space: Space, weight: Weights, radius: float, start: Nodes
    ) -> None:
        self._balls = balls
        self._space = space
        self._weight = weight
        self._radius = radius
        self.best = start
        self._delay = balls.cells(start).delay
        self._covered = float(weight[self._delay <= radius].sum())

    def _savings(self, sites: Nodes, budget: Budget) -> Savings:
        size = self._balls.size
        cap = np.full(size, np.nextafter(self._radius, np.inf))
        clients = np.where(self._weight > 0, np.arange(size), -1).astype(np.int32)
        lists = self._balls.lists(sites, cap, Tally(clients, self._weight, 1.0), budget)
        lists = lists._replace(value=self._weight[lists.neighbour])
        return Savings(lists, transposed(lists, size), len(self._space.fixed))

    def _pool(self, count: int, nearness: float, generator: np.random.Generator) -> Nodes:
        """The best placement, the best linked sites, and random ones that lie near it."""
        vacant = np.setdiff1d(self._space.choices, self.best)
        if len(vacant) > count:
            order = generator.permutation(vacant)
            linked = order[np.argsort(-self._balls.degree[order], kind="stable")[: count // 8]]
            is_far = self._delay[order] > nearness * self._radius
            vacant = np.union1d(linked, order[np.argsort(is_far, kind="stable")[:count]])
        return np.concatenate([self.best, vacant], dtype=np.int32)

    def _anneal(
        self,
        savings: Savings,
        start: Nodes,
        work: float,
        budget: Budget,
        _lane: int,
        generator: np.random.Generator,
    ) -> tuple[float, Nodes]:
        count = len(savings.by_site.start) - 1
        no_rows = Sparse(np.zeros(count + 1, np.int64), np.zeros(0, np.int32), np.zeros(0))
        rules = SwapRules(no_rows, np.zeros(0, np.int64), np.zeros(count), np.zeros(1))
        served = new_open_sites(savings, start)
        worth = (self._covered or self._weight.sum()) / len(start)
        heat = worth * _HOT * 0.1 ** generator.random(), worth * _COLD
        anneal_savings(savings, rules, served, heat, int(work), stream(generator), budget.stop)
        return float(served.best[:, 0].sum()), served.chosen

    def run(self, budget: Budget) -> None:
        generator, total = budget.generator(), self._weight.sum()
        sites, savings = self.best, self._savings(self.best, budget)
        per_site = len(savings.by_site.value) / len(sites) + 1
        count, work = max(int(_MAX_ENTRIES / per_site), 4 * len(sites)), 0.0
        for round_ in budget.rounds():
            if self._covered >= total:
                return
            if len(sites) < len(self._space.choices) + len(self._space.fixed):
                sites = self._pool(count, _NEARNESS[round_ % len(_NEARNESS)], generator)
                savings = self._savings(sites, budget)
            work = max(work, _SWEEPS * (len(savings.by_site.value) + 8 * len(sites)))
            start, before = positions_in(sites, self.best), budget.elapsed
            found = side_by_side(partial(self._anneal, savings, start, work, budget), budget)
            covered, chosen = max(found, key=lambda each: each[0])
            if covered >= self._covered:
                self.best, self._covered = sites[chosen], covered
                self._delay = self._balls.cells(self.best).delay
                budget.report(covered, None, phase=budget.phase)
            pace = _PACE if len(sites) <= count else _PACE / 5
            affordable = pace * budget.remaining / (budget.elapsed - before)
            work *= 1.2 if budget.repeatable else min(2, affordable)


def most_covered(
    balls: Balls, space: Space, weight: Weights, radius: float, start: Nodes, budget: Budget
) -> Nodes:
    """Improve a placement, whose fixed nodes come first. The rows of the space are ignored."""
    search = _CoverageSearch(balls, space, weight, radius, start)
    if 0 < len(space.free_slots) < len(space.choices) and weight.any():
        with contextlib.suppress(OutOfTime):
            search.run(budget)
    return search.best
