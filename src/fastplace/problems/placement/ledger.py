"""What a placement search has learnt: its cuts, its best placements and its bound."""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import word_count
from fastplace.kernels.components import new_components
from fastplace.kernels.cuts import Cuts, Exposure, derive_cut, file_cut
from fastplace.network import Array
from fastplace.problems.attack.duel import Verdict
from fastplace.problems.placement.adversary import Adversary
from fastplace.problems.placement.twins import Twins
from fastplace.search.budget import Budget
from fastplace.search.space import Space


class Plan(NamedTuple):
    placement: Array
    verdict: Verdict


class Ledger:
    def __init__(self, space: Space, adversary: Adversary, budget: Budget) -> None:
        self.space, self.adversary, self._budget = space, adversary, budget
        self.survival = survival = adversary.survival
        self.proven: Plan | None = None  # the best placement whose worst attack is proven
        self.hope: Plan | None = None  # a better-looking one whose worst attack is not
        self.bound = survival.value(
            np.flatnonzero(space.candidate).astype(np.int32), adversary.attacks[0]
        )
        rows = np.zeros((64, word_count(len(space.candidate))), np.uint64)
        self._cuts, self._count = Cuts(rows, np.zeros(64, np.int32), *np.zeros((2, 64))), 0
        self.effort = 0  # a rough measure of the work done, in the time of an easy decision
        self._sources: list[Array] = []
        # Delay bounds and lists of attacks can tell twins apart.
        symmetric = adversary.size is not None and len(space.rows) == len(space.compatible) == 0
        self._twins = Twins(survival.network, space.choices if symmetric else space.choices[:0])
        self._found, self._rng = new_components(survival.arena), budget.rng()

    @property
    def leader(self) -> Plan:
        plan = self.hope or self.proven
        assert plan is not None
        return plan

    @property
    def floor(self) -> float:
        """A placement is of interest only if it is worth more than this."""
        if not (self.hope or self.proven):
            return -1.0
        return self.leader.verdict.value + self.survival.margin(self.leader.verdict.value)

    @property
    def closed(self) -> bool:
        return self.bound <= self.floor

    def _active(self, threshold: float) -> Array:
        cap, shadow = self._cuts.cap[: self._count], self._cuts.shadow[: self._count]
        return np.flatnonzero((cap <= threshold) & (shadow > threshold))

    def above(self, threshold: float) -> Space:
        """The placements that no cut holds at or below the threshold."""
        active = self._active(threshold)
        return self.space.covering(self._cuts.rows[active], self._cuts.demand[active])

    def refute(self, threshold: float) -> None:
        """Record that `above(threshold)` is empty: every placement falls to one of its cuts."""
        self.bound = min(self.bound, float(self._cuts.cap[self._active(threshold)].max()))
        self._report()

    def decisive_attacks(self, most: int) -> list[Array]:
        """The latest attacks behind the cuts that stop a better placement."""
        attacks = {self._sources[i].tobytes(): self._sources[i] for i in self._active(self.floor)}
        return list(attacks.values())[-most:]

    def _add_cut(self, placement: Array, attack: Array, threshold: float) -> None:
        if self._count == len(self._cuts.cap):
            self._cuts = Cuts(*(np.concatenate([each, each]) for each in self._cuts))
        size, survival, cuts = self.adversary.size, self.survival, self._cuts
        hit = (placement[:, None] == attack).any(axis=1)
        spare = -1 if size is None else size - len(attack)
        order = np.roll(attack, int(self._rng[0] % 64))
        exposure = Exposure(
            order, placement[~hit], placement[hit], survival.pairs, spare, order.copy()
        )
        row = cuts.rows[self._count]
        demand, cap = derive_cut(survival.arena, exposure, threshold, self._found, row, self._rng)
        self._twins.narrow(row, demand)
        cuts.demand[self._count], cuts.cap[self._count] = demand, cap
        if not row.any():
            self.bound = min(self.bound, cap)
        if file_cut(cuts, self._count):
            self._count += 1
            self._sources.append(attack)

    def consider(self, placement: Array, threshold: float, budget: Budget) -> None:
        """Attack a placement, keep it if it is the best, and cut it off if it is not above."""
        floor = self.floor
        verdict, breaches = self.adversary.challenge(
            placement, max(threshold, floor), floor, budget
        )
        if self.hope:
            known = self.adversary.recall(self.hope.placement, budget)[0]
            self.revise(self.hope.verdict.merged(known))
        self.enter(Plan(placement, verdict))
        threshold = max(threshold, self.floor)
        for attack in breaches or ([verdict.attack] if verdict.value <= threshold else []):
            if not budget.expired:
                self._add_cut(placement, attack, threshold)

    def enter(self, plan: Plan) -> None:
        value, margin = plan.verdict.value, self.survival.margin(plan.verdict.value)
        if value > plan.verdict.bound + margin:
            self.hope = plan if value > self.floor else self.hope
        elif self.proven is None or value > self.proven.verdict.value:
            self.proven = plan
            if self.hope and self.hope.verdict.value <= value + margin:
                self.hope = None
        self._report()

    def revise(self, verdict: Verdict) -> None:
        """Take in a new verdict on the hoped-for placement."""
        assert self.hope is not None
        plan, self.hope = Plan(self.hope.placement, verdict), None
        self.enter(plan)

    def _report(self) -> None:
        self._budget.report((self.proven or self.leader).verdict.value, self.bound)
