"""Unavailability as an objective for placements."""

import numpy as np

from fastplace.arrays import Nodes, Reals, Weights
from fastplace.downtime.engine import Engine
from fastplace.search.budget import Budget
from fastplace.search.local import Objective

_ROUGH_STATES = 150_000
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
        keys = np.ones((len(sets), 2))  # for those that time leaves out
        for index, placement in enumerate(sets):
            if not self._budget.is_late_for(len(self._weight)):
                keys[index] = self.summary(self._low(placement))
        return keys

    def tried(
        self, nodes: Nodes, chosen: Nodes, slot: int, generator: np.random.Generator
    ) -> Nodes:
        """On a large network only some, and the worst served most often."""
        if len(nodes) <= _FEW_SITES or self._budget.is_late_for(len(self._weight)):
            return nodes[:_FEW_SITES]
        need = (self._low(chosen) * self._weight)[nodes] / generator.exponential(size=len(nodes))
        return nodes[np.argsort(-need)[:_TRIED]]
