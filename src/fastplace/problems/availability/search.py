"""The placement with the least worst or mean unavailability."""

import numpy as np

from fastplace.arrays import Nodes
from fastplace.downtime.engine import Engine
from fastplace.downtime.objective import Downtime
from fastplace.search.budget import Budget
from fastplace.search.local import Scored
from fastplace.search.optimise import optimise, rough_count
from fastplace.search.space import Listing, Space

_EXACT_STATES = 3_000_000


def _exhaustively(
    engine: Engine, objective: Downtime, space: Space, best: Nodes, budget: Budget
) -> tuple[Nodes, bool]:
    """A lower bound dismisses most placements. Only the rest are swept in full."""
    low, short_by = engine.sweep(best, 0.0, budget, _EXACT_STATES)
    record, listing, settled = objective.summary(low)[0], Listing(space), short_by == 0

    def exact(placement: Nodes) -> float:
        if objective.summary(engine.sweep(placement, 0.05 * record, budget)[0])[0] >= record:
            return record
        low, short_by = engine.sweep(placement, 0.0, budget)
        return objective.summary(low)[0] if short_by == 0 else np.nan

    for batch in listing.batches(budget, 256) if settled else ():
        for placement, value in zip(batch, budget.map(exact, batch), strict=True):
            settled &= not np.isnan(value)
            best, record = (placement, value) if value < record else (best, record)
    return best, bool(settled and listing.complete)


def least_downtime(
    engine: Engine, space: Space, start: Nodes, worst: bool, method: str, budget: Budget
) -> tuple[Nodes, bool]:
    """Return the best placement found, and whether it is proven best."""
    engine.reorder(budget.share(0.1))
    objective, best = Downtime(engine, worst, start, budget), start
    if method in ("auto", "exhaustive"):
        best = objective.improve(space, start, budget.generator(), budget.share(0.2)).nodes
        few = budget.affords(rough_count(space, best) * 300 * len(space.candidate), 2)
        if method == "exhaustive" or few:
            phase = budget if method == "exhaustive" else budget.share(0.8)
            best, proven = _exhaustively(engine, objective, space, best, phase)
            if proven or method == "exhaustive":
                return best, proven

    def watch(latest: Scored) -> None:
        budget.report(latest.key[0])

    found, proven = optimise(space, objective, best, budget, method, watch)
    return found.nodes, proven
