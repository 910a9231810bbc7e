"""The least average or worst delay to controller, or average delay between controllers."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.delays.feasibility import Tightest, decide_by_ilp, settle, tighten
from fastplace.delays.kernels.medians import lower_total_delay, new_nearest_sites
from fastplace.delays.kernels.statistics import AVG_CC, AVG_SC, MAX_SC
from fastplace.delays.matrix import SLACK, Delays
from fastplace.delays.median_tree import MedianTree
from fastplace.search.budget import Budget, stream
from fastplace.search.local import Objective, Scored
from fastplace.search.optimise import exhaust, optimise
from fastplace.search.phases import Phases
from fastplace.search.space import Decision, Space

GOALS = {"avg-sc": [AVG_SC, AVG_CC], "avg-cc": [AVG_CC, AVG_SC], "max-sc": [MAX_SC, AVG_SC]}
_PHASES = Phases(decision=0.2, opening=0.1, local=0.3, ilp=0.7, branch_and_bound=0.85)
_SMALL = 150  # nodes, up to which the ILP is worth a try


class BoundedSolution(NamedTuple):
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
            sites = new_nearest_sites(matrix, chosen, space.coverage(chosen), self._delays.longest)
            kicks = 2 * space.rules.size
            lower_total_delay(matrix, space.rules, sites, kicks, stream(generator), budget.stop)
            chosen = sites.best
            if len(matrix) > _SMALL:  # exact ties, which the kernel does not break, are rare here
                return self.score(chosen)
        return super().improve(space, chosen, generator, budget)


def _by_tree(delays: Delays, space: Space, start: Nodes, budget: Budget) -> BoundedSolution:
    objective = DelayObjective(delays, "avg-sc")
    tree = MedianTree.on_matrix(delays, space, start)

    def improve(sites: Nodes) -> Nodes:
        near = space.near(sites, budget.generator(), budget)
        if near is None:
            return tree.best
        return objective.improve(space, near, budget.generator(), budget).nodes

    others = max(len(delays.matrix) - space.size, 1)
    bound = tree.search(budget.scaled(1 / others), improve)
    return BoundedSolution(tree.best, bound / others)


def decider(method: str, budget: Budget) -> Callable[[Space, Nodes], Decision]:
    """How a method answers whether a space holds a placement."""

    def decide(space: Space, hint: Nodes) -> Decision:
        if budget.expired:
            return Decision(None, False)
        if method == "ilp":
            return decide_by_ilp(space, budget)
        if method == "exhaustive":
            return space.decide(budget)
        if method == "auto":
            return settle(space, budget.during(_PHASES.decision), hint, effort=3)
        found = space.near(hint, budget.generator(), budget.during(_PHASES.decision), 20_000)
        return Decision(found, found is not None)

    return decide


def least_radius(
    delays: Delays, anywhere: Space, start: Nodes, budget: Budget, method: str
) -> Tightest:
    def space_at(radius: float) -> Space:
        return delays.restrict(anywhere, max_sc=radius)

    report = partial(budget.report, phase="bisection")
    found = tighten(delays, space_at, MAX_SC, start, decider(method, budget), report)
    # What is left of the time goes to the one question that matters: is any less possible?
    while method == "auto" and found.bound * SLACK < found.value and not budget.repeatable:
        decision = settle(space_at(found.value / SLACK**2), budget, found.placement, effort=9)
        if decision.found is None:
            return found._replace(bound=found.value) if decision.settled else found
        radius = float(delays.measure(decision.found[None])[0, MAX_SC])
        found = Tightest(decision.found, radius, found.bound)
        report(found.value, found.bound)
    return found


def least_delay(
    delays: Delays, anywhere: Space, goal: str, start: Nodes, budget: Budget, method: str = "auto"
) -> BoundedSolution:
    """Minimise over the placements of a space that meet the bounds, from one that does."""
    space, objective, bound = delays.restrict(anywhere), DelayObjective(delays, goal), 0.0

    def search(method: str, start: Nodes, budget: Budget) -> BoundedSolution:
        def finished(best: Scored) -> bool:
            budget.report(best.key[0], bound, phase=method)
            return not any(best.key) or 0 < best.key[0] <= bound * SLACK

        best, proven = optimise(space, objective, start, budget, method, finished)
        return BoundedSolution(best.nodes, np.inf if proven else bound)

    if goal == "max-sc" and method != "genetic":
        start, radius, bound = least_radius(delays, anywhere, start, budget, method)
        tight = delays.restrict(anywhere, max_sc=radius)
        shorter = DelayObjective(delays, "avg-sc").improve(tight, start, budget.generator(), budget)
        return BoundedSolution(shorter.nodes, bound)
    if method == "ilp":
        from fastplace.delays.ilp import least_average

        return BoundedSolution(*least_average(delays, space, goal, start, budget))
    if method != "auto":
        return search(method, start, budget)
    best, proven = exhaust(space, objective, start, len(delays.matrix) + space.size**2, budget)
    if proven:
        return BoundedSolution(best.nodes, np.inf)
    if len(delays.matrix) <= _SMALL and not budget.repeatable:
        start = search("local", best.nodes, budget.during(_PHASES.local).with_rounds(30)).placement
        start, bound = least_delay(delays, anywhere, goal, start, budget.during(_PHASES.ilp), "ilp")
        return BoundedSolution(start, bound) if bound == np.inf else search("local", start, budget)
    start = search("local", best.nodes, budget.during(_PHASES.opening).with_rounds(4)).placement
    # A bound takes many passes over the matrix, which a short limit better spends on search.
    if goal == "avg-sc" and budget.affords(30 * delays.matrix.size):
        start, bound = _by_tree(delays, space, start, budget.during(_PHASES.branch_and_bound))
    return BoundedSolution(start, bound) if bound == np.inf else search("local", start, budget)
