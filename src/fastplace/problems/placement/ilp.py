"""The placement ILPs P and P' of Tomaszewski, Pióro and Mycek, and their algorithm A1."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from fastplace.milp import Expression, total
from fastplace.network import Array
from fastplace.problems.attack.duel import Verdict
from fastplace.problems.attack.ilp import AttackModel
from fastplace.problems.plain import arena_graph, pieces, surviving_value, unit_weights, worth
from fastplace.problems.siting import Siting
from fastplace.problems.survival import Survival
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space


class PlacementModel(Siting):
    """Maximise Y, the least that survives any of the added attacks.

    One indicator for each component, worth its nodes or its pairs, serves both measures.
    """

    def __init__(
        self, survival: Survival, space: Space, budget: Budget, solver: Any = None
    ) -> None:
        super().__init__("placement", space, budget, solver)
        self._survival, self._graph = survival, arena_graph(survival)
        self._unit = unit_weights(survival)[1]
        self.guarantee = self.real("guarantee")
        self.minimise(-self.guarantee)

    def surviving(self, attack: Array) -> Expression:
        terms = []
        for component in pieces(self._graph, attack):
            hosted = self.binary("hosted")
            nodes = [node for node in component if node < len(self.sited)]
            self.require("needs_a_controller", hosted <= self.among(nodes))
            terms.append(worth(self._graph, component, self._survival.pairs) / self._unit * hosted)
        return total(terms)

    def add_attack(self, attack: Array) -> None:
        self.require("survives_attack", self.guarantee <= self.surviving(attack))

    def best_placement(self, start: Array | None = None) -> tuple[Array | None, float, bool]:
        """Return the best placement found, an upper bound, and whether the two meet."""
        outcome = self.solve(self.starting_at(start))
        bound = -outcome.bound * self._unit
        return (self.placement() if outcome.solved else None), bound, outcome.proven


class Generated(NamedTuple):
    plans: list[tuple[Array, Verdict]]
    bound: float
    attacks: list[Array]


def generate_attacks(
    survival: Survival,
    space: Space,
    size: int | None,
    attacks: Sequence[Array],
    start: Array,
    budget: Budget,
    solver: Any,
) -> Generated:
    """Algorithm A1: add each placement's worst attack until none beats the master's value.

    Without a size, the listed attacks are all there are, and one solve of the master suffices.
    """
    graph, pool, placement = arena_graph(survival), list(attacks), start
    plans: list[tuple[Array, Verdict]] = []
    best, floor, bound = start, -math.inf, math.inf

    def worst_known() -> Verdict:
        values = [surviving_value(graph, placement, each, survival.pairs) for each in pool]
        return Verdict(pool[values.index(min(values))], min(values), min(values))

    try:
        master = PlacementModel(survival, space, budget, solver)
        for attack in pool:
            master.add_attack(attack)
        while True:
            if size is None:
                verdict = worst_known()
            else:
                pricing = AttackModel(survival, size, budget, solver)
                pricing.add_placement(placement)
                found, least = pricing.best_attack(worst_known().attack if attacks else None)
                if found is None:
                    break
                value = surviving_value(graph, placement, found, survival.pairs)
                verdict = Verdict(found, value, min(least, value))
                pool.append(found)
                master.add_attack(found)
            plans.append((placement, verdict))
            if verdict.bound > floor:
                best, floor = placement, verdict.bound
            budget.report(floor, bound)
            if bound <= floor + survival.margin or budget.expired:
                break
            found, above, proven = master.best_placement(best if attacks else None)
            placement = placement if found is None else found
            bound = min(bound, worst_known().value if proven else above + 1e-6 * abs(above))
            if not proven:
                plans += [(placement, worst_known())] * (size is None)
                break
    except OutOfTime:
        pass
    return Generated(
        plans, math.floor(bound) if survival.integral and bound < math.inf else bound, pool
    )
