"""The attack ILPs A and A' of Tomaszewski, Pióro and Mycek, and their algorithm A2."""

import math
from collections.abc import Callable
from typing import Any

from fastplace.milp import Model, Start, Variable, total
from fastplace.network import Array
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.problems.plain import Units, arena_graph, arena_links, pieces, worth
from fastplace.problems.survival import Survival
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space


class AttackModel(Model):
    """Minimise Z, the most that survives under any of the added placements.

    Only the attack is binary. The rest follows from it, and HiGHS is faster with it continuous.
    """

    def __init__(self, survival: Survival, size: int, budget: Budget, solver: Any = None) -> None:
        super().__init__("attack", budget, solver)
        self._survival, self._graph = survival, arena_graph(survival)
        self._weight = survival.arena.weight.tolist()
        self._units = Units(
            survival.precision, math.prod(sorted(self._weight)[-1 - survival.pairs :])
        )
        self.attacked = [self.binary("attacked", 0, each) for each in survival.arena.attackable]
        self.require("attack_size", total(self.attacked) == size)
        self._links = [(u, v, self.real("down", 1)) for u, v in arena_links(survival)]
        for u, v, down in self._links:
            self.require("falls_with_end", down >= self.attacked[u])
            self.require("falls_with_end", down >= self.attacked[v])
            self.require("stands_otherwise", down <= self.attacked[u] + self.attacked[v])
        self._surviving = self.real("surviving")
        self.minimise(self._surviving)
        self._joined = self._connections() if survival.pairs else {}

    def _spread(self, reached: list[Variable]) -> None:
        for u, v, down in self._links:
            self.require("spreads", reached[u] >= reached[v] - down)
            self.require("spreads", reached[v] >= reached[u] - down)

    def _connections(self) -> dict[tuple[int, int], Variable]:
        """y[v, w] is 1 if v and w stay connected."""
        nodes, joined = range(len(self.attacked)), dict[tuple[int, int], Variable]()
        weighty = [node for node in nodes if self._weight[node] > 0]
        for v in weighty:
            row = [joined[w, v] if (w, v) in joined else self.real("joined", 1) for w in nodes]
            joined |= {(v, w): row[w] for w in weighty if w > v}
            self.require("joined_to_itself", row[v] == 1 - self.attacked[v])
            self._spread(row)
        return joined

    def add_placement(self, placement: Array) -> None:
        weight, term = self._weight, self._units.at_most
        if self._survival.pairs and len(placement) >= self._survival.network.node_count:
            value = total(term(weight[v] * weight[w]) * y for (v, w), y in self._joined.items())
            self.require("counts_pairs", self._surviving >= value)
            return
        survives = [self.real("survives", 1) for _ in self.attacked]
        for node, attacked in enumerate(self.attacked):
            self.require("dies_if_attacked", survives[node] <= 1 - attacked)
        for node in placement:
            self.require("controller_survives", survives[node] >= 1 - self.attacked[node])
        self._spread(survives)
        if self._survival.pairs:
            served = {pair: self.real("served", 1) for pair in self._joined}
            for (v, w), y in self._joined.items():
                self.require("served_if_joined", served[v, w] >= y + survives[v] - 1)
            value = total(term(weight[v] * weight[w]) * x for (v, w), x in served.items())
        else:
            value = total(term(w) * z for w, z in zip(weight, survives, strict=True))
        self.require("counts_survivors", self._surviving >= value)

    def recount(self, placement: Array, attack: Array) -> tuple[float, list[int]]:
        """Return the true value of a placement under an attack, and the nodes that survive."""
        hosts, pairs = set(placement.tolist()), self._survival.pairs
        alive = [each for each in pieces(self._graph, attack) if each & hosts]
        value = sum(worth(self._graph, each, pairs) for each in alive)
        return float(value), [node for each in alive for node in each]

    def best_attacks(
        self, reply: Callable[[Array], Array], top: int = 1, start: Array | None = None
    ) -> tuple[list[Verdict], bool]:
        """Return the best attacks in order, and whether that is proven.

        `reply` gives the defender's best placement against an attack.
        """
        ranked: list[Verdict] = []

        def recount() -> float:
            attack = self.chosen(self.attacked)
            value, survivors = self.recount(reply(attack), attack)
            ranked.append(Verdict(attack, value))
            ranked.sort(key=lambda each: each.value)
            if top == 1:
                self.require("hits_a_survivor", total(self.attacked[v] for v in survivors) >= 1)
            else:
                self.require(
                    "not_again", total(self.attacked[v] for v in attack) <= len(attack) - 1
                )
            last = ranked[top - 1].value if len(ranked) >= top else math.inf
            self._budget.report(ranked[0].value)
            return last - self._survival.margin(last)

        def values() -> Start:
            chosen = set() if start is None or ranked else set(start.tolist())
            return [(each, node in chosen) for node, each in enumerate(self.attacked) if chosen]

        bound = self.refine(recount, lambda at: max(self._units.lower_bound(at), 0.0), values)
        least = max(min([bound, *(each.value for each in ranked)]), 0.0)
        return [each._replace(bound=least) for each in ranked[:top]], bound == math.inf


def _best_reply(duel: Duel, attack: Array, budget: Budget, solver: Any) -> Array:
    from fastplace.problems.placement.ilp import PlacementModel

    survival, fixed = duel.survival, duel.placements[0]
    candidate = survival.arena.candidate[: survival.network.node_count]
    space = Space.of(len(fixed) + duel.defence.free, candidate, fixed)
    model = PlacementModel(survival, space, budget, solver)
    model.add_attack(attack)
    reply, _, bound = model.best_placement(lambda each: (model.recount(each, attack), [attack]))
    if reply is None or bound > -math.inf:
        raise OutOfTime
    return reply


def rank(
    duel: Duel, top: int, budget: Budget, solver: Any, start: Verdict | None
) -> tuple[list[Verdict], bool]:
    """Return the best attacks found, and whether they are proven best.

    Against free controllers this is algorithm A2: each attack's best reply joins the model.
    """
    try:
        model = AttackModel(duel.survival, duel.size, budget, solver)
        for placement in () if duel.defence.free else duel.placements:
            model.add_placement(placement)
    except OutOfTime:
        return [], False

    def reply(attack: Array) -> Array:
        if not duel.defence.free:
            return max(duel.placements, key=lambda each: model.recount(each, attack)[0])
        model.add_placement(placement := _best_reply(duel, attack, budget, solver))
        return placement

    return model.best_attacks(reply, top, start.attack if start else None)
