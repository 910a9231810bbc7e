"""Building placements that meet some limits: cover the rows, fill up, and polish."""

import contextlib
import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.criteria.base import Criterion
from fastplace.criteria.delay import MaxDelay, MeanDelay
from fastplace.delays.greedy import Purse, after_fixed, filled
from fastplace.delays.medians import MedianSearch
from fastplace.planning.incumbents import Limits
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.set_cover import CoverSearch, Rows
from fastplace.search.space import Space

_REPAIR_STEPS = 3000


def affordable(space: Space, limits: Limits) -> Space:
    """Leave out the sizes at which even the cheapest sites are above a limit, but never all."""
    sizes = space.sizes
    for criterion, limit in limits.items():
        if (price := criterion.prices) is not None:
            costs = price[space.fixed].sum() + np.sort(price[space.choices]).cumsum()
            most = len(space.fixed) + int((costs <= limit + 1e-12 * abs(limit)).sum())
            sizes = sizes[: max(bisect_right(sizes, most), 1)]
    return space if len(sizes) == len(space.sizes) else space.with_sizes(sizes)


def polisher_among(criteria: Sequence[Criterion]) -> MeanDelay | None:
    """The mean delay, if it is among some criteria and can be lowered without a matrix."""
    found = (each for each in criteria if isinstance(each, MeanDelay))
    return next((each for each in found if each.service.is_metric and each.service.total), None)


