"""The joint ILPs PBCPP/WCNA and PBCPP/ANA of Mycek, Pióro, Tomaszewski and de Sousa."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.placement_ilp import PlacementModel
from fastplace.problems.backup.attacks import AttackList
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.milp import total
from fastplace.search.modelling import Decision
from fastplace.search.space import Space


class BackupModel(PlacementModel):
    """The controllers are one of some placements of primaries, and the backups."""

    def __init__(
        self, listed: AttackList, primaries: Sequence[Nodes], space: Space, budget: Budget
    ) -> None:
        super().__init__(listed.failures, space, budget, listed.precision)
        self._listed = listed
        self._primaries = primaries
        self._taken, holders = [self.binary("taken") for _ in primaries], defaultdict(list)
        self.require("one_primary_placement", total(self._taken) == 1)
        for choice, placement in zip(self._taken, primaries, strict=True):
            for node in placement.tolist():
                holders[node].append(choice)
        for node, choices in holders.items():
            self.require("hosts_its_primary", self.sited[node] >= total(choices))
        for node, sited in enumerate(self.sited):
            self.offer(Decision("primary", node), total(holders[node]))
            self.offer(Decision("backup", node), sited - total(holders[node]))
        if listed.mean:
            odds = (listed.weights / listed.weights.sum()).tolist()
            mean = total(p * self.surviving(a) for p, a in zip(odds, listed.attacks, strict=True))
            self.require("survives_on_average", self.guarantee <= mean)
        else:
            for attack in listed.attacks:
                self.add_attack(attack)

    def solution(self) -> Nodes:
        """The primaries, and then the backups."""
        first = self._primaries[self.chosen(self._taken)[0]]
        return np.concatenate([first, np.setdiff1d(self.placement(), first)])

    def assess(self, placement: Nodes) -> tuple[float, list[Nodes]]:
        """A placement's value, and the attacks that decide it."""
        listed = self._listed
        values = [self.recount(placement, each) for each in listed.attacks]
        if listed.mean:
            return float(np.dot(listed.weights, values) / listed.weights.sum()), listed.attacks
        return min(values), [listed.attacks[values.index(min(values))]]


def best_backups(
    listed: AttackList, primaries: list[Nodes], space: Space, start: Nodes, budget: Budget
) -> tuple[Nodes, float]:
    """Return primaries followed by backups, and a bound on better ones: -inf if there are none."""
    solutions: dict[bytes, Nodes] = {}  # by each placement met

    def assess(placement: Nodes) -> tuple[float, list[Nodes]]:
        solutions[placement.tobytes()] = model.solution()
        return model.assess(placement)

    try:
        model = BackupModel(listed, primaries, space, budget)
    except OutOfTime:
        return start, math.inf
    found, _, bound = model.best_placement(assess, start)
    return (start, math.inf) if found is None else (solutions[found.tobytes()], bound)
