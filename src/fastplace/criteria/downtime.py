"""The worst node's minutes a year without control."""

import threading

import numpy as np

from fastplace import catalogue
from fastplace.arrays import Nodes, Reals
from fastplace.criteria.base import Assessment, Criterion
from fastplace.criteria.context import MetricContext
from fastplace.downtime.engine import EXACT, Engine
from fastplace.downtime.objective import Downtime
from fastplace.downtime.outages import MINUTES
from fastplace.errors import InputError
from fastplace.search.budget import Budget
from fastplace.search.local import rounded


class WorstDowntime(Criterion):
    """The worst node's downtime. Its keys are lower bounds from the likely failures."""

    info = catalogue.DOWNTIME
    effort = 6
    learns = True

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        if context.outages is None:
            raise InputError(f"{self.name} is not counted here; plan and availability count it")
        self._outages = context.outages()
        self._counted = self._outages.failures.network.column("weight") > 0
        self._engines: dict[int, Engine] = {}  # by quorum
        self._memory = threading.local()
        self._objectives: dict[int, Downtime] = {}

    def _engine(self, size: int) -> Engine:
        quorum = self._outages.failures.needed(size)
        if quorum not in self._engines:
            outages = self._outages.sized(max(size, quorum))
            self._engines[quorum] = Engine(outages, self.context.budget, memory=self._memory)
        return self._engines[quorum]

    def _worst(self, unavailability: Reals) -> float:
        return MINUTES * float(unavailability[self._counted].max(initial=0))

    def prepare(self, placement: Nodes) -> None:
        quorum = self._outages.failures.needed(len(placement))
        if quorum not in self._objectives and self._counted.any():
            engine, budget = self._engine(len(placement)), self.context.budget
            self._objectives[quorum] = Downtime(engine, True, placement, budget)

    def _low(self, placement: Nodes, limit: float) -> float:
        """A sweep of the likely states alone dismisses most placements."""
        engine, budget = self._engine(len(placement)), self.context.budget
        objective = self._objectives.get(self._outages.failures.needed(len(placement)))
        if objective is None or budget.expired:
            return 0.0
        for least in (0.05 * limit / MINUTES, objective.least):
            if objective.least <= least < 1:
                low, short_by = engine.sweep(placement, least, budget)
                if short_by == 0 or self._worst(low) > limit or least == objective.least:
                    return self._worst(low)
        return 0.0

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        return np.array([self._low(*each) for each in zip(sets, limits, strict=True)])

    def tied(self, keys: Reals) -> Reals:
        return rounded(keys, 10)

    def assess(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        if self._outages.failures.needed(len(placement)) > len(placement):
            return Assessment(MINUTES, MINUTES, MINUTES)
        low, high = map(self._worst, self._engine(len(placement)).intervals(placement, budget))
        return Assessment(high, high if high - low <= EXACT * low else low, high)
