"""The cuts that attacks have given. They hold for any number of controllers with one quorum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes, Rng
from fastplace.defence.kernels import AttackedPlacement, Cuts, derive_cut, file_cut
from fastplace.defence.twins import Twins
from fastplace.failures.model import FailureModel
from fastplace.kernels.basics import unpack, word_count
from fastplace.kernels.components import new_components
from fastplace.search.space import Space


class Origin(NamedTuple):
    attack: Nodes
    needed: Nodes  # the part of it that isolates the sites
    sites: Bits  # twins included


@dataclass
class CutPool:
    failures: FailureModel
    attack_size: int | None
    rng: Rng
    twins: Twins | None = None

    def __post_init__(self) -> None:
        rows = np.zeros((64, word_count(self.failures.network.node_count)), np.uint64)
        self._cuts = Cuts(rows, np.zeros(64, np.int32), *np.zeros((2, 64)))
        self._origins: list[Origin] = []
        self._found = new_components(self.failures.arena)

    def inherit(self, other: "CutPool") -> None:
        self._cuts = Cuts._make(each.copy() for each in other._cuts)
        self._origins = list(other._origins)

    def _active(self, threshold: float) -> Integers:
        cap = self._cuts.cap[: len(self._origins)]
        dominated_from = self._cuts.dominated_from[: len(self._origins)]
        return np.flatnonzero((cap <= threshold) & (dominated_from > threshold))

    def above(self, space: Space, threshold: float) -> Space:
        """The placements that no cut holds at or below the threshold."""
        active = self._active(threshold)
        return space.covering(self._cuts.rows[active], self._cuts.demand[active])

    def highest_cap(self, threshold: float) -> float:
        return float(self._cuts.cap[self._active(threshold)].max(initial=0.0))

    def attacks(self, threshold: float) -> list[Nodes]:
        """Those behind the cuts that stop a placement above the threshold."""
        attacks = (self._origins[index].attack for index in self._active(threshold))
        return list({attack.tobytes(): attack for attack in attacks}.values())

    def within(self, bound: float) -> Iterator[tuple[Nodes, Nodes]]:
        """The attack and the sites of each cut that holds placements to the bound."""
        for origin, cap in zip(self._origins, self._cuts.cap, strict=False):
            if cap <= self.failures.up_to(bound):
                sites = unpack(origin.sites, self.failures.network.node_count)
                yield origin.needed, np.flatnonzero(sites)

    def add(self, placement: Nodes, attack: Nodes, threshold: float) -> float:
        """Cut off a placement that the attack holds to the threshold. Return a bound on all."""
        index = len(self._origins)
        if index == len(self._cuts.cap):
            self._cuts = Cuts._make(np.concatenate([each, each]) for each in self._cuts)
        cuts, failures = self._cuts, self.failures
        hit = (placement[:, None] == attack).any(axis=1)
        spare = -1 if self.attack_size is None else self.attack_size - len(attack)
        order = np.roll(attack, int(self.rng[0] % 64))
        attacked = AttackedPlacement(
            order, placement[~hit], placement[hit], failures.pairs, spare, order.copy()
        )
        row = cuts.rows[index]
        demand, cap, kept = derive_cut(
            failures.arena, attacked, threshold, self._found, row, self.rng
        )
        origin = Origin(attack, attacked.kept[:kept], row.copy())
        if self.twins:
            self.twins.narrow(row, demand)
        cuts.demand[index] = demand
        cuts.cap[index] = cap
        if file_cut(cuts, index):
            self._origins.append(origin)
        return np.inf if row.any() else cap
