"""The ILP of Santos, de Sousa and Mas Machuca for the least average delay."""

import contextlib
import itertools
import math
from typing import Any

import numpy as np

from fastplace.arrays import Distances, Nodes, Weights
from fastplace.delays.matrix import SLACK, Delays
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.milp import Expression, total
from fastplace.search.siting import SitingModel
from fastplace.search.space import Space


def _delay_of(model: SitingModel, delays: Distances, most: float) -> Expression:
    """The delay of one node to its controller, given those to all nodes."""
    hosts = model.space.candidate.copy()
    hosts[model.space.fixed] = True
    served = {site: model.real("served", 1) for site in np.flatnonzero((delays <= most) & hosts)}
    model.require("has_a_controller", total(served.values()) == 1)
    for site, share in served.items():
        model.require("served_by_a_controller", share <= model.sited[site])
    return total(float(delays[site]) * share for site, share in served.items())


def total_delay(model: SitingModel, matrix: Distances, weight: Weights, most: float) -> Expression:
    """The weighted sum of the delays to controller, none of which may be above `most`."""
    nodes = np.flatnonzero(weight)
    return total([float(weight[node]) * _delay_of(model, matrix[node], most) for node in nodes])


def worst_delay(model: SitingModel, matrix: Distances, weight: Weights, most: float) -> Expression:
    """The largest of those delays, among the nodes that weigh something."""
    radius = model.real("worst_delay")
    for node in np.flatnonzero(weight):
        model.require("within_worst_delay", _delay_of(model, matrix[node], most) <= radius)
    return radius


def total_between(model: SitingModel, matrix: Distances, most: float) -> Expression:
    """The sum over the pairs of controllers, none of which may be further apart than `most`."""
    terms = []
    partners = {site: list[Any]() for site in np.flatnonzero(model.space.candidate)}
    for u, v in itertools.combinations(partners, 2):
        if matrix[u, v] <= most:
            both = model.real("both", 1)
            for end in (u, v):
                model.require("needs_both", both <= model.sited[end])
                partners[end].append(both)
            terms.append(float(matrix[u, v]) * both)
    for site, pairs in partners.items():  # implies the paper's (8), with a far better relaxation
        model.require("pairs_with_all", total(pairs) == (model.space.size - 1) * model.sited[site])
    return total(terms)


class DelayModel(SitingModel):
    """Distances are shares of the diameter, so that solver tolerances mean the same anywhere."""

    def __init__(self, delays: Delays, space: Space, budget: Budget) -> None:
        super().__init__("delay", space, budget)
        self.unit = (delays.diameter or 1.0) / 1000
        self._matrix = delays.matrix / self.unit
        self._max_cc = delays.max_cc

    def total_sc(self, max_sc: float) -> Expression:
        weight = np.ones(len(self._matrix))
        return total_delay(self, self._matrix, weight, max_sc * SLACK / self.unit)

    def worst_sc(self, max_sc: float) -> Expression:
        weight = np.ones(len(self._matrix))
        return worst_delay(self, self._matrix, weight, max_sc * SLACK / self.unit)

    def total_cc(self) -> Expression:
        return total_between(self, self._matrix, self._max_cc * SLACK / self.unit)


def least_average(
    delays: Delays, space: Space, goal: str, start: Nodes, budget: Budget
) -> tuple[Nodes, float]:
    """Minimise one average, then the other. The bound is infinite once the first is proven."""
    count, bound = space.size, 0.0
    divisor = max(len(delays.matrix) - count if goal == "avg-sc" else math.comb(count, 2), 1)

    def first_sum(placement: Nodes) -> float:
        rows = delays.matrix[placement]
        return rows.min(axis=0).sum() if goal == "avg-sc" else rows[:, placement].sum() / 2

    with contextlib.suppress(OutOfTime):
        model = DelayModel(delays, space, budget)
        builders = [lambda: model.total_sc(delays.max_sc), model.total_cc]
        first, second = builders if goal == "avg-sc" else builders[::-1]
        model.minimise(objective := first())
        outcome = model.solve(model.starting_at(start))
        if outcome.solved and first_sum(model.placement()) <= first_sum(start):
            start = model.placement()
        # Against a far larger diameter, a small sum is lost in the solver's tolerances.
        if not (outcome.solved and outcome.proven) or 0 < first_sum(start) < model.unit / 10:
            reported = min(outcome.bound - 1e-4, 1e9) if outcome.solved else 0.0
            return start, max(reported * model.unit / divisor, 0.0)
        bound, least = math.inf, first_sum(start)
        model.require("stays_least", objective <= least * SLACK / model.unit + 1e-6)
        model.minimise(second())
        outcome = model.solve(model.starting_at(start))
        if outcome.solved and first_sum(model.placement()) <= least * SLACK:
            start = model.placement()
    return start, bound
