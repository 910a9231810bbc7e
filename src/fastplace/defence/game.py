"""The value of the game in which both sides draw at random, by a double oracle.

The game on the placements and attacks so far is solved, and each side adds its best reply to the
other's mixture. A reply that is proven best bounds the value.
"""

import contextlib
import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Weights
from fastplace.attacks import compound
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.mixture import Mixture
from fastplace.attacks.pool import PoolObjective, label_pool
from fastplace.attacks.worst import worst_attack
from fastplace.failures.model import FailureModel, rectangular
from fastplace.search.budget import Budget, OutOfTime, Phases
from fastplace.search.games import Equilibrium, distribution, solve_matrix_game
from fastplace.search.local import Objective, kick, try_all
from fastplace.search.space import Space

GAP = 2e-7  # bounds this close, relatively, meet
_PHASES = Phases(local=0.6, proof=0.45, last_proof=0.6, each_placement=0.5)
_STARTS = 4  # of a local search for a reply
_LISTED_STEPS = 60_000_000  # up to which every attack is scored, in place of branch and bound
_SHORTLISTED = 2000  # of those attacks
_RECALLED = 6  # of those, in one round
_NEAR = 1e-3  # replies that gain less than this share make it time for a proof


class Strategy(NamedTuple):
    """It is proven to hold the other side to the `bound`."""

    choices: list[Nodes]
    odds: Weights
    bound: float


def _support(choices: Sequence[Nodes], odds: Weights, bound: float) -> Strategy:
    used = np.argsort(-odds, kind="stable")[: np.count_nonzero(odds)]
    return Strategy([choices[each] for each in used], odds[used], bound)


def _by_pulp(payoffs: Weights, budget: Budget) -> Weights:
    """The best odds for the rows."""
    from fastplace.search.milp import Model, total, weighted

    model = Model("game", budget)
    odds, value = [model.real("odds", 1) for _ in payoffs], model.real("value")
    model.require("is_a_distribution", total(odds) == 1)
    for column in (payoffs - payoffs.min()).T / (np.ptp(payoffs) or 1):
        model.require("expects", weighted(zip(odds, column, strict=True)) >= value)
    model.minimise(-value)
    if not model.solve().solved:
        raise OutOfTime
    return distribution(np.array(list(map(model.value, odds))))