class Builder:
    """It knows the limits that are rows, sums or rules of a space. Others are met only by luck."""

    def __init__(
        self, space: Space, goal: Criterion | None, limits: Limits, budget: Budget
    ) -> None:
        space = affordable(space, limits)
        for criterion, limit in limits.items():
            space = criterion.narrow(space, limit, budget)
        enough_sites = bisect_right(space.sizes, int(space.candidate.sum()))
        self.space = space.with_sizes(space.sizes[: max(enough_sites, 1)])
        self._goal = goal
        self._limits = limits
        self._covering = sorted((each for each in limits if each.has_rows), key=lambda e: e.effort)
        self._purse = self._purse_of(limits)
        self.is_priced = goal is not None and goal.prices is not None
        self.price, self.money = self._prices()

    def _purse_of(self, limits: Limits) -> Purse | None:
        """Equal prices only limit the size."""
        for criterion, limit in limits.items():
            if (price := criterion.prices) is not None and np.ptp(price[self.space.candidate]):
                return Purse(price, limit, self.space.sizes[0])
        return None

    def _prices(self) -> tuple[Reals, float]:
        """What a cover minimises, and the most that it may cost."""
        if self._goal is not None and self._goal.prices is not None:
            dearest = np.sort(self._goal.prices[self.space.candidate])[-self.space.sizes[-1] :]
            most = float(dearest.sum()) * (1 + 1e-9)
            return self._goal.prices, min(self._limits.get(self._goal, np.inf), most)
        if self._purse:
            return self._purse.price, self._purse.money
        return np.ones(len(self.space.candidate)), self.space.sizes[-1]

    @cached_property
    def filler(self) -> Criterion | None:
        """The metric for which sites are added to a cover. A limit that is no row goes first."""
        open_limits = [each for each in self._limits if not (each.has_rows or each.is_covered)]
        wanted = [each for each in [*open_limits, self._goal] if each and each.prices is None]
        return polisher_among(wanted) or next(iter(wanted), None)

    @cached_property
    def covers(self) -> CoverSearch:
        known = [each.rows(self._limits[each]) for each in self._covering]
        rows = Rows.joined([Rows.in_space(self.space), *known])

        return CoverSearch(self.space, self.price, rows, self._breaches_of_cover)

    def _breaches_of_cover(self, cover: Nodes, budget: Budget) -> Rows | None:
        """A cover must do by itself if other sites than the cheapest are added to it."""
        if self.filler:
            return self.breaches(filled(cover, self.space.candidate, -self.price, 1), budget)
        return self.breaches(self.padded(cover), budget)

    @property
    def has_rows(self) -> bool:
        return bool(self._covering) or len(self.space.rows) > 0

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proven that no placement meets the limits."""
        bound = self.covers.bound
        return self.space.is_whole and (bound == np.inf or bound > self.money)

    def breaches(self, placement: Nodes, budget: Budget) -> Rows | None:
        """Some rows that a placement breaks. The limits that are cheap to test come first."""
        for criterion in self._covering:
            rows = criterion.breaches(placement, self._limits[criterion], budget)
            if rows is not None:
                return rows
        return None

    def padded(self, cover: Nodes) -> Nodes:
        """With the cheapest further sites, up to a size that is allowed."""
        sizes = self.space.sizes
        size = sizes[min(bisect_left(sizes, len(cover)), len(sizes) - 1)]
        return filled(cover, self.space.candidate, -self.price, size)

    def _fits(self, cover: Nodes) -> bool:
        return len(cover) <= self.space.sizes[-1] and self.price[cover].sum() <= self.money

    def greedy_cover(self, budget: Budget) -> Nodes:
        """The textbook greedy's sites for the first limit that has one."""
        covers = (
            each.cover(self.space, self._limits[each], self.price, budget)
            for each in self._covering
        )
        return next(
            (each for each in covers if len(each) > len(self.space.fixed)), self.space.fixed
        )

    def first_cover(self, start: Nodes, budget: Budget, enough: float = np.inf) -> Nodes | None:
        """Sites near the start that meet all rows. The search goes on until they cost `enough`."""
        if not self.has_rows:
            return self.space.fixed
        start = after_fixed(self.space.sized(len(self.space.candidate)), start)
        is_whole = len(start) and self.space.sized(len(start)).holds(start) and self._fits(start)
        best = start if is_whole and self._breaches_of_cover(start, budget) is None else None
        if best is None or self.covers.cost_of(best) > enough:
            ceiling = self.money if best is None else self.covers.cost_of(best) * (1 - 1e-9)
            for cover in self.covers.covers(start, ceiling, enough, budget):
                best = best if cover is None else cover
        return best

    def _ruled(self, size: int) -> Space:
        """The placements of one size under the limits that are rules of a space, and no rows."""
        space = self.space.only(size)
        for criterion, limit in self._limits.items():
            if criterion.is_covered and not criterion.has_rows:
                space = criterion.restrict(space, limit)
        return space

    def _with_known_rows(self, space: Space) -> Space:
        """The rows for a delay are not kept, since the search for medians has its own."""
        rows = Rows.joined([each.rows(self._limits[each]) for each in self._covering])
        return space.covering(rows.bits(len(space.candidate)), rows.demand)

    def repaired(self, placement: Nodes, budget: Budget) -> Nodes | None:
        """A placement near this one that keeps the rules of the space."""
        space = self._ruled(len(placement))
        if space.holds(placement):
            return placement
        for criterion in self._covering:
            space = criterion.restrict(space, self._limits[criterion])
        return space.near(placement, budget.generator(), budget, _REPAIR_STEPS)

    def filled_up(self, cover: Nodes, budget: Budget) -> Nodes | None:
        """Add sites greedily, up to the largest size that the limits allow."""
        placement, purse = cover, self._purse
        if self.filler and len(cover) < (size := self.space.sizes[-1]):
            placement = self.filler.extend(self.space.only(size), cover, purse, budget)
        while purse and len(placement) > len(cover):
            if purse.price[self.padded(placement)].sum() <= purse.money:
                break
            placement = placement[:-1]
        return self.repaired(self.padded(placement), budget)

    def polished(self, mean: MeanDelay, start: Nodes, budget: Budget) -> Iterator[Nodes]:
        """Yield placements of ever less mean delay, which meet the rows as the start does."""
        within = (limit for each, limit in self._limits.items() if isinstance(each, MaxDelay))
        ruled = replace(self._ruled(len(start)), compatible=self.space.compatible[:0])
        if len(ruled.free_slots) in (0, len(ruled.choices)):
            return
        best, shares = start, mean.service.weight / mean.service.total

        def vet(placement: Nodes) -> Space | None:
            is_met = self.breaches(placement, budget) is None
            return None if is_met else self._with_known_rows(ruled)

        with contextlib.suppress(OutOfTime):
            search = MedianSearch(
                mean.service.balls,
                self._with_known_rows(ruled),
                shares,
                start,
                budget.silent(),
                within=next(within, np.inf) / (1 + 1e-9),
                purse=self._purse,
                vet=vet,
            )
            for _ in search.by_samples(budget) if 0 < search.total < np.inf else ():
                if search.best is not best:
                    yield (best := search.best)

    def build(self, start: Nodes, budget: Budget) -> Nodes | None:
        """A placement that seems to meet the limits."""
        cover = self.first_cover(start, budget.share(0.7 if self.filler else 1))
        if cover is None or (placement := self.filled_up(cover, budget)) is None:
            return None
        mean = polisher_among(list(self._limits))
        if mean is None:
            return placement
        for each in itertools.chain([placement], self.polished(mean, placement, budget)):
            if mean.assess(each, np.inf, budget).key <= self._limits[mean]:
                return each
        return None
