"""The attack ILPs A and A' of Tomaszewski, Pióro and Mycek, and their algorithm A2."""

import math
from collections.abc import Callable

import numpy as np

from fastplace.arrays import Nodes, Weights
from fastplace.attacks.ilp_values import Units, arena_graph, arena_links, attack_on
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.placement_ilp import PlacementModel
from fastplace.checking.plain import pieces, worth
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.milp import Expression, Model, Variable, WarmStart, total, weighted
from fastplace.search.space import Space


class AttackModel(Model):
    """Minimise Z, the most that survives under any of the added placements.

    Only the attack is binary. The rest follows from it, and HiGHS is faster with it continuous.
    """

    def __init__(self, failures: FailureModel, size: int, budget: Budget) -> None:
        super().__init__("attack", budget)
        self._failures, self._graph = failures, arena_graph(failures)
        self._weight = failures.arena.weight.tolist()
        largest = math.prod(sorted(self._weight)[-1 - failures.pairs :])
        self.units = Units(failures.precision, largest, is_exact=self.is_exact)
        self._chosen = {
            target: self.binary("chosen", of=attack_on(failures, target))
            for target in failures.targets.tolist()
        }
        self.require("attack_size", total(self._chosen.values()) == size)
        self._causes: list[list[int]] = [[] for _ in self._weight]  # the targets that take a node
        for target in self._chosen:
            for node in failures.failed(np.array([target])).tolist():
                self._causes[node].append(target)
        self.attacked = [self._any_of([self._chosen[t] for t in each]) for each in self._causes]
        self._links = [(u, v, self.real("down", 1)) for u, v in arena_links(failures)]
        for u, v, down in self._links:
            self.require("falls_with_end", down >= self.attacked[u])
            self.require("falls_with_end", down >= self.attacked[v])
            self.require("stands_otherwise", down <= self.attacked[u] + self.attacked[v])
        self._surviving = self.real("surviving")
        self.minimise(self._surviving)
        self._joined = self._connections() if failures.pairs else {}

    def _any_of(self, causes: list[Variable]) -> Variable:
        if len(causes) == 1:
            return causes[0]
        attacked = self.real("attacked", min(len(causes), 1))
        for cause in causes:
            self.require("falls_with_group", attacked >= cause)
        self.require("stands_otherwise", attacked <= total(causes))
        return attacked

    def _has_quorum(self, node: int, placement: Nodes) -> Variable:
        """Something that is 1 if a controller is up, and reaches enough of the others."""
        needed = self._failures.needed(len(placement))
        if needed == 1:
            return 1 - self.attacked[node]
        reached, quorate = [self.real("reached", 1) for _ in self.attacked], self.binary("quorate")
        self.require("reaches_itself", reached[node] >= 1 - self.attacked[node])
        self._spread(reached)
        surplus = total(reached[other] for other in placement) - needed + 1
        self.require("counts_controllers", (len(placement) - needed + 1) * quorate >= surplus)
        return quorate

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

    def add_placement(self, placement: Nodes) -> None:
        self.require("counts_survivors", self._surviving >= self._value_of(placement))

    def against_mixture(self, drawn: Nodes, odds: Weights) -> tuple[Nodes | None, float]:
        """The attack under which a random placement expects the least, and a bound on that."""
        self.minimise(weighted(zip(map(self._value_of, drawn), odds, strict=True)))
        outcome = self.solve()
        bound = max(outcome.bound * self.units.unit, 0.0)
        return self.attack() if outcome.solved else None, bound

    def attack(self) -> Nodes:
        return self._failures.targets[self.chosen(self._chosen.values())]

    def _value_of(self, placement: Nodes) -> Expression:
        weight, term = self._weight, self.units.at_most
        is_everywhere = len(placement) >= self._failures.network.node_count
        if self._failures.pairs and self._failures.quorum == 1 and is_everywhere:
            return total(term(weight[v] * weight[w]) * y for (v, w), y in self._joined.items())
        survives = [self.real("survives", 1) for _ in self.attacked]
        for node, attacked in enumerate(self.attacked):
            self.require("dies_if_attacked", survives[node] <= 1 - attacked)
        for node in placement:
            self.require("controller_survives", survives[node] >= self._has_quorum(node, placement))
        self._spread(survives)
        if self._failures.pairs:
            served = {pair: self.real("served", 1) for pair in self._joined}
            for (v, w), y in self._joined.items():
                self.require("served_if_joined", served[v, w] >= y + survives[v] - 1)
            return total(term(weight[v] * weight[w]) * x for (v, w), x in served.items())
        return total(term(w) * z for w, z in zip(weight, survives, strict=True))

    def recount(self, placement: Nodes, attack: Nodes) -> tuple[float, list[int]]:
        """Return the true value of a placement under an attack, and the nodes that survive."""
        hosts, pairs = set(placement.tolist()), self._failures.pairs
        left = pieces(self._graph, self._failures.failed(attack))
        alive = [each for each in left if len(each & hosts) >= self._failures.needed(len(hosts))]
        value = sum(worth(self._graph, each, pairs) for each in alive)
        return float(value), [node for each in alive for node in each]

    def best_attacks(
        self, reply: Callable[[Nodes], Nodes], top: int = 1, start: Nodes | None = None
    ) -> tuple[list[ScoredAttack], bool]:
        """Return the best attacks in order, and whether that is proven.

        `reply` gives the defender's best placement against an attack.
        """
        ranked: list[ScoredAttack] = []

        def recount() -> float:
            attack = self.attack()
            value, survivors = self.recount(reply(attack), attack)
            ranked.append(ScoredAttack(attack, value))
            ranked.sort(key=lambda each: each.value)
            if top == 1:
                hits = sorted({target for node in survivors for target in self._causes[node]})
                self.require("hits_a_survivor", total(self._chosen[t] for t in hits) >= 1)
            else:
                self.require("not_again", total(self._chosen[t] for t in attack) <= len(attack) - 1)
            last = ranked[top - 1].value if len(ranked) >= top else math.inf
            self._budget.report(ranked[0].value)
            return last - self._failures.margin(last)

        def values() -> WarmStart:
            chosen = set() if start is None or ranked else set(start.tolist())
            return [(each, node in chosen) for node, each in self._chosen.items() if chosen]

        bound = self.refine(recount, lambda at: max(self.units.lower_bound(at), 0.0), values)
        least = max(min([bound, *(each.value for each in ranked)]), 0.0)
        return [each._replace(bound=least) for each in ranked[:top]], bound == math.inf


