"""What a placement search has learnt: its cuts, its best placements and its bound."""

from collections.abc import Iterator

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes
from fastplace.attacks.adversary import Adversary, ScoredPlacement
from fastplace.attacks.interdiction import ScoredAttack
from fastplace.defence.kernels import AttackedPlacement, Cuts, derive_cut, file_cut
from fastplace.defence.twins import Twins
from fastplace.kernels.basics import unpack, word_count
from fastplace.kernels.components import new_components
from fastplace.search.budget import Budget
from fastplace.search.space import Space


class Master:
    phase = "opening"  # of the search that is at work

    def __init__(
        self, space: Space, adversary: Adversary, budget: Budget, *, twins: bool = True
    ) -> None:
        self.space, self.adversary, self._budget = space, adversary, budget
        self.failures = failures = adversary.failures
        # The best placement whose worst attack is proven, and a better-looking one whose is not.
        self.proven: ScoredPlacement | None = None
        self.tentative: ScoredPlacement | None = None
        self.bound = failures.value(
            np.flatnonzero(space.candidate).astype(np.int32), adversary.attacks[0]
        )
        rows = np.zeros((64, word_count(len(space.candidate))), np.uint64)
        self._cuts, self._count = Cuts(rows, np.zeros(64, np.int32), *np.zeros((2, 64))), 0
        self.min_max_attack = adversary.attacks[0]
        self._origins: list[
            tuple[Nodes, Nodes, Bits]
        ] = []  # by cut: attack, part needed, all sites
        # Delay bounds, lists of attacks and groups can tell twins apart.
        symmetric = twins and adversary.size is not None and not failures.group_count
        symmetric &= len(space.rows) == len(space.compatible) == 0
        self._twins = Twins(failures.network, space.choices if symmetric else space.choices[:0])
        self._found, self._rng = new_components(failures.arena), budget.rng()

    def inherit(self, other: "Master") -> None:
        """Take over the cuts found for another number of controllers, under the same quorum."""
        self._cuts = Cuts._make(each.copy() for each in other._cuts)
        self._count, self._origins = other._count, list(other._origins)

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
        return self.leader.scored.value + self.failures.margin(self.leader.scored.value)

    @property
    def closed(self) -> bool:
        return self.bound <= self.floor

    def _active(self, threshold: float) -> Integers:
        cap = self._cuts.cap[: self._count]
        dominated_from = self._cuts.dominated_from[: self._count]
        return np.flatnonzero((cap <= threshold) & (dominated_from > threshold))

    def above(self, threshold: float) -> Space:
        """The placements that no cut holds at or below the threshold."""
        active = self._active(threshold)
        return self.space.covering(self._cuts.rows[active], self._cuts.demand[active])

    def refute(self, threshold: float) -> None:
        """Record that `above(threshold)` is empty: every placement falls to one of its cuts."""
        self.bound = min(self.bound, float(self._cuts.cap[self._active(threshold)].max()))
        self._report()

    def concede(self, attack: Nodes, value: float) -> None:
        """Record that no placement keeps more than this value under an attack."""
        if value < self.bound:
            self.bound, self.min_max_attack = value, attack
            self._report()

    def decisive_attacks(self) -> list[Nodes]:
        """The attacks behind the cuts that stop a better placement."""
        attacks = (self._origins[index][0] for index in self._active(self.floor))
        return list({attack.tobytes(): attack for attack in attacks}.values())

    def cuts_within(self, bound: float) -> Iterator[tuple[Nodes, Nodes]]:
        """The attack and the sites of each cut that holds placements to the bound."""
        for index in np.flatnonzero(
            self._cuts.cap[: self._count] <= bound + self.failures.margin(bound)
        ):
            _, attack, row = self._origins[index]
            yield attack, np.flatnonzero(unpack(row, len(self.space.candidate)))

    def _add_cut(self, placement: Nodes, attack: Nodes, threshold: float) -> None:
        if self._count == len(self._cuts.cap):
            self._cuts = Cuts._make(np.concatenate([each, each]) for each in self._cuts)
        size, failures, cuts = self.adversary.size, self.failures, self._cuts
        hit = (placement[:, None] == attack).any(axis=1)
        spare = -1 if size is None else size - len(attack)
        order = np.roll(attack, int(self._rng[0] % 64))
        attacked = AttackedPlacement(
            order, placement[~hit], placement[hit], failures.pairs, spare, order.copy()
        )
        row = cuts.rows[self._count]
        demand, cap, kept = derive_cut(
            failures.arena, attacked, threshold, self._found, row, self._rng
        )
        origin = attack, attacked.kept[:kept], row.copy()
        self._twins.narrow(row, demand)
        cuts.demand[self._count], cuts.cap[self._count] = demand, cap
        if not row.any():
            self.bound = min(self.bound, cap)
        if file_cut(cuts, self._count):
            self._count += 1
            self._origins.append(origin)

    def consider(self, placement: Nodes, threshold: float, budget: Budget) -> None:
        """Attack a placement, keep it if it is the best, and cut it off if it is not above."""
        floor = self.floor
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
                self._add_cut(placement, attack, threshold)

    def enter(self, plan: ScoredPlacement) -> None:
        value, margin = plan.scored.value, self.failures.margin(plan.scored.value)
        if value > plan.scored.bound + margin:
            self.tentative = plan if value > self.floor else self.tentative
        elif self.proven is None or value > self.proven.scored.value:
            self.proven = plan
            if self.tentative and self.tentative.scored.value <= value + margin:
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
