"""The least average SC delay, average CC delay or maximum SC delay."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.delays.feasibility import Tightest, decide_by_ilp, settle, tighten
from fastplace.delays.kernels.medians import lower_total_delay, new_nearest_sites, site_savings
from fastplace.delays.kernels.statistics import AVG_CC, AVG_SC, MAX_SC
from fastplace.delays.matrix import SLACK, Delays
from fastplace.search.budget import Budget, stream
from fastplace.search.local import Objective, Scored
from fastplace.search.optimise import exhaust, optimise
from fastplace.search.space import Decision, Space
from fastplace.search.subgradient import ascend

GOALS = {"avg-sc": [AVG_SC, AVG_CC], "avg-cc": [AVG_CC, AVG_SC], "max-sc": [MAX_SC, AVG_SC]}
_SMALL = 150  # nodes, up to which the ILP is worth a try


class Least(NamedTuple):
    placement: Nodes
    bound: float  # infinite once the placement is proven best


class DelayObjective(Objective):
    def __init__(self, delays: Delays, goal: str) -> None:
        self._delays, self._goal = delays, goal

    def keys(self, sets: Nodes) -> Reals:
        return self._delays.keys(sets)[:, GOALS[self._goal]]

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        matrix = self._delays.matrix
        if self._goal == "avg-sc":
            sites = new_nearest_sites(matrix, chosen, space.coverage(chosen), self._delays.diameter)
            kicks = 2 * space.rules.size
            lower_total_delay(matrix, space.rules, sites, kicks, stream(generator), budget.stop)
            chosen = sites.best
            if len(matrix) > _SMALL:  # exact ties, which the kernel does not break, are rare here
                return self.score(chosen)
        return super().improve(space, chosen, generator, budget)


def _median_bound(delays: Delays, space: Space, best: Nodes, budget: Budget) -> tuple[float, Nodes]:
    """Relax the assignments and the CC bound. Return a bound, and the sites that it favours."""
    matrix, limit, savings = delays.matrix, delays.max_sc * SLACK, np.empty(len(delays.matrix))
    favoured = [best]

    def relax(prices: Reals) -> tuple[float, Reals]:
        site_savings(matrix, prices, limit, savings)
        free = space.choices[np.argsort(-savings[space.choices], kind="stable")[: space.rules.size]]
        favoured[0] = np.concatenate([space.fixed, free])
        served = (matrix[favoured[0]] <= np.minimum(prices, limit)).sum(axis=0)
        return prices.sum() - savings[favoured[0]].sum(), 1.0 - served

    nearest, bound = matrix[best].min(axis=0), 0.0
    integral = bool((delays.network.require_lengths() % 1 == 0).all())
    for bound in ascend(relax, nearest, nearest.sum(), budget):
        bound = np.ceil(bound - 1e-6) if integral else bound
        if bound * SLACK >= nearest.sum():
            break
    return max(bound, 0.0) / max(len(matrix) - space.size, 1), favoured[0]


def decider(method: str, budget: Budget, solver: Any = None) -> Callable[[Space, Nodes], Decision]:
    """How a method answers whether a space holds a placement."""

    def decide(space: Space, hint: Nodes) -> Decision:
        if budget.expired:
            return Decision(None, False)
        if method == "ilp":
            return decide_by_ilp(space, budget, solver)
        if method == "exhaustive":
            return space.decide(budget)
        if method == "auto":
            return settle(space, budget.share(0.3), hint, effort=4)
        found = space.near(hint, budget.generator(), budget.share(0.2), 20_000)
        return Decision(found, found is not None)

    return decide


def least_radius(
    delays: Delays, anywhere: Space, start: Nodes, budget: Budget, method: str, solver: Any = None
) -> Tightest:
    def space_at(radius: float) -> Space:
        return delays.restrict(anywhere, max_sc=radius)

    return tighten(delays, space_at, MAX_SC, start, decider(method, budget, solver), budget.report)


def least_delay(
    delays: Delays,
    anywhere: Space,
    goal: str,
    start: Nodes,
    budget: Budget,
    method: str = "auto",
    solver: Any = None,
) -> Least:
    """Minimise over the placements of a space that meet the bounds, from one that does."""
    space, objective, bound = delays.restrict(anywhere), DelayObjective(delays, goal), 0.0

    def finished(best: Scored) -> bool:
        budget.report(best.key[0], bound)
        return not any(best.key) or 0 < best.key[0] <= bound * SLACK

    def search(method: str, start: Nodes, budget: Budget) -> Nodes:
        return optimise(space, objective, start, budget, method, finished).best.nodes

    if goal == "max-sc" and method != "genetic":
        start, radius, bound = least_radius(delays, anywhere, start, budget, method, solver)
        tight = delays.restrict(anywhere, max_sc=radius)
        shorter = DelayObjective(delays, "avg-sc").improve(tight, start, budget.generator(), budget)
        return Least(shorter.nodes, bound)
    if method == "ilp":
        from fastplace.delays.ilp import least_average

        return Least(*least_average(delays, space, goal, start, budget, solver))
    if method != "auto":
        best, proven = optimise(space, objective, start, budget, method, finished)
        return Least(best.nodes, np.inf if proven else bound)
    best, proven = exhaust(space, objective, start, len(delays.matrix) + space.size**2, budget)
    if proven:
        return Least(best.nodes, np.inf)
    if len(delays.matrix) <= _SMALL and not budget.repeatable:
        start = search("local", best.nodes, budget.share(0.3).aside(rounds=30))
        start, bound = least_delay(delays, anywhere, goal, start, budget.share(0.7), "ilp")
        return Least(start if bound == np.inf else search("local", start, budget), bound)
    start = search("local", best.nodes, budget.share(0.1).aside(rounds=4))
    # A bound takes many passes over the matrix, which a short limit better spends on search.
    if goal == "avg-sc" and budget.affords(30 * delays.matrix.size):
        bound, favoured = _median_bound(delays, space, start, budget.share(0.6))
        if (near := space.near(favoured, budget.generator(), budget)) is not None:
            rival = objective.improve(space, near, budget.generator(), budget)
            start = rival.nodes if rival.key < objective.score(start).key else start
    return Least(search("local", start, budget), bound)
