"""Proofs that no placement is better: by ILP, or by evaluating all that satisfy the cuts."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fastplace.arrays import Nodes
from fastplace.catalogue import Unit
from fastplace.criteria.base import Criterion
from fastplace.errors import NoIlp
from fastplace.planning.building import affordable
from fastplace.planning.incumbents import Incumbents
from fastplace.search.budget import UNLIMITED, Budget, OutOfTime
from fastplace.search.space import Listing, Space

_FIRST_BATCHES = 4
_MAX_BATCH = 16_384
_PAST_TIES = 2e-6  # relative; beyond a solver's tolerance, or each tie would come up in turn


def better_at(incumbents: Incumbents, column: int) -> dict[Criterion, float]:
    """The limits of a placement that ties with the best up to a column, and wins there."""
    if incumbents.best is None or incumbents.is_front or column >= len(incumbents.columns):
        return {}
    keys = dict(zip(incumbents.columns[: column + 1], incumbents.best.key, strict=False))
    limits = {criterion: criterion.level_with(key) for criterion, key in keys.items()}
    last = incumbents.columns[column]
    return limits | {last: last.below(keys[last])}


def _is_settled(incumbents: Incumbents, column: int) -> bool:
    if incumbents.best is None or incumbents.is_front:
        return False
    if column == 0 and incumbents.columns:
        return incumbents.columns[0].below(incumbents.best.key[0]) < incumbents.bound
    return column >= len(incumbents.columns)


def _list(incumbents: Incumbents, space: Space, column: int, batches: int, budget: Budget) -> bool:
    """Go through up to so many batches, and return whether that was all."""
    listing = Listing(incumbents.restrict(space, better_at(incumbents, column)))
    width = int(np.clip(2**21 // len(space.candidate), 4, _MAX_BATCH))
    for _, batch in zip(range(batches), listing.batches(budget, width), strict=False):
        if not incumbents.offer(batch, budget):
            return False
        if _is_settled(incumbents, column):
            return True
    return listing.complete


def _narrows(criterion: Criterion) -> bool:
    return type(criterion).restrict is not Criterion.restrict


def _of_each_size(incumbents: Incumbents, space: Space, column: int) -> Iterator[Space]:
    """One space for each size that can still win a column, as the best placement changes."""
    most, known = space.sizes[-1], None
    for size in space.sizes:
        if incumbents.best is not known:
            known = incumbents.best
            most = affordable(space, better_at(incumbents, column)).sizes[-1]
        if size > most:
            return
        yield space.only(size)


def by_listing(incumbents: Incumbents, space: Space, budget: Budget, most: float = np.inf) -> int:
    """Return how many columns of keys are proven best. Listings restart as more is learnt."""
    for column in range(incumbents.width):
        listed: set[int] = set()
        narrows = not incumbents.is_front or bool(incumbents.limits) or most < np.inf
        batches = _FIRST_BATCHES if narrows else UNLIMITED
        is_complete = False
        while not (is_complete or _is_settled(incumbents, column)):
            is_complete = True
            for each in _of_each_size(incumbents, space, column):
                if each.size in listed:
                    continue
                if budget.expired or batches > 4 * most:
                    return column
                if _list(incumbents, each, column, batches, budget):
                    listed.add(each.size)
                else:
                    is_complete = False
            batches *= 8
        if incumbents.best is None or incumbents.is_front:
            break
        if not _is_settled(incumbents, column) and not _narrows(incumbents.columns[column]):
            break  # every placement that could win a later column was listed too
    return incumbents.width


def _solve(
    incumbents: Incumbents,
    space: Space,
    column: int,
    met: list[Nodes],
    budget: Budget,
    step: float = _PAST_TIES,
) -> bool | None:
    """Consider a placement that the ILP takes for better. Return whether it has one, if known."""
    from fastplace.search.siting import SitingModel

    further = better_at(incumbents, column)
    model = SitingModel("plan", incumbents.restrict(space, further), budget)
    model.minimise(0)
    for criterion in incumbents.criteria:
        limit = min(incumbents.limits.get(criterion, np.inf), further.get(criterion, np.inf))
        is_aim = criterion in incumbents.columns[column : column + 1]
        if is_aim and criterion in further and criterion.info.unit is Unit.DELAY:
            limit = min(limit, further[criterion] - step * abs(limit))
        key = criterion.constrain(model, limit)
        if is_aim and key is not None:
            model.minimise(key)
    for placement in met:
        model.exclude(placement)
    outcome = model.solve()
    if outcome.infeasible:
        return False
    if not outcome.solved:  # a solver can fail where the step leaves a tie right at its tolerance
        may_retry = step > 0 and not budget.expired
        return _solve(incumbents, space, column, met, budget, 0.0) if may_retry else None
    met.append(model.placement())
    incumbents.consider(met[-1], budget)
    return True


def by_ilp(incumbents: Incumbents, whole: Space, budget: Budget) -> int:
    """Return how many columns of keys are proven best."""
    met: dict[int, list[Nodes]] = defaultdict(list)
    for column in range(incumbents.width):
        for space in _of_each_size(incumbents, whole, column):
            found: bool | None = True
            try:
                while found and not _is_settled(incumbents, column):
                    found = _solve(incumbents, space, column, met[space.size], budget)
            except OutOfTime:
                found = None
            if found is None:
                return column
        if incumbents.best is None:
            break
    return incumbents.width


def front_by_ilp(incumbents: Incumbents, space: Space, budget: Budget) -> bool:
    """Take the best plan, and then ask for a better second goal. Return whether none is left."""
    if len(incumbents.goals) > 2:
        raise NoIlp("the ILP finds a front of two goals only; use another method")
    second, limits = incumbents.goals[1], dict(incumbents.limits)
    while True:
        step = Incumbents(
            incumbents.goals, limits, budget.silent(), tie_break=incumbents.columns[-1]
        )
        if by_ilp(step, space, budget.silent()) < step.width:
            return False
        if step.best is None:
            return True
        incumbents.consider(step.best.nodes, budget)
        limits[second] = second.below(step.best.key[1])
