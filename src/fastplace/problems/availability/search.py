"""The placement with the least worst or mean unavailability."""

import numpy as np

from fastplace.arrays import Nodes, Reals, Weights
from fastplace.downtime.engine import Engine
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored, best_of
from fastplace.search.optimise import optimise, rough_count
from fastplace.search.space import Listing, Space

_EXACT_STATES, _ROUGH_STATES = 3_000_000, 150_000
_TRIED = 24  # nodes for each slot, on a large network
_FEW_SITES = 100


def summarise(values: Reals, weight: Weights) -> Reals:
    """The worst over the nodes of positive weight, and the weighted mean."""
    return np.array([values[weight > 0].max(), values @ weight / weight.sum()])


class Downtime(Objective):
    """Its keys are lower bounds, from sweeps that leave out the rare states."""

    def __init__(self, engine: Engine, worst: bool, start: Nodes, budget: Budget) -> None:
        self._engine, self._order, self._budget = engine, 1 if worst else -1, budget
        self._weight, self.least = engine.outages.failures.network.column("weight"), 0.0
        if engine.sweep(start, 0.0, budget, _ROUGH_STATES // 10)[1] == 0:
            return
        self.least = 1e-3
        for least in 10.0 ** -np.arange(4, 16):
            low, short_by = engine.sweep(start, least, budget, _ROUGH_STATES)
            if short_by == 1:
                break
            self.least = least
            if short_by < 1e-3 * self.summary(low)[0]:
                break

    def summary(self, values: Reals) -> Reals:
        return summarise(values, self._weight)[:: self._order]

    def _low(self, placement: Nodes) -> Reals:
        """A sweep that fails gives 1, so that the search does not take it for good."""
        if not self._engine.can_sweep:
            return self._engine.plainly(placement, self._budget).high
        low, short_by = self._engine.sweep(placement, self.least, self._budget)
        return low + (short_by == 1)

    def keys(self, sets: Nodes) -> Reals:
        return np.array([self.summary(self._low(each)) for each in sets])

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        """On a large network, try in each slot only some nodes, the worst served most often."""
        if len(space.choices) <= _FEW_SITES:
            return super().improve(space, chosen, generator, budget)
        best = self.score(chosen)
        for slot in generator.permutation(space.free_slots).tolist():
            nodes = space.swaps(best.nodes, slot)
            if budget.expired or not len(nodes):
                continue
            need = (self._low(best.nodes) * self._weight)[nodes] / generator.exponential(
                size=len(nodes)
            )
            nodes = nodes[np.argsort(-need)[:_TRIED]]
            top, changed = (
                best_of(self.swap_keys(best.nodes, slot, nodes), nodes),
                best.nodes.copy(),
            )
            changed[slot] = top.nodes
            best = Scored(top.key, changed) if top.key < best.key else best
        return best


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
            best, proven = _exhaustively(
                engine,
                objective,
                space,
                best,
                budget if method == "exhaustive" else budget.share(0.8),
            )
            if proven or method == "exhaustive":
                return best, proven

    def finished(latest: Scored) -> bool:
        budget.report(latest.key[0])
        return False

    return optimise(
        space, objective, best, budget, method, finished
    ).best.nodes, not space.free_slots
