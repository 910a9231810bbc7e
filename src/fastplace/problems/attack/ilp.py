"""The attack ILPs A and A' of Tomaszewski, Pióro and Mycek, and their algorithm A2."""

import math
from typing import Any

import numpy as np

from fastplace.milp import Model, Variable, total
from fastplace.network import Array
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.problems.plain import arena_links, unit_weights
from fastplace.problems.survival import Survival
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space


class AttackModel(Model):
    """Minimise Z, the most that survives under any of the added placements.

    Only the attack is binary. The rest follows from it, and HiGHS is faster with it continuous.
    """

    def __init__(self, survival: Survival, size: int, budget: Budget, solver: Any = None) -> None:
        super().__init__("attack", budget, solver)
        self._survival = survival
        self._weight, self._unit = unit_weights(survival)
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
        weight = self._weight
        if self._survival.pairs and len(placement) >= self._survival.network.node_count:
            value = total(weight[v] * weight[w] * y for (v, w), y in self._joined.items())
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
            value = total(weight[v] * weight[w] * x for (v, w), x in served.items())
        else:
            value = total(w * z for w, z in zip(weight, survives, strict=True))
        self.require("counts_survivors", self._surviving >= value)

    def exclude(self, attack: Array) -> None:
        self.require("not_again", total(self.attacked[node] for node in attack) <= len(attack) - 1)

    def best_attack(self, start: Array | None = None) -> tuple[Array | None, float]:
        """Return the best attack found, and a bound that is infinite once it is proven."""
        chosen = set() if start is None else set(start.tolist())
        values = [(each, node in chosen) for node, each in enumerate(self.attacked) if chosen]
        outcome = self.solve(values)
        bound = math.inf if outcome.proven else max(outcome.bound * self._unit, 0.0)
        if self._survival.integral and not outcome.proven:
            bound = math.ceil(bound * (1 - 1e-6) - 1e-6)
        return (self.chosen(self.attacked) if outcome.solved else None), bound


def _generate_placements(
    duel: Duel, budget: Budget, solver: Any, start: Array | None
) -> tuple[Array | None, float]:
    """Algorithm A2: add the best reply to each attack until none beats the master's value."""
    from fastplace.problems.placement.ilp import PlacementModel
    from fastplace.problems.plain import arena_graph, surviving_value

    survival, fixed = duel.survival, duel.placements[0]
    candidate = survival.arena.candidate[: survival.network.node_count]
    space = Space.of(len(fixed) + duel.defence.free, candidate, fixed)
    master, graph = AttackModel(survival, duel.size, budget, solver), arena_graph(survival)
    attack = survival.targets[: duel.size] if start is None else start
    best, replies = Verdict(attack, np.inf), []
    try:
        while True:
            pricing = PlacementModel(survival, space, budget, solver)
            pricing.add_attack(attack)
            reply, _, proven = pricing.best_placement()
            if reply is None or not proven:
                break
            value = surviving_value(graph, reply, attack, survival.pairs)
            best = best.merged(Verdict(attack, value, best.bound))
            budget.report(best.value, best.bound)
            if duel.proven(best):
                break
            replies.append(reply)
            master.add_placement(reply)
            found, bound = master.best_attack(best.attack)
            if found is None or bound < math.inf:
                return best.attack, max(best.bound, bound)
            attack = found
            least = max(surviving_value(graph, each, attack, survival.pairs) for each in replies)
            best = best._replace(bound=least)
    except OutOfTime:
        pass
    return best.attack, best.bound


def model_of(duel: Duel, budget: Budget, solver: Any) -> AttackModel:
    model = AttackModel(duel.survival, duel.size, budget, solver)
    for placement in duel.placements:
        model.add_placement(placement)
    return model


def solve(
    duel: Duel, budget: Budget, solver: Any, start: Array | None
) -> tuple[Array | None, float]:
    """Return the best attack found, if any, and a lower bound on the optimum."""
    try:
        if duel.defence.free:
            return _generate_placements(duel, budget, solver, start)
        return model_of(duel, budget, solver).best_attack(start)
    except OutOfTime:
        return None, 0.0
