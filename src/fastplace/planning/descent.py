"""Lowering one goal under limits: as a set cover, by the delay engine, or level by level."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.criteria.base import Criterion
from fastplace.criteria.delay import MeanDelay
from fastplace.delays.greedy import after_fixed
from fastplace.planning.building import Builder, polisher_among
from fastplace.planning.incumbents import Incumbents, Limits
from fastplace.planning.parameters import PlanParameters
from fastplace.search.budget import Budget
from fastplace.search.space import Space

_BOUND_AT = 0.1, 0.6  # shares of the time for a cover, after which the bound is raised
_COVER_ROUNDS = 2  # for few sites, before others are added


def is_built_for(criterion: Criterion) -> bool:
    """Whether a descent can lower a metric, and keep a limit on it."""
    return criterion.has_rows or criterion.prices is not None or bool(polisher_among([criterion]))


@dataclass
class Descent:
    """It works on one column of the incumbents, and keeps those before it as they are."""

    incumbents: Incumbents
    space: Space
    parameters: PlanParameters
    column: int = 0

    @property
    def _goal(self) -> Criterion | None:
        return next(iter(self.incumbents.columns[self.column :]), None)

    @property
    def _limits(self) -> Limits:
        incumbents, limits = self.incumbents, dict(self.incumbents.limits)
        if incumbents.best:
            earlier = zip(incumbents.columns[: self.column], incumbents.best.key, strict=False)
            for criterion, key in earlier:
                limits[criterion] = min(limits.get(criterion, np.inf), criterion.level_with(key))
        return limits

    @property
    def _key(self) -> float:
        return self.incumbents.best.key[self.column] if self.incumbents.best else np.inf

    @property
    def _start(self) -> Nodes:
        return self.incumbents.best.nodes if self.incumbents.best else NO_NODES

    def _consider(self, placement: Nodes | None, budget: Budget) -> bool:
        if placement is None or len(placement) not in self.space.sizes:
            return False
        if not self.space.sized(len(placement)).holds(placement):
            return False
        if self.incumbents.best is None:
            self.incumbents.first_miss = placement
        return self.incumbents.consider(placement, budget, last=budget.expired)

    def _bound_by(self, builder: Builder, key: float, budget: Budget) -> None:
        """Only the first column has a bound."""
        if self.column == 0 and builder.space.is_whole and key > self.incumbents.bound:
            self.incumbents.bound = min(key, self._key)
            self.incumbents.report(budget)

    def construct(self, wanted: Nodes, budget: Budget) -> None:
        """Consider the greedy placement: a cover of the rows, filled up for the other metrics."""
        builder = Builder(self.space, self._goal, self._limits, budget)
        if builder.is_priced or not self._ignoring_rows(builder, wanted, budget):
            self.cover_and_fill(budget, builder)

    def _ignoring_rows(self, builder: Builder, wanted: Nodes, budget: Budget) -> bool:
        """Consider the goal's own greedy. Return whether that is all, as the rows do not bind."""
        space = builder.space.only(builder.space.sizes[-1])
        openings = [space.fixed, after_fixed(space, wanted)] if len(wanted) else [space.fixed]
        are_kept = [self._consider(builder.filled_up(each, budget), budget) for each in openings]
        return any(are_kept) or not builder.has_rows

    def cover_and_fill(self, budget: Budget, builder: Builder | None = None) -> None:
        builder = builder or Builder(self.space, self._goal, self._limits, budget)
        cover = builder.greedy_cover(budget)
        enough = np.inf if builder.is_priced or len(cover) > len(builder.space.fixed) else 0.0
        found = builder.first_cover(cover, budget.share(0.7).with_rounds(_COVER_ROUNDS), enough)
        if found is None and builder.is_infeasible:
            self._bound_by(builder, np.inf, budget)
        elif found is None and self.incumbents.first_miss is None:
            self.incumbents.first_miss = builder.padded(cover[: builder.space.sizes[-1]])
        elif found is not None and builder.is_priced and builder.filler:
            self._shortest_prefix(builder, found, budget)
        elif found is not None:
            self._consider(builder.filled_up(found, budget), budget)

    def _shortest_prefix(self, builder: Builder, cover: Nodes, budget: Budget) -> None:
        """Add sites to a cover in the greedy's order, until the other requirements are met."""
        space, filler, order = builder.space, builder.filler, cover
        assert filler is not None
        mean = polisher_among([filler]) if np.ptp(builder.price) else None

        def is_met(size: int) -> bool:
            placement = builder.repaired(builder.padded(order[:size]), budget)
            self._consider(placement, budget)
            return placement is not None and self._key <= builder.price[placement].sum() * (
                1 + 1e-9
            )

        failing = size = max(len(cover), space.sizes[0])
        while True:
            if mean:
                order = mean.siting(space, budget).by_value(order, size, builder.price)
            else:
                order = filler.extend(space.only(size), order, None, budget)
            if is_met(size):
                break
            if size >= space.sizes[-1] or budget.expired:
                return
            failing, size = size, min(4 * size, space.sizes[-1])
        bisect_left(range(size), True, failing, key=lambda each: budget.expired or is_met(each))

    def run(self, budget: Budget) -> None:
        goal = self._goal
        builder = Builder(self.space, goal, self._limits, budget)
        if builder.is_priced and not builder.filler:
            return self._by_covers(builder, budget)
        if self.incumbents.best is None:
            self._first_placement(builder, budget)
        if goal is None or self.incumbents.best is None:
            return None
        if mean := polisher_among([goal]):
            return self._by_medians(builder, mean, budget)
        return self._by_levels(goal, budget) if is_built_for(goal) else None

    def _first_placement(self, builder: Builder, budget: Budget) -> None:
        start = NO_NODES if self.incumbents.first_miss is None else self.incumbents.first_miss
        for share in 0.25, 0.9:
            if self._consider(builder.build(start, budget.share(share)), budget):
                return
            builder.covers.raise_bound(
                1.05 * builder.money + 1, budget.share(self.parameters.bound)
            )
            if builder.is_infeasible:
                return self._bound_by(builder, np.inf, budget)

    def _by_covers(self, builder: Builder, budget: Budget) -> None:
        goal, covers = self._goal, builder.covers
        assert goal is not None
        least = covers.cost_of(builder.padded(builder.space.fixed))

        def is_settled(*, raises_bound: bool) -> bool:
            if raises_bound:
                target = min(self._key, 1.05 * builder.money + 1)
                covers.raise_bound(target, budget.share(self.parameters.bound))
            bound = np.inf if builder.is_infeasible else max(covers.bound, least)
            self._bound_by(builder, bound, budget)
            return bound == np.inf or (self._key < np.inf and goal.below(self._key) < bound)

        ceiling = builder.money
        if self.incumbents.best:
            ceiling = min(ceiling, goal.below(self._key))
        due = [budget.remaining * (1 - share) for share in _BOUND_AT]
        for cover in covers.covers(self._start, ceiling, least, budget):
            if cover is not None:
                self._consider(builder.repaired(builder.padded(cover), budget), budget)
            is_due = bool(due) and not budget.repeatable and budget.remaining < due[0]
            due = due[is_due:]
            if is_settled(raises_bound=is_due):
                return
        is_settled(raises_bound=True)

    def _by_medians(self, builder: Builder, mean: MeanDelay, budget: Budget) -> None:
        self._consider(builder.filled_up(self._start, budget), budget)
        for placement in builder.polished(mean, self._start, budget):
            self._consider(builder.repaired(placement, budget), budget)

    def _by_levels(self, goal: Criterion, budget: Budget) -> None:
        """Require a level below the best, by a stride that halves when the level is not met."""
        stride = self.parameters.first_stride
        is_brief = budget.repeatable or len(self.space.candidate) < self.parameters.small_nodes
        for _ in budget.rounds():
            floor = max(goal.least_key, self.incumbents.bound if self.column == 0 else -np.inf)
            if (nearest := goal.below(self._key)) < floor:
                return self._bound_by(Builder(self.space, None, {}, budget), floor, budget)
            level = min(nearest, self._key - stride * (self._key - floor))
            limits = {**self._limits, goal: level}
            builder = Builder(self.space, goal, limits, budget)
            part = budget.share(self.parameters.level if level < nearest else 0.8)
            part = part.with_rounds(self.parameters.few_rounds if is_brief else None)
            if self._consider(builder.build(self._start, part), budget):
                continue
            builder.covers.raise_bound(1.05 * builder.money + 1, budget.share(0.05))
            if builder.is_infeasible:
                self._bound_by(builder, self._key if level == nearest else level, budget)
            if level == nearest and (builder.is_infeasible or not part.expired):
                return None
            stride = stride / 3 if stride > 1e-3 else 0.0
        return None