class Game:
    def __init__(
        self,
        failures: FailureModel,
        space: Space,
        size: int | None,
        attacks: Sequence[Nodes],
        start: Nodes,
        method: str,
    ) -> None:
        """Without a `size`, the given attacks are all there are."""
        self._failures = failures
        self._space = space
        self._size = size
        self._method = method
        self._placements = [start]
        self._attacks = [
            failures.padded(each, size or len(each)) for each in attacks or [start[:0]]
        ]
        self._shortlist = NO_NODES  # attacks that nearly beat an earlier strategy
        self._payoffs = np.array([[failures.value(start, each) for each in self._attacks]])
        everywhere = np.union1d(space.choices, space.fixed).astype(np.int32)
        self.defence = Strategy([start], np.ones(1), 0.0)
        self.offence = Strategy(
            self._attacks[:1], np.ones(1), failures.value(everywhere, self._attacks[0])
        )

    @property
    def is_solved(self) -> bool:
        return self.offence.bound - self.defence.bound <= GAP * self.offence.bound

    def _equilibrium(self, budget: Budget) -> tuple[Strategy, Strategy]:
        """Both sides' strategies in the game so far, each with that game's value."""
        if self._method == "ilp":
            found = Equilibrium(
                *(_by_pulp(each, budget) for each in (self._payoffs, -self._payoffs.T))
            )
        else:
            found = solve_matrix_game(self._payoffs)
        defence = _support(self._placements, found.rows, (found.rows @ self._payoffs).min())
        return defence, _support(
            self._attacks, found.columns, (self._payoffs @ found.columns).max()
        )

    def _add_placement(self, placement: Nodes, offence: Strategy, budget: Budget) -> float:
        """Keep a reply if it beats the strategy. Return the share by which it does."""
        gain = (
            offence.odds @ self._failures.values(placement, rectangular(offence.choices), budget)
            - offence.bound
        )
        if gain <= GAP / 4 * offence.bound:
            return 0.0
        if not any(
            set(each.tolist()) == set(placement.tolist()) for each in self._placements[-_STARTS:]
        ):
            self._placements.append(placement)
            self._payoffs = np.vstack(
                [
                    self._payoffs,
                    self._failures.values(placement, rectangular(self._attacks), budget),
                ]
            )
        return float(gain / (offence.bound + gain))

    def _add_attack(self, attack: Nodes, mixture: Mixture, value: float) -> float:
        gain = value - mixture.score(attack).value
        if gain <= GAP / 4 * value:
            return 0.0
        if not any(set(each.tolist()) == set(attack.tolist()) for each in self._attacks[-_STARTS:]):
            self._attacks.append(attack)
            column = [self._failures.value(each, attack) for each in self._placements]
            self._payoffs = np.column_stack([self._payoffs, column])
        return gain / value

    def _mixture(self, defence: Strategy) -> Mixture:
        assert self._size is not None
        return Mixture.of(self._failures, np.array(defence.choices), defence.odds, self._size)

    def _objective(self, offence: Strategy) -> Objective:
        return PoolObjective(label_pool(self._failures, offence.choices, offence.odds), mean=True)

    def _recalled(self, mixture: Mixture, budget: Budget) -> list[Nodes]:
        if len(self._shortlist) == 0:
            return []
        values = mixture.values(self._shortlist, budget)
        return [self._shortlist[each] for each in np.argsort(values, kind="stable")[:_RECALLED]]

    def _reply_locally(self, defence: Strategy, offence: Strategy, budget: Budget) -> float:
        """Each side improves on some of its own choices. Return the largest gain."""
        generator, gains = budget.generator(), [0.0]

        def replies(space: Space, objective: Objective, own: Strategy) -> list[Nodes]:
            starts = [own.choices[each] for each in generator.choice(len(own.odds), _STARTS)]
            starts[-1] = kick(space, space.complete(starts[-1], generator), generator, budget)
            return [objective.improve(space, each, generator, budget).nodes for each in starts]

        for placement in replies(self._space, self._objective(offence), defence):
            gains.append(self._add_placement(placement, offence, budget))
        if self._size is None:
            return max(gains)
        mixture = self._mixture(defence)
        recalled = [
            self._add_attack(attack, mixture, defence.bound)
            for attack in self._recalled(mixture, budget)
        ]
        if any(recalled):
            return max(gains + recalled)
        for attack in replies(mixture.space, compound.TargetObjective(mixture, budget), offence):
            gains.append(self._add_attack(attack, mixture, defence.bound))
        return max(gains)

    def _best_placement(self, offence: Strategy, budget: Budget) -> tuple[Nodes | None, float]:
        from fastplace.attacks.placement_ilp import PlacementModel

        if self._method == "exhaustive":
            best, complete = try_all(self._space, self._objective(offence), budget)
            return best and best.nodes, -best.key[0] if best and complete else np.inf
        model = PlacementModel(self._failures, self._space, budget)
        return model.against_mixture(offence.choices, offence.odds)

    def _best_attack(
        self, mixture: Mixture, enough: float, budget: Budget
    ) -> tuple[Nodes | None, float]:
        from fastplace.attacks.attack_ilp import AttackModel

        if self._method == "ilp":
            model = AttackModel(self._failures, mixture.size, budget)
            return model.against_mixture(mixture.drawn, mixture.odds)
        if math.comb(len(self._failures.targets), mixture.size) * mixture.pass_cost < _LISTED_STEPS:
            values = mixture.values(self._all_attacks, budget)
            self._shortlist = self._all_attacks[np.argsort(values, kind="stable")[:_SHORTLISTED]]
            return self._shortlist[0], float(values.min())
        values = mixture.values(rectangular(self._attacks), budget)
        known = mixture.score(self._attacks[int(values.argmin())])
        ranked, _ = compound.branch_and_bound(mixture, known, budget, enough=enough, share=0.99)
        return ranked[0].attack, ranked[0].bound

    @cached_property
    def _all_attacks(self) -> Nodes:
        assert self._size is not None
        attacks = itertools.combinations(self._failures.targets.tolist(), self._size)
        return np.fromiter(itertools.chain.from_iterable(attacks), np.int32).reshape(-1, self._size)

    def _prove_offence(self, offence: Strategy, budget: Budget) -> float:
        if self.offence.bound - offence.bound <= GAP / 2 * offence.bound:
            return 0.0  # an earlier strategy is proven to do as well
        placement, bound = self._best_placement(offence, budget)
        if bound < self.offence.bound:
            self.offence = offence._replace(bound=max(bound, offence.bound))
        return 0.0 if placement is None else self._add_placement(placement, offence, budget)

    def _prove_defence(self, defence: Strategy, enough: float, budget: Budget) -> float:
        attack, bound = None, defence.bound
        if self._size is not None:
            attack, bound = self._best_attack(self._mixture(defence), enough, budget)
        if bound > self.defence.bound or self.defence.bound == 0:
            self.defence = defence._replace(bound=min(bound, defence.bound))
        return (
            0.0
            if attack is None
            else self._add_attack(attack, self._mixture(defence), defence.bound)
        )

    def _bound_by_each(self, defence: Strategy, budget: Budget) -> None:
        """A mixture expects at least the mean of its placements' own guarantees."""
        assert self._size is not None
        bound = 0.0
        for placement, odds in zip(defence.choices, defence.odds, strict=True):
            if not budget.expired:
                problem = Interdiction.against(self._failures, [placement], self._size)
                bound += odds * worst_attack(problem, budget.share(min(2 * odds, 1)).aside(1)).bound
        if bound > self.defence.bound:
            self.defence = defence._replace(bound=bound)

    def _play(self, budget: Budget) -> None:
        near = _NEAR
        for _ in budget.rounds():
            defence, offence = self._equilibrium(budget)
            searches = self._method not in ("ilp", "exhaustive")
            if not searches or self._reply_locally(defence, offence, budget) <= near:
                near /= 8
                proof = budget.during(_PHASES.proof) if searches else budget
                self._prove_offence(offence, proof)
                self._prove_defence(
                    defence, defence.bound * (1 - 8 * near - GAP) if searches else 0.0, proof
                )
            budget.report(self.defence.bound, self.offence.bound)
            if self.is_solved:
                return

    def solve(self, budget: Budget) -> None:
        with contextlib.suppress(OutOfTime):
            self._play(budget.during(_PHASES.local) if self._method != "ilp" else budget)
        if self.is_solved or self._method == "ilp":
            return
        defence, offence = self._equilibrium(budget)
        with contextlib.suppress(OutOfTime):
            self._prove_offence(offence, budget.grace(0.1).share(0.2))
        self._prove_defence(defence, 0.0, budget.grace(0.1).during(_PHASES.last_proof))
        if self._size is not None and self.defence.bound < 0.98 * defence.bound:
            self._bound_by_each(defence, budget.during(_PHASES.each_placement))
        with contextlib.suppress(OutOfTime):
            self._play(budget)
