"""The first goal's own engine, which gives a bound and a placement that may meet all else."""

from collections.abc import Sequence

import numpy as np

from fastplace.arrays import Nodes
from fastplace.delays.feasibility import settle
from fastplace.planning.incumbents import Incumbents
from fastplace.search.budget import Budget
from fastplace.search.space import Space


def _sizes(incumbents: Incumbents, space: Space, most: int) -> tuple[Sequence[int], bool]:
    """The sizes to solve for, and whether the best placement has one of them."""
    if all(each.is_monotone for each in [incumbents.goals[0], *incumbents.limits]):
        return space.sizes[-1:], True
    if len(space.sizes) <= most:
        return space.sizes[::-1], True
    return [space.sizes[-1], space.sizes[0]], False


def by_engine(
    incumbents: Incumbents,
    whole: Space,
    start: Nodes,
    method: str,
    budget: Budget,
    *,
    most_sizes: int,
    is_alone: bool,
) -> None:
    """If it `is_alone`, the engine knows every requirement, so its values can be reported."""
    goal = incumbents.goals[0]
    goal.context.is_symmetric = len(incumbents.criteria) == 1
    sizes, has_best = _sizes(incumbents, whole, most_sizes)
    bounds = []
    for index, size in enumerate(sizes):
        part = budget.share(1 / (len(sizes) - index))
        part = part if is_alone and len(sizes) == 1 else part.silent()
        space = incumbents.restrict(whole.only(size))
        hint = goal.hint(space, start)
        first, settled = settle(space, part, hint, effort=4 if part.repeatable else 9)
        if first is None:
            bounds.append(np.inf if settled else -np.inf)
            continue
        placement, key = goal.solve_alone(space, first, method, part)
        bounds.append(goal.assess(placement, np.inf, budget).low if key == np.inf else key)
        if space.holds(placement):  # an engine without a matrix knows no rules
            incumbents.consider(placement, budget, last=is_alone)
    if has_best:
        incumbents.bound = max(incumbents.bound, min(bounds))
