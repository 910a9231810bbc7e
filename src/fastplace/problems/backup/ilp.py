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
    """Return primaries followed by backups, and an upper bound that is 0 once they are proven."""
    try:
        model = PlacementModel(threat.survival, space, budget, solver)
        taken, holders = [model.binary("taken") for _ in primaries], defaultdict(list)
        model.require("one_primary_placement", total(taken) == 1)
        for choice, placement in zip(taken, primaries, strict=True):
            for node in placement.tolist():
                holders[node].append(choice)
        for node, choices in holders.items():
            model.require("hosts_its_primary", model.sited[node] >= total(choices))
        if threat.mean:
            odds = (threat.weights / threat.weights.sum()).tolist()
            mean = total(p * model.surviving(a) for p, a in zip(odds, threat.attacks, strict=True))
            model.require("survives_on_average", model.guarantee <= mean)
        else:
            for attack in threat.attacks:
                model.add_attack(attack)
        found, bound, proven = model.best_placement(start)
    except OutOfTime:
        return None, math.inf
    if found is None:
        return None, math.inf
    chosen = primaries[model.chosen(taken)[0]]
    return np.concatenate([chosen, np.setdiff1d(found, chosen)]), 0.0 if proven else bound
