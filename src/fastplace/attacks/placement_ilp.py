"""The placement ILPs P and P' of Tomaszewski, Pióro and Mycek."""

import math
from collections.abc import Callable, Sequence

from fastplace.arrays import Nodes, Weights
from fastplace.attacks.ilp_values import Units, arena_graph
from fastplace.checking.plain import pieces, worth
from fastplace.failures.model import FailureModel
from fastplace.failures.precision import Precision
from fastplace.search.budget import Budget
from fastplace.search.milp import Expression, total, weighted
from fastplace.search.siting import SitingModel
from fastplace.search.space import Space


class PlacementModel(SitingModel):
    """Maximise Y, the least that survives any of the added attacks.

    One indicator for each component, worth its nodes or its pairs, serves both measures.
    """

    def __init__(
        self,
        failures: FailureModel,
        space: Space,
        budget: Budget,
        precision: Precision | None = None,
    ) -> None:
        super().__init__("placement", space, budget)
        self._failures, self._graph = failures, arena_graph(failures)
        self._precision = precision or failures.precision
        self.units = Units(
            self._precision, worth(self._graph, self._graph, failures.pairs), is_exact=self.is_exact
        )
        self._components: dict[bytes, list[tuple[set[int], float]]] = {}
        self.guarantee = self.real("guarantee")
        self.minimise(-self.guarantee)

    def _left_by(self, attack: Nodes) -> list[tuple[set[int], float]]:
        """The sites and the worth of each component that an attack leaves."""
        if attack.tobytes() not in self._components:
            graph, sites = self._graph, set(range(len(self.sited)))
            self._components[attack.tobytes()] = [
                (each & sites, worth(graph, each, self._failures.pairs))
                for each in pieces(graph, self._failures.failed(attack))
            ]
        return self._components[attack.tobytes()]

    def _served(self, sites: set[int], hosts: list[int]) -> bool:
        return len(sites.intersection(hosts)) >= self._failures.arena.quorum

    def recount(self, placement: Nodes, attack: Nodes) -> float:
        hosts = placement.tolist()
        return float(sum(v for sites, v in self._left_by(attack) if self._served(sites, hosts)))

    def surviving(self, attack: Nodes) -> Expression:
        terms = []
        for sites, value in self._left_by(attack):
            hosted = self.binary("hosted")
            self.require(
                "needs_a_quorum", self._failures.arena.quorum * hosted <= self.among(sites)
            )
            terms.append(self.units.at_least(value) * hosted)
        return total(terms)

    def add_attack(self, attack: Nodes) -> None:
        self.require("survives_attack", self.guarantee <= self.surviving(attack))

    def against_mixture(
        self, attacks: Sequence[Nodes], odds: Weights
    ) -> tuple[Nodes | None, float]:
        """The placement that expects the most under a random attack, and a bound on that."""
        self.minimise(weighted(zip(map(self.surviving, attacks), -odds, strict=True)))
        outcome = self.solve()
        return self.placement() if outcome.solved else None, -outcome.bound * self.units.unit

    def best_placement(
        self, assess: Callable[[Nodes], tuple[float, Sequence[Nodes]]], start: Nodes | None = None
    ) -> tuple[Nodes | None, float, float]:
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
            vacant = [sites for sites, value in left if value and not self._served(sites, hosts)]
            self.require("reaches_more", self.among(set().union(*vacant) - set(hosts)) >= 1)
            return -record - self._precision.margin(record)

        bound = self.refine(
            recount,
            self.units.lower_bound,
            lambda: self.starting_at(None if record >= 0 else start),
        )
        return best, record, -bound
