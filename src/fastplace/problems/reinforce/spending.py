"""The best value of one metric that some money buys, and then the least that it costs."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals, number
from fastplace.catalogue import Unit
from fastplace.problems.reinforce import curve
from fastplace.problems.reinforce.catalogue import NONE
from fastplace.problems.reinforce.offers import Purchase
from fastplace.problems.reinforce.requirements import Demands
from fastplace.problems.reinforce.search import Assessed, Reinforcement
from fastplace.search.budget import Budget
from fastplace.search.greedy import Greedy, divisors_of
from fastplace.search.local import Objective
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_PHASES = Phases(bound=0.2, greedy=0.6, descent=0.85)
_INFINITE = 1e200  # stands for an infinite key, so that any other is a gain
_ANY_GUARANTEE = -1.0
_FEW_OFFERS = 3000  # which can all be built at once


class Spending(NamedTuple):
    """The best plan that was found, if any, with the goal's key."""

    found: Assessed | None
    key: float
    bound: float  # on the key of a better plan within the money; infinite if there is none


class _Additions(Objective):
    """The change in the goal's key, if some columns are added to a plan."""

    def __init__(
        self, search: Reinforcement, demands: Demands, base: Assessed, budget: Budget
    ) -> None:
        self._search = search
        self._demands = demands
        self._base = base.plan
        self._budget = budget
        self._key = min(demands.key_of(base.inspection), _INFINITE)
        self.bought = search.catalogue.columns(base.plan)

    def plan(self, columns: Nodes) -> Purchase:
        chosen = np.append(self.bought, columns)
        return self._search.catalogue.purchase(chosen, self._base.placement, self._search.generator)

    def keys(self, sets: Nodes) -> Reals:
        keys = np.full((len(sets), 1), np.inf)
        for row, columns in zip(keys, sets, strict=True):
            if self._budget.expired:
                break
            inspection = self._search.inspect(self.plan(columns), self._budget)
            if not inspection.missed:
                row[0] = min(self._demands.key_of(inspection), _INFINITE) - self._key
        return keys


def _add_greedily(
    search: Reinforcement, demands: Demands, base: Assessed, money: float, budget: Budget
) -> None:
    """Add what gains most for its price, and then try the same with what gains most."""
    catalogue, objective = search.catalogue, _Additions(search, demands, base, budget)
    is_single = ~catalogue.free & ((catalogue.site == NONE) | (catalogue.hardens == NONE))
    is_single[objective.bought] = False
    left = (money - base.cost) * (1 + 1e-12)
    count = int((np.cumsum(np.sort(catalogue.cost[is_single])) <= left).sum())
    if count == 0:
        return
    sizes = range(1, count + 1)
    space = replace(Space.of(1, is_single), other_sizes=sizes, price=catalogue.cost, money=left)
    started = budget.elapsed
    objective.keys(np.flatnonzero(is_single)[None, :1])
    seconds = max(budget.elapsed - started, 1e-3)
    divisors = divisors_of(space)
    for index, divisor in enumerate(divisors):
        part = budget.share(0.7 if divisors[index + 1 :] else 1)
        part.threads = 1  # each plan builds its own model, in Python
        prefixes = Greedy(space, objective, divisor, seconds, part).sets(search.generator)
        if best := min(prefixes, key=lambda each: each.key, default=None):
            search.assess(objective.plan(best.nodes), _ANY_GUARANTEE, budget.at_least(seconds=0.2))


def _least_key(search: Reinforcement, demands: Demands, money: float, budget: Budget) -> float:
    """A bound on the key. If no purchase can do harm, it is the key with everything bought."""
    goal, catalogue = demands.optimized, search.catalogue
    is_affordable = catalogue.cost <= money
    if demands.only_gains(goal) and not catalogue.free.any() and is_affordable.sum() <= _FEW_OFFERS:
        everything = catalogue.purchase(np.flatnonzero(is_affordable), NO_NODES, search.generator)
        if catalogue.offers.cost(everything) <= money and not budget.has_side_constraints:
            search.assess(everything, _ANY_GUARANTEE, budget)
        unbound = replace(search, demands=replace(demands, levels={}, ceiling=math.inf))
        (found,) = unbound.inspect(everything, budget).figures.values()
        return found.low
    if goal.info.maximize:
        return -goal.context.failures.total if goal.info.unit is Unit.WEIGHT else -math.inf
    return -math.inf if goal.info.unit is Unit.OWN else 0.0


def _descend(search: Reinforcement, demands: Demands, money: float, budget: Budget) -> Spending:
    """Require a better value than the best so far, until no plan has one."""
    goal, rounds = demands.optimized, budget.rounds()
    best, key, level = None, math.inf, 0
    bound = _least_key(search, demands, money, budget.during(_PHASES.bound).silent())
    while True:
        if plans := search.within(money):
            is_open = all(demands.key_of(each.inspection) > bound for each in plans)
            if is_open and not (best or search.method == "ilp" or budget.has_side_constraints):
                _add_greedily(search, demands, plans[0], money, budget.during(_PHASES.greedy))
            best = min(search.within(money), key=lambda each: demands.key_of(each.inspection))
            key = demands.key_of(best.inspection)
            demands.ceiling = goal.below(min(key, _INFINITE))
            search.plans.clear()
            budget.report(goal.sign * key, number(goal.sign * bound), certain=best.proven)
        if best and demands.ceiling < bound:
            return Spending(best, key, math.inf)
        if next(rounds, None) is None:
            return Spending(best, key, bound)
        is_found, least = search.probe(_ANY_GUARANTEE, money, level, budget.silent())
        if least == math.inf:
            return Spending(best, key, math.inf)
        level = 0 if is_found else level + 1


def _cheapened(search: Reinforcement, best: Assessed, budget: Budget) -> Assessed:
    """Leave out what is not needed, the dearest first, and then search for a cheaper plan."""
    catalogue = search.catalogue
    search.plans.append(best)
    bought = catalogue.columns(best.plan)
    for column in (
        () if budget.has_side_constraints else bought[np.argsort(-catalogue.cost[bought])]
    ):
        if budget.expired or catalogue.cost[column] == 0:
            break
        rest = catalogue.purchase(bought[bought != column], best.plan.placement, search.generator)
        search.assess(rest, _ANY_GUARANTEE, budget)
        bought = catalogue.columns(search.plans[-1].plan)
    curve.cheapest(search, _ANY_GUARANTEE, best.cost, budget.silent(rounds=40))
    return min(search.within(best.cost), key=lambda each: (not each.proven, each.cost))


def best_for_goal(search: Reinforcement, money: float, budget: Budget) -> Spending:
    demands = search.demands
    assert demands is not None
    found, key, bound = _descend(search, demands, money, budget.during(_PHASES.descent))
    if found is None or key == math.inf:
        return Spending(found, key, bound)
    as_good = replace(demands, ceiling=demands.optimized.level_with(key))
    cheapest = _cheapened(replace(search, demands=as_good, last=found.plan), found, budget.silent())
    return Spending(cheapest, demands.key_of(cheapest.inspection), bound)
