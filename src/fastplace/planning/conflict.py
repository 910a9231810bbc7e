"""Which requirements cannot be met together, how near each can come, and what would do."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

from fastplace.arrays import NO_NODES
from fastplace.criteria.base import Criterion
from fastplace.planning.incumbents import AssessedPlacement, Incumbents, Limits
from fastplace.planning.search import PlanSearch
from fastplace.search.budget import Budget
from fastplace.search.space import Space


class Conflict(NamedTuple):
    """Requirements that no placement meets together."""

    best: dict[Criterion, float | None]  # the key that the others in the conflict allow
    is_proven: bool  # that the set is least, and each value best


def _solve(goals: list[Criterion], limits: Limits, space: Space, budget: Budget) -> PlanSearch:
    planner = PlanSearch(Incumbents(goals, limits, budget), space, NO_NODES, budget)
    planner.run("auto", budget.plain())
    return planner


def is_feasible(limits: Limits, space: Space, budget: Budget) -> bool:
    return _solve([], limits, space, budget.silent()).incumbents.best is not None


def least_conflict(limits: Limits, space: Space, budget: Budget) -> Conflict:
    """Drop each requirement without which the rest still conflict, the dearest to test first."""
    kept = dict(limits)
    best: dict[Criterion, float | None] = {}
    proven = True
    for index, criterion in enumerate(sorted(limits, key=lambda each: -each.effort)):
        rest = {each: kept[each] for each in kept if each is not criterion}
        planner = _solve([], rest, space, budget.share(0.6 / (len(limits) - index)).silent())
        if planner.is_finished and planner.incumbents.best is None:
            kept = rest
        else:
            proven &= planner.incumbents.best is not None and planner.incumbents.is_proven
    for index, criterion in enumerate(kept):
        rest = {each: kept[each] for each in kept if each is not criterion}
        planner = _solve([criterion], rest, space, budget.share(1 / (len(kept) - index)).silent())
        answers = planner.incumbents.answers()
        best[criterion] = answers[0].figures[criterion].key if answers else None
        proven &= planner.is_finished and planner.incumbents.is_proven
    return Conflict(best, proven)


def least_loosening(
    limits: Limits, conflict: Collection[Criterion], space: Space, budget: Budget
) -> AssessedPlacement | None:
    """A placement that misses as few requirements as possible, each by as little as possible.

    The requirements that are given up become goals, in their order. One must be of the conflict.
    """
    for count in range(1, len(limits) + 1):
        for loosened in itertools.combinations(limits, count):
            if set(loosened).isdisjoint(conflict):
                continue
            if budget.expired:
                return None
            rest = {each: limit for each, limit in limits.items() if each not in loosened}
            planner = _solve(list(loosened), rest, space, budget.share(0.5).silent())
            if (answers := planner.incumbents.answers()) and answers[0].is_proven:
                return answers[0]
    return None
