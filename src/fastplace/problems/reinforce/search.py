"""Propose a plan, attack it, and require of the next one what this one lacked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.attacks.adversary import Challenge, FullAdversary
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.worst import worst_attack
from fastplace.catalogue import CUT_OFF, SURVIVORS
from fastplace.failures.model import FailureModel
from fastplace.problems.reinforce.catalogue import Catalogue, Requirement, SideRow
from fastplace.problems.reinforce.cuts import Separation
from fastplace.problems.reinforce.offers import Purchase
from fastplace.problems.reinforce.proposals import Proposal, Proposer
from fastplace.problems.reinforce.requirements import Demands, Inspection
from fastplace.search.budget import Budget
from fastplace.search.phases import Phases

_CUTS_PER_ROUND = 16
_PHASES = Phases(confirmation=0.3, ilp=0.6)


class Assessed(NamedTuple):
    plan: Purchase
    failures: FailureModel  # of the reinforced network
    worst: ScoredAttack
    cost: float
    inspection: Inspection | None

    @property
    def proven(self) -> bool:
        meets_demands = self.inspection is None or self.inspection.is_proven
        return meets_demands and self.worst.is_proven(self.failures)


class Band(NamedTuple):
    """The plans that have one quorum."""

    quorum: int
    least_cost: float
    rows: list[SideRow]


@dataclass
class Reinforcement:
    failures: FailureModel  # in which a majority is not yet settled
    catalogue: Catalogue
    attack_size: int
    demands: Demands | None
    method: str
    last: Purchase
    generator: np.random.Generator

    def __post_init__(self) -> None:
        self.plans: list[Assessed] = []  # those that meet the demands, and were attacked to the end
        self._separation = Separation(self.catalogue, self.failures, self.attack_size)
        self._rows: list[Requirement] = []
        self._sides = list(self.demands.known_rows()) if self.demands else []
        self._refuted: list[tuple[int, float, float]] = []  # a quorum, a threshold and the money

    def _attacks(
        self, failures: FailureModel, placement: Nodes, threshold: float, budget: Budget
    ) -> Challenge:
        if not len(failures.targets):
            value = failures.value(placement, NO_NODES)
            return Challenge(ScoredAttack(NO_NODES, value, value), [])
        size = min(self.attack_size, len(failures.targets))
        if self.method == "ilp":
            problem = Interdiction.against(failures, [placement], size)
            return Challenge(worst_attack(problem, budget.silent(), "ilp"), [])
        adversary = FullAdversary(failures, size, [], budget)
        found = adversary.challenge(placement, threshold, min(threshold, 0.0), budget)
        worst = found.worst
        if worst.value > threshold and not worst.is_proven(failures):
            phase = budget.during(_PHASES.confirmation)
            return Challenge(adversary.confirm(placement, worst, phase), found.breaches)
        return found

    def _model_of(self, plan: Purchase, budget: Budget) -> FailureModel:
        base = self.failures
        if len(plan.hardened) == len(plan.links) == 0:
            return base
        asked = {"measure": "pairs" if base.pairs else "nodes", "target": base.target}
        network = self.catalogue.offers.applied(base.network, plan)
        return FailureModel.of(network, asked | base.parameters, budget.at_least(seconds=0.1))

    def guarantee(self, plan: Purchase, budget: Budget) -> float | None:
        """What a plan guarantees whatever the demands, if that can be proven."""
        model = self._model_of(plan, budget)
        if model.needed(len(plan.controllers)) > len(plan.controllers):
            return 0.0
        failures = model.sized(len(plan.controllers))
        worst = self._attacks(failures, plan.controllers, -1.0, budget).worst
        return worst.value if model.is_complete and worst.is_proven(failures) else None

    def inspect(self, plan: Purchase, budget: Budget) -> Inspection:
        assert self.demands is not None
        return self.demands.inspect(self._model_of(plan, budget), plan, budget.silent())

    def _row_for(
        self, demands: Demands, inspection: Inspection, plan: Purchase
    ) -> Requirement | SideRow:
        """A miss of the survivors, or of what is cut off, gives a cut like that of an attack."""
        missed, limit = inspection.missed, inspection.limit
        assert missed is not None
        failures = inspection.context.failures.sized(len(plan.controllers))
        attack = inspection.figures[missed].attack
        if missed.info is SURVIVORS:
            most = np.nextafter(-limit, -np.inf)
            return self._separation.requirement(failures, plan, attack, most)._replace(cap=-np.inf)
        # On another network the same group or disk may take more nodes, and so cut off less.
        may_take_more = failures.disasters or (failures.group_count and len(plan.hardened))
        if missed.info is CUT_OFF and not may_take_more:
            return self._separation.less_cut_off(failures, plan, attack, limit)
        return demands.row_for(inspection, plan)

    def assess(self, plan: Purchase, threshold: float, budget: Budget) -> Assessed:
        self.last = plan
        model = self._model_of(plan, budget)
        failures = model.sized(len(plan.controllers))
        worst, breaches, thorough = self._attacks(failures, plan.controllers, threshold, budget)
        if not model.is_complete:
            worst = worst._replace(bound=0.0)
        found = Assessed(plan, failures, worst, self.catalogue.offers.cost(plan), None)
        cut_at = max(threshold, failures.up_to(worst.value))
        attacks = [worst.attack, *breaches[:_CUTS_PER_ROUND]]
        rows = (self._separation.requirement(failures, plan, each, cut_at) for each in attacks)
        self._rows += {(row.columns.tobytes(), row.demand): row for row in rows}.values()
        if not (worst.is_proven(failures) or (thorough and worst.value > threshold)):
            return found
        inspection = self.demands.inspect(model, plan, budget.silent()) if self.demands else None
        if not (self.demands and inspection and inspection.missed):
            self.plans.append(found._replace(inspection=inspection))
        elif isinstance(row := self._row_for(self.demands, inspection, plan), SideRow):
            self._sides.append(row)
        else:
            self._rows.append(row)
        return found

    def within(self, money: float) -> list[Assessed]:
        return [each for each in self.plans if each.cost <= money * (1 + 1e-12)]

    def best(self, money: float, above: float = -1.0) -> Assessed | None:
        """The best plan so far. A guarantee goes before a better-looking estimate."""
        return max(
            self.within(money),
            key=lambda each: (each.worst.value > above, each.proven, each.worst.value, -each.cost),
            default=None,
        )

    def highest_cap(self, threshold: float) -> float:
        return max([-1.0, *(row.cap for row in self._rows if row.cap <= threshold)])

    def _bands(self) -> Iterator[Band]:
        catalogue, given = self.catalogue, self.catalogue.space.size
        prices = np.sort(catalogue.offers.controller[~np.isnan(catalogue.offers.controller)])
        first, last = (self.failures.needed(given + each) for each in (0, len(prices)))
        if first == last:
            yield Band(first, 0.0, [])
            return
        paid = catalogue.paid.astype(float)
        for quorum in range(first, last + 1):
            fewest = max(2 * quorum - 2 - given, 0)
            rows = [SideRow(paid, 2 * quorum - 1 - given), SideRow(-paid, -fewest)]
            yield Band(quorum, float(prices[:fewest].sum()), rows)

    def _propose_in(
        self, band: Band, threshold: float, money: float, level: int, cheapest: bool, budget: Budget
    ) -> tuple[Purchase | None, float]:
        catalogue, sides = self.catalogue, self._sides + band.rows
        if budget.has_side_constraints:  # with any side row, no column is dropped as dominated
            sides.append(SideRow(np.zeros(len(catalogue.cost)), 0))
        rows = [row for row in self._rows if row.cap <= threshold and row.quorum <= band.quorum]
        proposer = Proposer(catalogue, rows, sides, money, budget)

        def plan_of(proposal: Proposal) -> Purchase | None:
            if proposal.chosen is None:
                return None
            plan = catalogue.purchase(proposal.chosen, self.last.placement, self.generator)
            columns = catalogue.columns(plan)
            fits = all(row.values[columns].sum() <= row.most + 1e-9 for row in sides)
            return plan if fits else None

        if self.method != "ilp":
            start = catalogue.columns(self.last)
            if level and sides:  # the walk does not see them, so let chance lead it elsewhere
                start = self.generator.permutation(len(catalogue.cost))[: len(start) + 1]
            walk = proposer.by_breeding if self.method == "genetic" else proposer.by_walking
            plan = plan_of(walk(start, min(2.0**level, 30), budget))
            if plan or self.method != "auto":
                return plan, 0.0
        phase = budget if self.method == "ilp" else budget.during(_PHASES.ilp)
        proposal = proposer.by_ilp(phase, cheapest=cheapest)
        return plan_of(proposal), proposal.least_cost

    def probe(
        self, threshold: float, money: float, level: int, budget: Budget, *, cheapest: bool = False
    ) -> tuple[bool, float]:
        """Try a plan that no known attack holds to the threshold.

        Return whether there was one, and a bound on the cost of any: infinite if there is none.
        """
        found, least = False, math.inf
        for band in self._bands():
            if band.least_cost > money * (1 + 1e-12):
                break
            if any(q == band.quorum and t <= threshold and m >= money for q, t, m in self._refuted):
                continue
            if found or budget.expired:
                return found, min(least, band.least_cost)
            plan, cost = self._propose_in(band, threshold, money, level, cheapest, budget)
            least = min(least, max(cost, band.least_cost))
            if cost > 0:  # a solver's bound is good to a little less than a millionth
                self._refuted.append((band.quorum, threshold, min(cost * (1 - 5e-7), money)))
            if plan and not budget.expired:
                self.assess(plan, threshold, budget)
                found = True
        return found, least
