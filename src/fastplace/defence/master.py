"""What a placement search has learnt: its cuts, its best placements and its bound."""

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.adversary import Adversary, ScoredPlacement
from fastplace.attacks.interdiction import ScoredAttack
from fastplace.defence.cuts import CutPool
from fastplace.defence.splits import Splits
from fastplace.defence.twins import Twins
from fastplace.search.budget import Budget
from fastplace.search.space import Space


class Master:
    phase = "opening"  # of the search that is at work

    def __init__(
        self, space: Space, adversary: Adversary, budget: Budget, *, twins: bool = True
    ) -> None:
        self.space = space
        self.adversary = adversary
        self._budget = budget if space.is_whole else budget.unbounded()
        self.failures = failures = adversary.failures
        # The best placement whose worst attack is proven, and a better-looking one whose is not.
        self.proven: ScoredPlacement | None = None
        self.tentative: ScoredPlacement | None = None
        everywhere = np.flatnonzero(space.candidate).astype(np.int32)
        self.bound = failures.value(everywhere, adversary.attacks[0])
        self.min_max_attack = adversary.attacks[0]
        # Delay bounds, lists of attacks and groups can tell twins apart.
        symmetric = twins and adversary.size is not None and not failures.group_count
        symmetric &= len(space.rows) == len(space.compatible) == 0
        alike = Twins(failures.network, space.choices) if symmetric else None
        self.cuts = CutPool(failures, adversary.size, budget.rng(), alike)
        self.splits = Splits(failures, space.size, may_move=adversary.size is not None)

    @property
    def guarantee(self) -> float:
        return self.proven.scored.value if self.proven else 0.0

    @property
    def leader(self) -> ScoredPlacement:
        plan = self.tentative or self.proven
        assert plan is not None
        return plan

    @property
    def floor(self) -> float:
        """A placement is of interest only if it is worth more than this."""
        if not (self.tentative or self.proven):
            return -1.0
        return self.failures.up_to(self.leader.scored.value)

    @property
    def closed(self) -> bool:
        return self.bound <= self.floor

    def above(self, threshold: float) -> Space:
        return self.cuts.above(self.space, threshold)

    def refute(self, threshold: float) -> None:
        """Record that `above(threshold)` is empty: every placement falls to one of its cuts."""
        cap = max(self.cuts.highest_cap(threshold), self.splits.highest_cap(threshold))
        self.limit_to(cap)

    def limit_to(self, bound: float) -> None:
        """Record that no placement is worth more than a bound."""
        self.bound = min(self.bound, bound)
        self._report()

    def concede(self, attack: Nodes, value: float) -> None:
        """Record that no placement keeps more than this value under an attack."""
        if value < self.bound:
            self.bound, self.min_max_attack = value, attack
            self._report()

    def consider(self, placement: Nodes, threshold: float, budget: Budget) -> None:
        """Attack a placement, keep it if it is the best, and cut it off if it is not above."""
        floor = self.floor
        budget.count(1)
        scored, breaches, thorough = self.adversary.challenge(
            placement, max(threshold, floor), floor, budget
        )
        if self.tentative:
            known = self.adversary.recall(self.tentative.placement, budget)[0]
            self.revise(self.tentative.scored.merged(known))
        if thorough:
            self.enter(ScoredPlacement(placement, scored))
        threshold = max(threshold, self.floor)
        for attack in breaches or ([scored.attack] if scored.value <= threshold else []):
            if not budget.expired:
                self.bound = min(self.bound, self.cuts.add(placement, attack, threshold))
                self.splits.add(placement, attack, threshold)

    def enter(self, plan: ScoredPlacement) -> None:
        value = plan.scored.value
        if not plan.scored.is_proven(self.failures):
            self.tentative = plan if value > self.floor else self.tentative
        elif self.proven is None or value > self.proven.scored.value:
            self.proven = plan
            if self.tentative and self.tentative.scored.value <= self.failures.up_to(value):
                self.tentative = None
        self._report()

    def revise(self, scored: ScoredAttack) -> None:
        """Take in a new worst attack on the tentative placement."""
        assert self.tentative is not None
        plan, self.tentative = ScoredPlacement(self.tentative.placement, scored), None
        self.enter(plan)

    def _report(self) -> None:
        value = (self.proven or self.leader).scored.value
        self._budget.report(value, self.bound, phase=self.phase, certain=bool(self.proven))
