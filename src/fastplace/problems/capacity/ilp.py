"""The ILP (1)-(7) of Tanha, Sajjadi and Pan."""

import math
from typing import Any

import numpy as np

from fastplace.arrays import Array, Nodes
from fastplace.problems.capacity.kernels.assignment import Facilities
from fastplace.problems.capacity.search import overloaded
from fastplace.search.budget import Budget
from fastplace.search.milp import Model, WarmStart, total
from fastplace.search.modelling import Decision

SCALE = 1000  # lifts the costs of the last levels above solver tolerances
_TINY = 1e-4  # smaller shares of a capacity are rounded so that they relax the model


class CapacityModel(Model):
    """In `assigned[s, c, r]`, node s has site c at level r."""

    def __init__(self, facilities: Facilities, budget: Budget) -> None:
        super().__init__("capacity", budget)
        self._facilities = facilities
        self._tiny = 0.0 if self.is_exact else _TINY
        self._levels = range(len(facilities.rate))
        sites = facilities.sites.tolist()
        self.opened = {
            c: self.binary("opened", facilities.fixed[c], of=Decision("controller", c))
            for c in sites
        }
        fits = facilities.load[:, None] <= facilities.capacity
        usable = fits & (facilities.matrix <= facilities.limit)
        reach = [[c for c in sites if row[c]] for row in usable]
        triples = ((s, c, r) for s, near in enumerate(reach) for c in near for r in self._levels)
        self.assigned = {
            each: self.binary("assigned", of=Decision("assigned", each)) for each in triples
        }
        self._require_capacities(reach)
        delay = (
            facilities.load[s] * facilities.rate[r] * facilities.matrix[s, c] * x
            for (s, c, r), x in self.assigned.items()
        )
        opening = (facilities.cost[c] * y for c, y in self.opened.items())
        self.minimise(SCALE * total([*delay, *opening]))

    def _require_capacities(self, reach: list[list[int]]) -> None:
        facilities, tiny, assigned = self._facilities, self._tiny, self.assigned
        load = facilities.load.tolist()
        capacity = facilities.capacity.clip(max=facilities.load.sum()).tolist()
        carried: dict[int, list[Any]] = {site: [] for site in self.opened}
        for s, near in enumerate(reach):
            for r in self._levels:
                self.require("one_site_per_level", total(assigned[s, c, r] for c in near) == 1)
            for c in near:
                uses = total(assigned[s, c, r] for r in self._levels)
                self.require("open_and_distinct", uses <= self.opened[c])
                share = load[s] / capacity[c] if load[s] > tiny * capacity[c] else 0.0
                carried[c].append(share * uses)
        for c, is_open in self.opened.items():
            self.require("within_capacity", total(carried[c]) <= (1 + tiny / 10) * is_open)
        if demand := len(self._levels) * sum(load):
            room = (max(capacity[c] / demand, _TINY) * y for c, y in self.opened.items())
            self.require("room_for_all", total(room) >= 1 - _TINY / 10)

    def starting_at(self, start: Nodes | None) -> WarmStart:
        if start is None:
            return []
        values = [(x, start[s, r] == c) for (s, c, r), x in self.assigned.items()]
        return values + [
            (y, self._facilities.fixed[c] or c in start) for c, y in self.opened.items()
        ]

    def assignment(self) -> Nodes | None:
        """Each node's sites by level. If they overload a site, forbid that and return None."""
        facilities = self._facilities
        chosen = np.empty((len(facilities.load), len(self._levels)), np.int32)
        for (s, c, r), x in self.assigned.items():
            if self.value(x) > 0.5:
                chosen[s, r] = c
        full = overloaded(facilities, chosen)
        for c in full:  # within the solver's tolerance, but not in truth
            served = np.flatnonzero((chosen == c).any(axis=1)).tolist()
            together = sorted(served, key=facilities.load.__getitem__)
            while math.fsum(facilities.load[together[1:]]) > facilities.capacity[c]:
                del together[0]
            uses = total(self.assigned[s, c, r] for s in together for r in self._levels)
            self.require("not_all_of_these", uses <= len(together) - 1)
        return None if full else chosen


def solve(
    facilities: Facilities, start: Nodes | None, budget: Budget
) -> tuple[Array | None, float]:
    """Return each node's sites by level, and a bound that is infinite once nothing is better."""
    model = CapacityModel(facilities, budget)
    values = model.starting_at(start)
    while (outcome := model.solve(values)).solved:
        if (chosen := model.assignment()) is not None:
            return chosen, math.inf if outcome.proven else max(outcome.bound / SCALE, 0.0)
    return None, max(outcome.bound / SCALE, 0.0)
