"""A front on a large network: from the greedy's prefixes, or from its ends and levels between."""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from fastplace.arrays import Nodes
from fastplace.criteria.base import Criterion
from fastplace.criteria.delay import MeanDelay
from fastplace.planning.building import Builder, polisher_among
from fastplace.planning.descent import Descent, is_built_for
from fastplace.planning.incumbents import Incumbents
from fastplace.planning.parameters import PlanParameters
from fastplace.search.budget import Budget
from fastplace.search.space import Space

_MAX_ROWS = 400  # sizes, beyond which only some get a row


@dataclass
class FrontSearch:
    """Offers placements to incumbents that keep a front."""

    incumbents: Incumbents
    space: Space
    parameters: PlanParameters

    @property
    def mean_by_size(self) -> MeanDelay | None:
        """The mean delay, if the front trades it against the number or the cost of the sites."""
        goals = self.incumbents.goals
        has_price = any(each.prices is not None for each in goals)
        is_pair = len(goals) == 2 and has_price and len(self.space.sizes) > 1
        return polisher_among(goals) if is_pair else None

    def _offer_prefixes(self, builder: Builder, order: Nodes, least: int, budget: Budget) -> None:
        """The largest goes first, so that a front which the clock cuts short still has its end."""
        sizes = builder.space.sizes
        wanted = sizes[bisect_left(sizes, least) : bisect_left(sizes, len(order) + 1)]
        step = len(sizes) // _MAX_ROWS + 1
        for index, size in enumerate(dict.fromkeys([*wanted[-1:], *wanted[::step]])):
            if index > 1 and budget.expired:
                return
            if (placement := builder.repaired(order[:size], budget)) is not None:
                self.incumbents.consider(placement, budget)

    def _order(self, builder: Builder, opened: Nodes, size: int, budget: Budget) -> Nodes:
        mean, parameters = self.mean_by_size, self.parameters
        assert mean is not None
        siting = mean.siting(builder.space, budget)
        if len(opened) > len(builder.space.fixed):
            siting = replace(siting, share=siting.share / parameters.front_levels)
        if np.ptp(builder.price):
            return siting.by_value(opened, size, builder.price)
        return siting.medians(opened, size)

    def _builder(self, budget: Budget) -> Builder:
        priced = next(each for each in self.incumbents.goals if each.prices is not None)
        return Builder(self.space, priced, self.incumbents.limits, budget)

    def by_prefixes(self, budget: Budget) -> None:
        """Each prefix of the greedy's order is a row."""
        builder = self._builder(budget)
        few = budget.share(0.5).with_rounds(self.parameters.few_rounds)
        cover = builder.first_cover(builder.greedy_cover(budget), few, 0.0)
        if cover is not None:
            order = self._order(builder, cover, builder.space.sizes[-1], budget)
            self._offer_prefixes(builder, order, len(cover), budget)

    def _anchors(self) -> list[int]:
        """The sizes of some rows, each a step above the one before, and that of the largest."""
        sizes = sorted({len(each.nodes) for each in self.incumbents.archive.members})
        anchors = sizes[:1]
        for size in sizes[1:]:
            if size >= anchors[-1] * self.parameters.size_step or size == sizes[-1]:
                anchors.append(size)
        return anchors

    def _polished(self, mean: MeanDelay, size: int, budget: Budget) -> Nodes:
        """The row that is nearest to a size, with less delay at no more cost."""
        rows = (each.nodes for each in self.incumbents.archive.members)
        best = min(rows, key=lambda each: abs(len(each) - size))
        limits = dict(self.incumbents.limits)
        for goal in self.incumbents.goals:
            if goal.prices is not None:
                limits[goal] = goal.level_with(goal.prices[best].sum())
        builder = Builder(self.space.only(len(best)), mean, limits, budget)
        return [best, *builder.polished(mean, best, budget)][-1]

    def polish_sizes(self, mean: MeanDelay, budget: Budget) -> None:
        """Polish a size, extend it greedily to the next, and so on."""
        builder, anchors = self._builder(budget), self._anchors()
        for index, size in enumerate(anchors):
            if budget.expired:
                return
            placement = self._polished(mean, size, budget.share(0.8 / (len(anchors) - index)))
            following = max([len(placement), *anchors[index + 1 : index + 2]])
            order = self._order(builder, placement, following, budget)
            self._offer_prefixes(builder, order, len(placement), budget)

    @property
    def _aim(self) -> Criterion:
        """The goal that is lowered, while the level of another is required."""
        goals = self.incumbents.goals
        priced = (each for each in goals if each.prices is not None)
        return polisher_among(goals) or next(priced, goals[0])

    def _solve(
        self, goals: list[Criterion], levels: dict[Criterion, float], budget: Budget
    ) -> None:
        """Lower some goals in order, from the best row that meets the levels."""
        budget = budget.silent(self.parameters.few_rounds if budget.repeatable else None)
        limits = dict(self.incumbents.limits)
        for criterion, level in levels.items():
            limits[criterion] = min(limits.get(criterion, np.inf), level)
        part = Incumbents(goals, limits, budget)
        for answer in self.incumbents.answers():
            if all(answer.figures[each].low <= level for each, level in levels.items()):
                part.adopt(answer)
        descent = Descent(part, self.space, self.parameters)
        descent.cover_and_fill(budget.share(0.7))
        descent.run(budget.share(0.9))
        for answer in part.answers():
            self.incumbents.consider(answer.placement, budget, last=True)

    def by_levels(self, budget: Budget) -> None:
        """Require a level of one goal in the widest gap of the front, again and again."""
        incumbents, aim = self.incumbents, self._aim
        stepped = [each for each in incumbents.goals if each is not aim and is_built_for(each)]
        tried: dict[Criterion, list[float]] = {each: [] for each in stepped}
        for index in budget.rounds():
            if not (stepped and incumbents.best and is_built_for(aim)):
                return
            goal = stepped[index % len(stepped)]
            keys = incumbents.archive.keys[:, incumbents.goals.index(goal)]
            if tried[goal]:
                known = np.unique([*keys, *tried[goal]])
                if len(known) == 1:
                    return
                widest = np.argmax(np.diff(np.sqrt(np.maximum(known - goal.least_key, 0))))
                level = known[widest : widest + 2].mean()
            else:
                level = goal.level_with(keys.min())  # this end has not met the aim yet
            tried[goal].append(level)
            share = 1 / max(self.parameters.front_levels - index, 2)
            if budget.remaining < budget.time_limit / 100:
                share = 1
            self._solve([aim], {goal: level}, budget.share(share))
