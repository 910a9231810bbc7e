"""The ILP of Santos, de Sousa and Mas Machuca for the least average delay."""

import itertools
import math
from typing import Any

import numpy as np

from fastplace.arrays import Nodes
from fastplace.delays.matrix import SLACK, Delays
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.milp import Expression, total
from fastplace.search.siting import SitingModel
from fastplace.search.space import Space


class DelayModel(SitingModel):
    """Distances are shares of the diameter, so that solver tolerances mean the same anywhere."""

    def __init__(self, delays: Delays, space: Space, budget: Budget, solver: Any = None) -> None:
        super().__init__("delay", space, budget, solver)
        self._delays, self.unit = delays, (delays.diameter or 1.0) / 1000

    def total_sc(self, max_sc: float) -> Expression:
        terms = []
        for row in self._delays.matrix:
            sites = np.flatnonzero((row <= max_sc * SLACK) & self.space.candidate)
            served = {site: self.real("served", 1) for site in sites}
            self.require("has_a_controller", total(served.values()) == 1)
            for site, share in served.items():
                self.require("served_by_a_controller", share <= self.sited[site])
                terms.append(row[site] / self.unit * share)
        return total(terms)

    def total_cc(self) -> Expression:
        matrix, sites = self._delays.matrix, np.flatnonzero(self.space.candidate)
        terms, partners = [], {site: list[Any]() for site in sites}
        for u, v in itertools.combinations(sites, 2):
            if matrix[u, v] <= self._delays.max_cc * SLACK:
                both = self.real("both", 1)
                for end in (u, v):
                    self.require("needs_both", both <= self.sited[end])
                    partners[end].append(both)
                terms.append(matrix[u, v] / self.unit * both)
        for (
            site,
            pairs,
        ) in partners.items():  # implies the paper's (8), with a far better relaxation
            self.require("pairs_with_all", total(pairs) == (self.space.size - 1) * self.sited[site])
        return total(terms)


def least_average(
    delays: Delays, space: Space, goal: str, start: Nodes, budget: Budget, solver: Any
) -> tuple[Nodes, float]:
    """Minimise one average, then the other. The bound is infinite once the first is proven."""
    count, bound = space.size, 0.0
    divisor = max(len(delays.matrix) - count if goal == "avg-sc" else math.comb(count, 2), 1)

    def first_sum(placement: Nodes) -> float:
        rows = delays.matrix[placement]
        return rows.min(axis=0).sum() if goal == "avg-sc" else rows[:, placement].sum() / 2

    try:
        model = DelayModel(delays, space, budget, solver)
        builders = [lambda: model.total_sc(delays.max_sc), model.total_cc]
        first, second = builders if goal == "avg-sc" else builders[::-1]
        model.minimise(objective := first())
        outcome = model.solve(model.starting_at(start))
        if outcome.solved and first_sum(model.placement()) <= first_sum(start):
            start = model.placement()
        # Against a far larger diameter, a small sum is lost in the solver's tolerances.
        if not (outcome.solved and outcome.proven) or 0 < first_sum(start) < model.unit / 10:
            return start, max(
                min(outcome.bound - 1e-4, 1e9) * model.unit / divisor, 0.0
            ) * outcome.solved
        bound, least = math.inf, first_sum(start)
        model.require("stays_least", objective <= least * SLACK / model.unit + 1e-6)
        model.minimise(second())
        if (
            model.solve(model.starting_at(start)).solved
            and first_sum(model.placement()) <= least * SLACK
        ):
            start = model.placement()
    except OutOfTime:
        pass
    return start, bound
