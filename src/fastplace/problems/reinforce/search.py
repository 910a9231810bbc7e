"""Propose a plan, attack it, and require of the next one what this one lacked."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.attacks.adversary import Challenge, FullAdversary
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.worst import worst_attack
from fastplace.defence.search import opening
from fastplace.failures.model import FailureModel
from fastplace.problems.reinforce.cuts import Catalogue, Purchase, Requirement
from fastplace.problems.reinforce.proposals import Proposal, Proposer
from fastplace.search.budget import Budget

CHEAPER = 1e-6  # costs this close, relatively, are equal
_CUTS_PER_ROUND = 16


class Assessed(NamedTuple):
    plan: Purchase
    failures: FailureModel  # of the reinforced network
    worst: ScoredAttack
    cost: float

    @property
    def proven(self) -> bool:
        return self.worst.value <= self.worst.bound + self.failures.margin(self.worst.bound)


class Reinforcement:
    def __init__(
        self, failures: FailureModel, catalogue: Catalogue, method: str, solver: Any, budget: Budget
    ) -> None:
        self.failures, self.catalogue, self._method, self._solver = (
            failures,
            catalogue,
            method,
            solver,
        )
        self._rows, self._generator = list[Requirement](), budget.generator()
        self.plans: list[Assessed] = []  # those whose worst attack was searched for to the end
        self._last = Purchase(
            np.zeros(0, np.int64), opening(catalogue.space, failures, None, NO_NODES, budget)[1]
        )
        self._effort = 1.0

    def _attacks(
        self, failures: FailureModel, placement: Nodes, threshold: float, budget: Budget
    ) -> Challenge:
        if not len(failures.targets):
            value = failures.value(placement, NO_NODES)
            return Challenge(
                ScoredAttack(NO_NODES, value, value), [NO_NODES] * (value <= threshold)
            )
        size = min(self.catalogue.size, len(failures.targets))
        if self._method == "ilp":
            worst = worst_attack(
                Interdiction.against(failures, [placement], size),
                budget.aside(),
                "ilp",
                self._solver,
            )
            return Challenge(worst, [])
        adversary = FullAdversary(failures, size, [], budget)
        found = adversary.challenge(placement, threshold, min(threshold, 0.0), budget)
        worst = found.worst
        if worst.value > threshold and worst.value > worst.bound + failures.margin(worst.bound):
            return Challenge(adversary.confirm(placement, worst, budget.share(0.3)), found.breaches)
        return found

    def assess(self, plan: Purchase, threshold: float, budget: Budget) -> Assessed:
        base, offers = self.failures, self.catalogue.offers
        asked = {
            "measure": "pairs" if base.pairs else "nodes",
            "target": base.target,
            **base.parameters,
        }
        failures = FailureModel.of(offers.applied(base.network, plan.bought), asked, budget).sized(
            len(plan.placement)
        )
        worst, breaches, thorough = self._attacks(failures, plan.placement, threshold, budget)
        found, self._last = (
            Assessed(plan, failures, worst, float(offers.cost[plan.bought].sum())),
            plan,
        )
        if found.proven or (thorough and worst.value > threshold):
            self.plans.append(found)
        threshold = max(threshold, worst.value + failures.margin(worst.value))
        rows = (
            self.catalogue.requirement(failures, plan, each, threshold)
            for each in [worst.attack, *breaches[:_CUTS_PER_ROUND]]
        )
        self._rows += {(row.columns.tobytes(), row.demand): row for row in rows}.values()
        return found

    def best(self, money: float, above: float = -1.0) -> Assessed:
        """The best plan so far. A guarantee goes before a better-looking estimate."""
        affordable = (each for each in self.plans if each.cost <= money * (1 + 1e-12))
        return max(
            affordable,
            key=lambda each: (each.worst.value > above, each.proven, each.worst.value, -each.cost),
        )

    @property
    def placement(self) -> Nodes:
        return self._last.placement

    def start(self, placement: Nodes | None, budget: Budget) -> Assessed:
        """Assess the plan that buys nothing."""
        plan = self._last if placement is None else self._last._replace(placement=placement)
        return self.assess(plan, -1.0, budget)

    def _probe(
        self, threshold: float, money: float, budget: Budget, *, cheapest: bool = False
    ) -> Proposal:
        """Try one plan within the money that no known attack holds to the threshold."""
        proposer = Proposer(
            self.catalogue, [row for row in self._rows if row.cap <= threshold], money, budget
        )
        proposal, start = Proposal(None, 0.0), self.catalogue.columns(self._last)
        if self._method != "ilp":
            walk = proposer.by_breeding if self._method == "genetic" else proposer.by_walking
            proposal = walk(start, self._effort, budget)
        if proposal.chosen is None and self._method in ("auto", "ilp"):
            proposal = proposer.by_ilp(
                budget.share(1 if self._method == "ilp" else 0.6), self._solver, cheapest=cheapest
            )
        if proposal.chosen is not None and not budget.expired:
            self.assess(
                self.catalogue.purchase(proposal.chosen, self._last.placement, self._generator),
                threshold,
                budget,
            )
        stuck = proposal.chosen is None and proposal.least_cost < math.inf
        self._effort = min(2 * self._effort, 30) if stuck else 1.0
        return proposal

    def most(self, money: float, budget: Budget) -> float:
        """Search for the best plan within the money, and return a bound on its value."""
        bound, height = self.failures.intact, 0.5
        for round_ in budget.rounds():
            value = max(each.worst.value for each in self.plans if each.cost <= money * (1 + 1e-12))
            if bound <= (floor := value + self.failures.margin(value)):
                break
            # Now and then aim high: that finds large gains, and lowers the bound if it is refuted.
            wide = bound - floor > 16 * self.failures.margin(value)
            lifted = wide and round_ % 4 == 3 and self._method == "auto"
            threshold = floor + lifted * height * (bound - floor)
            proposal = self._probe(threshold, money, budget.share(0.3) if lifted else budget)
            if proposal.least_cost == math.inf:
                bound = min(bound, max(row.cap for row in self._rows if row.cap <= threshold))
            elif lifted and proposal.chosen is None:
                height = (1 + height) / 2
            budget.report(value, bound)
        return bound

    def cheapest(self, above: float, money: float, budget: Budget) -> tuple[Assessed | None, bool]:
        """The cheapest plan found that is worth more than `above`, and whether that is proven."""
        least = 0.0
        for round_ in itertools.chain(budget.rounds(), [None]):
            reaching = [
                each
                for each in self.plans
                if each.worst.value > above and each.cost <= money * (1 + 1e-12)
            ]
            best = min(reaching, key=lambda each: (each.cost, not each.proven), default=None)
            limit = (
                money
                if best is None
                else best.cost - (1 if self.catalogue.offers.hardens else CHEAPER * best.cost)
            )
            if least > limit or least == math.inf or (best and best.cost == 0):
                return best, True
            if round_ is not None:
                least = max(least, self._probe(above, limit, budget, cheapest=True).least_cost)
        return best, False
