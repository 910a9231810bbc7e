"""The joint ILPs PBCPP/WCNA and PBCPP/ANA of Mycek, Pióro, Tomaszewski and de Sousa."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from fastplace.milp import total
from fastplace.network import Array
from fastplace.problems.placement.ilp import PlacementModel
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.problems.backup.search import Threat


def best_backups(
    threat: "Threat",
    primaries: list[Array],
    space: Space,
    start: Array,
    budget: Budget,
    solver: Any,
) -> tuple[Array | None, float]:
    """Return primaries followed by backups, and a bound on better ones: -inf if there are none."""
    chosen: dict[bytes, Array] = {}  # the primaries within each placement met
    odds = (threat.weights / threat.weights.sum()).tolist()

    def assess(placement: Array) -> tuple[float, list[Array]]:
        chosen[placement.tobytes()] = primaries[model.chosen(taken)[0]]
        values = [model.recount(placement, each) for each in threat.attacks]
        if threat.mean:
            return float(np.dot(threat.weights, values) / threat.weights.sum()), threat.attacks
        return min(values), [threat.attacks[values.index(min(values))]]

    try:
        model = PlacementModel(threat.survival, space, budget, solver, threat.precision)
        taken, holders = [model.binary("taken") for _ in primaries], defaultdict(list)
        model.require("one_primary_placement", total(taken) == 1)
        for choice, placement in zip(taken, primaries, strict=True):
            for node in placement.tolist():
                holders[node].append(choice)
        for node, choices in holders.items():
            model.require("hosts_its_primary", model.sited[node] >= total(choices))
        if threat.mean:
            mean = total(p * model.surviving(a) for p, a in zip(odds, threat.attacks, strict=True))
            model.require("survives_on_average", model.guarantee <= mean)
        else:
            for attack in threat.attacks:
                model.add_attack(attack)
    except OutOfTime:
        return None, math.inf
    found, _, bound = model.best_placement(assess, start)
    if found is None:
        return None, math.inf
    first = chosen[found.tobytes()]
    return np.concatenate([first, np.setdiff1d(found, first)]), bound
