"""The placement ILPs P and P' of Tomaszewski, Pióro and Mycek, and their algorithm A1."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fastplace.milp import Expression, total
from fastplace.network import Array
from fastplace.problems.attack.duel import Verdict
from fastplace.problems.attack.ilp import AttackModel
from fastplace.problems.plain import Units, arena_graph, pieces, worth
from fastplace.problems.precision import Precision
from fastplace.problems.siting import Siting
from fastplace.problems.survival import Survival
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space


class PlacementModel(Siting):
    """Maximise Y, the least that survives any of the added attacks.

    One indicator for each component, worth its nodes or its pairs, serves both measures.
    """

    def __init__(
        self,
        survival: Survival,
        space: Space,
        budget: Budget,
        solver: Any = None,
        precision: Precision | None = None,
    ) -> None:
        super().__init__("placement", space, budget, solver)
        self._survival, self._graph = survival, arena_graph(survival)
        self._precision = precision or survival.precision
        self._units = Units(self._precision, worth(self._graph, self._graph, survival.pairs))
        self._components: dict[bytes, list[tuple[set[int], float]]] = {}
        self.guarantee = self.real("guarantee")
        self.minimise(-self.guarantee)

    def _left_by(self, attack: Array) -> list[tuple[set[int], float]]:
        """The sites and the worth of each component that an attack leaves."""
        if attack.tobytes() not in self._components:
            graph, sites = self._graph, set(range(len(self.sited)))
            self._components[attack.tobytes()] = [
                (each & sites, worth(graph, each, self._survival.pairs))
                for each in pieces(graph, attack)
            ]
        return self._components[attack.tobytes()]

    def recount(self, placement: Array, attack: Array) -> float:
        hosts = placement.tolist()
        return float(sum(v for sites, v in self._left_by(attack) if not sites.isdisjoint(hosts)))

    def surviving(self, attack: Array) -> Expression:
        terms = []
        for sites, value in self._left_by(attack):
            hosted = self.binary("hosted")
            self.require("needs_a_controller", hosted <= self.among(sites))
            terms.append(self._units.at_least(value) * hosted)
        return total(terms)

    def add_attack(self, attack: Array) -> None:
        self.require("survives_attack", self.guarantee <= self.surviving(attack))

    def best_placement(
        self,
        assess: Callable[[Array], tuple[float, Sequence[Array]]],
        start: Array | None = None,
    ) -> tuple[Array | None, float, float]:
        """Return the best placement, its value, and a bound on better ones: -inf if there are none.

        `assess` gives a placement's true value, and the attacks that decide it. A better placement
        must reach a further component under one of them.
        """
        best, record = None, -math.inf

        def recount() -> float:
            nonlocal best, record
            placement = self.placement()
            (value, attacks), hosts = assess(placement), placement.tolist()
            if value > record:
                best, record = placement, value
            left = (each for attack in attacks for each in self._left_by(attack))
            vacant = [sites for sites, value in left if value and sites.isdisjoint(hosts)]
            self.require("reaches_more", self.among(set().union(*vacant)) >= 1)
            return -record - self._precision.margin(record)

        bound = self.refine(
            recount,
            self._units.lower_bound,
            lambda: self.starting_at(None if record >= 0 else start),
        )
        return best, record, -bound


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
    pool, plans = list(attacks), list[tuple[Array, Verdict]]()

    def assess(placement: Array) -> tuple[float, list[Array]]:
        known = [Verdict(each, master.recount(placement, each)) for each in pool]
        worst = min(known, key=lambda each: each.value, default=None)
        floor = max((verdict.bound for _, verdict in plans), default=-math.inf)
        if worst and size is None:
            worst = worst._replace(bound=worst.value)
        elif size and not (worst and worst.value <= floor):
            pricing = AttackModel(survival, size, budget.aside(), solver)
            pricing.add_placement(placement)
            warm = worst.attack if worst and attacks else None
            found, proven = pricing.best_attacks(lambda _: placement, 1, warm)
            if not proven:
                plans.extend((placement, each) for each in found)
                raise OutOfTime
            pool.append((worst := found[0]).attack)
            master.add_attack(worst.attack)
        assert worst is not None
        plans.append((placement, worst))
        budget.report(max(floor, worst.bound))
        return worst.value, [worst.attack]

    try:
        master = PlacementModel(survival, space, budget, solver)
        for attack in pool:
            master.add_attack(attack)
        first = assess(start)[0]
    except OutOfTime:
        return Generated(plans, math.inf, pool)
    _, value, bound = master.best_placement(assess, start if attacks else None)
    return Generated(plans, max(first, value, bound), pool)
