"""The ILP (1)-(7) of Tanha, Sajjadi and Pan."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from fastplace.milp import Model, total
from fastplace.network import Array
from fastplace.search.budget import Budget, OutOfTime

if TYPE_CHECKING:
    from fastplace.kernels.assignment import Market

_SCALE = 1000  # lifts the costs of the last levels above solver tolerances


def solve(
    market: "Market", start: Array | None, budget: Budget, solver: Any
) -> tuple[Array | None, float]:
    """Return each node's sites by level, and a bound that is infinite once nothing is better."""
    try:
        return _solve(market, start, Model("capacity", budget, solver))
    except OutOfTime:
        return None, 0.0


def _solve(market: "Market", start: Array | None, model: Model) -> tuple[Array | None, float]:
    nodes, levels, sites = range(len(market.load)), range(len(market.rate)), market.sites.tolist()
    load = (market.load / (market.load.max() or 1.0)).tolist()
    capacity = (market.capacity / (market.load.max() or 1.0)).clip(max=sum(load)).tolist()
    opened = {site: model.binary("opened", market.fixed[site]) for site in sites}
    reach = [
        [site for site in sites if market.matrix[node, site] <= market.limit] for node in nodes
    ]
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
            carried[c].append(load[s] * uses)
    for c in sites:
        model.require("within_capacity", total(carried[c]) <= capacity[c] * opened[c])
    model.require(
        "room_for_all", total(capacity[c] * opened[c] for c in sites) >= len(levels) * sum(load)
    )
    delay = (
        market.load[s] * market.rate[r] * market.matrix[s, c] * x
        for (s, c, r), x in assigned.items()
    )
    model.minimise(_SCALE * total([*delay, *(market.cost[c] * y for c, y in opened.items())]))
    values = []
    if start is not None:
        values = [(x, start[s, r] == c) for (s, c, r), x in assigned.items()]
        values += [(y, market.fixed[c] or c in start) for c, y in opened.items()]
    outcome = model.solve(values)
    bound = math.inf if outcome.proven else max(outcome.bound / _SCALE, 0.0)
    if not outcome.solved:
        return None, bound
    chosen = np.empty((len(nodes), len(levels)), np.int32)
    for (s, c, r), x in assigned.items():
        if model.value(x) > 0.5:
            chosen[s, r] = c
    return chosen, bound
