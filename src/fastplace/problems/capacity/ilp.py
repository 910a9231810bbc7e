"""The ILP (1)-(7) of Tanha, Sajjadi and Pan."""

import math
from typing import Any

import numpy as np

from fastplace.arrays import Array, Nodes
from fastplace.problems.capacity.kernels.assignment import Facilities
from fastplace.problems.capacity.search import overloaded
from fastplace.search.budget import Budget
from fastplace.search.milp import Model, total

_SCALE = 1000  # lifts the costs of the last levels above solver tolerances
_TINY = 1e-4  # smaller shares of a capacity are rounded so that they relax the model


def _share(load: float, capacity: float) -> float:
    return load / capacity if load > _TINY * capacity else 0.0


def solve(
    facilities: Facilities, start: Nodes | None, budget: Budget
) -> tuple[Array | None, float]:
    """Return each node's sites by level, and a bound that is infinite once nothing is better."""
    model = Model("capacity", budget)
    nodes = range(len(facilities.load))
    levels = range(len(facilities.rate))
    sites = facilities.sites.tolist()
    load = facilities.load.tolist()
    capacity = facilities.capacity.clip(max=facilities.load.sum()).tolist()
    opened = {site: model.binary("opened", facilities.fixed[site]) for site in sites}
    fits = facilities.load[:, None] <= facilities.capacity
    usable = fits & (facilities.matrix <= facilities.limit)
    reach = [[c for c in sites if usable[s, c]] for s in nodes]
    assigned = {
        (s, c, r): model.binary("assigned") for s in nodes for c in reach[s] for r in levels
    }
    carried: dict[int, list[Any]] = {site: [] for site in sites}
    for s in nodes:
        for r in levels:
            model.require("one_site_per_level", total(assigned[s, c, r] for c in reach[s]) == 1)
        for c in reach[s]:
            uses = total(assigned[s, c, r] for r in levels)
            model.require("open_and_distinct", uses <= opened[c])
            carried[c].append(_share(load[s], capacity[c]) * uses)
    for c in sites:
        model.require("within_capacity", total(carried[c]) <= (1 + _TINY / 10) * opened[c])
    if demand := len(levels) * sum(load):
        room = (max(capacity[c] / demand, _TINY) * opened[c] for c in sites)
        model.require("room_for_all", total(room) >= 1 - _TINY / 10)
    delay = (
        facilities.load[s] * facilities.rate[r] * facilities.matrix[s, c] * x
        for (s, c, r), x in assigned.items()
    )
    model.minimise(_SCALE * total([*delay, *(facilities.cost[c] * y for c, y in opened.items())]))
    values = []
    if start is not None:
        values = [(x, start[s, r] == c) for (s, c, r), x in assigned.items()]
        values += [(y, facilities.fixed[c] or c in start) for c, y in opened.items()]
    chosen = np.empty((len(nodes), len(levels)), np.int32)
    while (outcome := model.solve(values)).solved:
        for (s, c, r), x in assigned.items():
            if model.value(x) > 0.5:
                chosen[s, r] = c
        if not (full := overloaded(facilities, chosen)):
            return chosen, math.inf if outcome.proven else max(outcome.bound / _SCALE, 0.0)
        for c in full:  # within the solver's tolerance, but not in truth
            together = sorted((s for s in nodes if c in chosen[s]), key=load.__getitem__)
            while math.fsum(load[s] for s in together[1:]) > facilities.capacity[c]:
                del together[0]
            uses = total(assigned[s, c, r] for s in together for r in levels)
            model.require("not_all_of_these", uses <= len(together) - 1)
    return None, max(outcome.bound / _SCALE, 0.0)
