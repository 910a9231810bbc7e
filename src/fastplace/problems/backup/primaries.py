"""The first phase: the fewest primaries that reach the least worst delay to controller."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.feasibility import no_placement
from fastplace.delays.kernels.statistics import AVG_SC
from fastplace.delays.large import LargeDelays
from fastplace.delays.least import DelayObjective, decider, least_radius
from fastplace.delays.matrix import SLACK, Delays
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.optimise import optimise
from fastplace.search.space import Listing, Space

_KEPT = 2000


class Primaries(NamedTuple):
    placements: Nodes  # by rising average delay
    total: int  # of those found, which may be more than those kept
    first_proven: bool  # the radius, the size and the first placement
    all_proven: bool


def _least_radius(
    delays: Delays, spaces: list[Space], wanted: Nodes, budget: Budget, method: str
) -> tuple[Nodes, float, bool]:
    """A larger placement replaces a smaller one only if it is strictly better."""
    best, radius, proven = NO_NODES, delays.max_sc * SLACK**2, True
    for index, space in enumerate(spaces):
        if radius == 0 and len(best):
            break
        phase = budget.share(min(2 / (len(spaces) - index), 1.0)).silent()
        tighter = delays.restrict(space, max_sc=radius / SLACK**2)
        start, settled = decider(method, phase)(tighter, best if len(best) else wanted)
        proven &= settled
        if start is not None:
            best, radius, bound = least_radius(delays, space, start, phase, method)
            proven &= bound * SLACK >= radius
    if len(best) == 0:
        raise no_placement(delays, spaces[-1], budget) if proven else OutOfTime
    return best, radius, proven


def _list_by_search(delays: Delays, space: Space, start: Nodes, budget: Budget) -> Primaries:
    listing, kept, count = Listing(space), start[None][:0], 0
    phase = budget.share(0.5)
    for _, batch in zip(range(100), listing.batches(phase, 2048), strict=False):
        kept, count = np.concatenate([kept, batch]), count + len(batch)
        kept = kept[np.argsort(delays.keys(kept)[:, AVG_SC], kind="stable")[:_KEPT]]
    if not listing.complete:
        objective, phase = DelayObjective(delays, "avg-sc"), budget.silent(rounds=10)
        best = optimise(space, objective, start, phase, "local").best
        if len(kept) == 0 or best.key[0] < objective.score(kept[0]).key[0]:
            kept, count = np.vstack([best.nodes, kept]), count + 1
    return Primaries(kept, count, listing.complete, listing.complete and count == len(kept))


def _list_by_ilp(
    delays: Delays, space: Space, start: Nodes, radius: float, budget: Budget
) -> Primaries:
    from fastplace.delays.ilp import DelayModel

    found: list[Nodes] = []
    complete = False
    try:
        model = DelayModel(delays, space, budget)
        model.minimise(model.total_sc(radius))
        while (outcome := model.solve()).solved and outcome.proven and len(found) < _KEPT:
            found.append(model.placement())
            model.exclude(found[-1])
        complete = outcome.infeasible
    except OutOfTime:
        pass
    return Primaries(np.array(found or [start]), max(len(found), 1), bool(found), complete)


def choose_primaries(
    delays: Delays | LargeDelays, spaces: list[Space], wanted: Nodes, budget: Budget, method: str
) -> Primaries:
    """Choose among spaces of rising size. Without a matrix, take the largest."""
    if isinstance(delays, LargeDelays):
        best = delays.least_radius(spaces[-1], wanted, budget.silent()).placement
        return Primaries(best[None], 1, False, False)
    method = method if method == "ilp" else "auto"
    best, radius, proven = _least_radius(delays, spaces, wanted, budget.share(0.6), method)
    space = delays.restrict(replace(spaces[0], size=len(best)), max_sc=radius)
    if method == "ilp":
        found = _list_by_ilp(delays, space, best, radius, budget)
    else:
        found = _list_by_search(delays, space, best, budget)
    return found if proven else found._replace(first_proven=False, all_proven=False)
