"""The joint ILPs PBCPP/WCNA and PBCPP/ANA of Mycek, Pióro, Tomaszewski and de Sousa."""

import math
from collections import defaultdict

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.placement_ilp import PlacementModel
from fastplace.problems.backup.attacks import AttackList
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.milp import total
from fastplace.search.space import Space


def best_backups(
    listed: AttackList, primaries: list[Nodes], space: Space, start: Nodes, budget: Budget
) -> tuple[Nodes, float]:
    """Return primaries followed by backups, and a bound on better ones: -inf if there are none."""
    chosen: dict[bytes, Nodes] = {}  # the primaries within each placement met
    odds = (listed.weights / listed.weights.sum()).tolist()

    def assess(placement: Nodes) -> tuple[float, list[Nodes]]:
        chosen[placement.tobytes()] = primaries[model.chosen(taken)[0]]
        values = [model.recount(placement, each) for each in listed.attacks]
        if listed.mean:
            return float(np.dot(listed.weights, values) / listed.weights.sum()), listed.attacks
        return min(values), [listed.attacks[values.index(min(values))]]

    try:
        model = PlacementModel(listed.failures, space, budget, listed.precision)
        taken, holders = [model.binary("taken") for _ in primaries], defaultdict(list)
        model.require("one_primary_placement", total(taken) == 1)
        for choice, placement in zip(taken, primaries, strict=True):
            for node in placement.tolist():
                holders[node].append(choice)
        for node, choices in holders.items():
            model.require("hosts_its_primary", model.sited[node] >= total(choices))
        if listed.mean:
            mean = total(p * model.surviving(a) for p, a in zip(odds, listed.attacks, strict=True))
            model.require("survives_on_average", model.guarantee <= mean)
        else:
            for attack in listed.attacks:
                model.add_attack(attack)
    except OutOfTime:
        return start, math.inf
    found, _, bound = model.best_placement(assess, start)
    if found is None:
        return start, math.inf
    first = chosen[found.tobytes()]
    return np.concatenate([first, np.setdiff1d(found, first)]), bound
