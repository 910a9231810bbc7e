"""The most that some money buys, the least that a guarantee costs, and the curve between them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from fastplace.failures.precision import common_step
from fastplace.problems.reinforce.search import Assessed, Reinforcement
from fastplace.search.budget import Budget
from fastplace.search.phases import Phases
from fastplace.search.thresholds import Verdict, climb, from_both_sides

_CHEAPER = 1e-6  # costs this close, relatively, are equal
_PHASES = Phases(most=0.9, saving=0.1, aiming_high=0.3, step=0.6, its_value=0.3)


class Step(NamedTuple):
    found: Assessed
    bound: float  # on what its money buys
    is_cheapest: bool = True


@dataclass
class _BudgetProber:
    search: Reinforcement
    money: float
    bounds: list[float]  # which two probers have in common
    share: float
    budget: Budget
    effort: int = 0

    def margin(self, value: float) -> float:
        return self.search.failures.margin(value)

    @property
    def floor(self) -> float:
        values = [each.worst.value for each in self.search.within(self.money)]
        return self.search.failures.up_to(max(values)) if values else -1.0

    @property
    def bound(self) -> float:
        return min(self.bounds)

    def restart(self, *, afresh: bool) -> None:
        pass

    def probe(self, threshold: float, level: int) -> Verdict:
        self.effort += 1
        found, least = self.search.probe(
            threshold, self.money, level, self.budget.share(self.share)
        )
        if least == math.inf:
            self.bounds.append(self.search.highest_cap(threshold))
            return Verdict.REFUTED
        return Verdict.FOUND if found else Verdict.OPEN


def most(search: Reinforcement, money: float, budget: Budget) -> float:
    """Search for the best plan within the money. Return a bound: negative if there is none."""
    bounds = [search.failures.intact]
    below = _BudgetProber(search, money, bounds, 1, budget)
    above = _BudgetProber(search, money, bounds, _PHASES.aiming_high.share, budget)
    lifted = from_both_sides(below, above, stride=0)
    steady = climb(below, stride=0)
    for _ in budget.rounds():
        if below.bound <= below.floor:
            break
        is_wide = below.bound - below.floor > 16 * below.margin(below.floor) and below.floor >= 0
        next(lifted if is_wide and search.method == "auto" else steady)
        if best := search.best(money):
            budget.report(best.worst.value, below.bound, certain=best.proven)
    return below.bound


def cheapest(
    search: Reinforcement, above: float, money: float, budget: Budget
) -> tuple[Assessed | None, bool]:
    """The cheapest plan found that is worth more than `above`, and whether that is proven."""
    prices = search.catalogue.cost
    step = common_step(prices) if len(prices) else 1.0
    rounds = budget.rounds()
    least, level = 0.0, 0
    while True:
        reaching = [each for each in search.within(money) if each.worst.value > above]
        best = min(reaching, key=lambda each: (each.cost, not each.proven), default=None)
        limit = money if best is None else best.cost - max(step * (1 - 1e-6), _CHEAPER * best.cost)
        if least > limit or least == math.inf or (best and best.cost == 0):
            return best, True
        if next(rounds, None) is None:
            return best, False
        found, cost = search.probe(above, limit, level, budget, cheapest=True)
        least = max(least, cost)
        level = 0 if found else level + 1


def within(search: Reinforcement, money: float, budget: Budget) -> tuple[Step | None, float]:
    """The best that the money buys, for as little as time allows to find, and a bound."""
    bound = most(search, money, budget.during(_PHASES.most))
    if (best := search.best(money)) is None:
        return None, bound
    above = search.failures.just_below(best.worst.value)
    cheapest(search, above, money, budget.during(_PHASES.saving).silent(rounds=40))
    return Step(search.best(money) or best, bound), bound


def steps(
    search: Reinforcement, above: float, last: float, money: float, budget: Budget
) -> tuple[list[Step], bool]:
    """The least cost of each value up to `last`. Also return whether the curve is proven whole."""
    found: list[Step] = []
    while not found or found[-1].found.worst.value <= last:
        plan, proven = cheapest(search, above, money, budget.during(_PHASES.step).silent())
        if plan is None:
            return found, proven
        if proven and plan.worst.value <= last:  # the next step's proof spares `most` its own
            better = search.failures.up_to(plan.worst.value)
            cheapest(search, better, money, budget.during(_PHASES.its_value).silent())
        bound = most(search, plan.cost, budget.during(_PHASES.its_value).silent())
        found.append(Step(search.best(plan.cost, above) or plan, bound, proven))
        above = max(found[-1].found.worst.value, plan.worst.value)
        above += search.failures.margin(above) + 1e-300
    return found, True