def _best_reply(problem: Interdiction, attack: Nodes, budget: Budget) -> Nodes:
    failures, fixed = problem.failures, problem.placements[0]
    candidate = failures.arena.candidate[: failures.network.node_count]
    space = Space.of(len(fixed) + problem.defence.free, candidate, fixed)
    model = PlacementModel(failures, space, budget)
    model.add_attack(attack)
    reply, _, bound = model.best_placement(lambda each: (model.recount(each, attack), [attack]))
    if reply is None or bound > -math.inf:
        raise OutOfTime
    return reply


def rank(
    problem: Interdiction, top: int, budget: Budget, start: ScoredAttack | None
) -> tuple[list[ScoredAttack], bool]:
    """Return the best attacks found, and whether they are proven best.

    Against free controllers this is algorithm A2: each attack's best reply joins the model.
    """
    try:
        model = AttackModel(problem.failures, problem.size, budget)
        for placement in () if problem.defence.free else problem.placements:
            model.add_placement(placement)
    except OutOfTime:
        return [], False

    def reply(attack: Nodes) -> Nodes:
        if not problem.defence.free:
            return max(problem.placements, key=lambda each: model.recount(each, attack)[0])
        model.add_placement(placement := _best_reply(problem, attack, budget))
        return placement

    return model.best_attacks(reply, top, start.attack if start else None)
