"""The value of the game in which both sides draw at random, by a double oracle.

The game on the placements and attacks so far is solved, and each side adds its best reply to the
other's mixture. A reply that is proven best bounds the value.
"""

import contextlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, TIE, Nodes, Weights
from fastplace.attacks import compound
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.mixture import Mixture
from fastplace.attacks.pool import PoolObjective, label_pool
from fastplace.attacks.worst import worst_attack
from fastplace.failures.model import FailureModel, rectangular
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.games import solve_matrix_game
from fastplace.search.local import Objective, kick, try_all
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_ILP_ERROR = 2e-7  # relative: by how much a solver's bound may be off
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


def _is_new(reply: Nodes, known: list[Nodes]) -> bool:
    return set(reply.tolist()) not in (set(each.tolist()) for each in known[-_STARTS:])


@dataclass
class Game:
    failures: FailureModel
    space: Space
    size: int | None  # without one, the given attacks are all there are
    attacks: list[Nodes]
    start: Nodes
    method: str

    def __post_init__(self) -> None:
        failures, space, start = self.failures, self.space, self.start
        self._placements = [start]
        self._is_stalled = False  # whether only rounding keeps the bounds apart
        given = self.attacks or [start[:0]]
        self.attacks = [failures.padded(each, self.size or len(each)) for each in given]
        self._shortlist = NO_NODES  # attacks that nearly beat an earlier strategy
        self._payoffs = np.array([[failures.value(start, each) for each in self.attacks]])
        everywhere = np.union1d(space.choices, space.fixed).astype(np.int32)
        self.defence = Strategy([start], np.ones(1), 0.0)
        most = failures.value(everywhere, self.attacks[0])
        self.offence = Strategy(self.attacks[:1], np.ones(1), most)

    @property
    def is_solved(self) -> bool:
        return self.offence.bound - self.defence.bound <= self.margin(self.offence.bound)

    @cached_property
    def _least_loss(self) -> float:
        """What the lightest node, or pair of nodes, counts for."""
        weight = self.failures.arena.weight
        lightest = float(weight.min(where=weight > 0, initial=np.inf))
        return lightest**2 if self.failures.pairs else lightest

    def margin(self, value: float) -> float:
        """Values this close are equal. It is far less than the lightest node counts for."""
        return min(TIE * value, max(1e-4 * self._least_loss, 1e-14 * value))

    def _ilp_can_tell(self, value: float) -> bool:
        """Whether a solver's tolerance is small beside the lightest node."""
        return _ILP_ERROR * value < self._least_loss / 20

    def _ilp_bound(self, reported: float, recounted: float | None, sense: int) -> float:
        """What a solver's bound proves. `recounted` is the true value of its solution."""
        error = _ILP_ERROR * abs(reported)
        meets = recounted is not None and abs(reported - recounted) <= error < np.inf
        if recounted is not None and meets and self._ilp_can_tell(reported):
            return recounted
        return reported + sense * error

    def _equilibrium(self) -> tuple[Strategy, Strategy]:
        """Both sides' strategies in the game so far, each with that game's value."""
        rows, columns = solve_matrix_game(self._payoffs)
        defence = _support(self._placements, rows, (rows @ self._payoffs).min())
        return defence, _support(self.attacks, columns, (self._payoffs @ columns).max())

    def _expected(self, placement: Nodes, offence: Strategy, budget: Budget) -> float:
        values = self.failures.values(placement, rectangular(offence.choices), budget)
        return float(offence.odds @ values)

    def _add_placement(self, placement: Nodes, offence: Strategy, budget: Budget) -> float:
        """Keep a reply if it beats the strategy. Return the share by which it does."""
        gain = self._expected(placement, offence, budget) - offence.bound
        if gain <= self.margin(offence.bound) / 4:
            return 0.0
        if _is_new(placement, self._placements):
            self._placements.append(placement)
            row = self.failures.values(placement, rectangular(self.attacks), budget)
            self._payoffs = np.vstack([self._payoffs, row])
        return float(gain / (offence.bound + gain))

    def _add_attack(self, attack: Nodes, mixture: Mixture, value: float) -> float:
        gain = value - mixture.score(attack).value
        if gain <= self.margin(value) / 4:
            return 0.0
        if _is_new(attack, self.attacks):
            self.attacks.append(attack)
            column = [self.failures.value(each, attack) for each in self._placements]
            self._payoffs = np.column_stack([self._payoffs, column])
        return gain / value

    def _mixture(self, defence: Strategy) -> Mixture:
        assert self.size is not None
        return Mixture.of(self.failures, np.array(defence.choices), defence.odds, self.size)

    def _objective(self, offence: Strategy) -> Objective:
        return PoolObjective(label_pool(self.failures, offence.choices, offence.odds), mean=True)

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

        for placement in replies(self.space, self._objective(offence), defence):
            gains.append(self._add_placement(placement, offence, budget))
        if self.size is None:
            return max(gains)
        mixture = self._mixture(defence)
        shortlisted = self._recalled(mixture, budget)
        recalled = [self._add_attack(each, mixture, defence.bound) for each in shortlisted]
        if any(recalled):
            return max(gains + recalled)
        for attack in replies(mixture.space, compound.TargetObjective(mixture, budget), offence):
            gains.append(self._add_attack(attack, mixture, defence.bound))
        return max(gains)

    def _best_placement(self, offence: Strategy, budget: Budget) -> tuple[Nodes | None, float]:
        from fastplace.attacks.placement_ilp import PlacementModel

        steps = math.comb(len(self.space.choices), self.space.size) * len(offence.choices)
        is_too_fine = not self._ilp_can_tell(offence.bound) and steps < _LISTED_STEPS
        if self.method == "exhaustive" or (is_too_fine and self.method != "ilp"):
            best, complete = try_all(self.space, self._objective(offence), budget)
            return best and best.nodes, -best.key[0] if best and complete else np.inf
        model = PlacementModel(self.failures, self.space, budget)
        placement, bound = model.against_mixture(offence.choices, offence.odds)
        value = None if placement is None else self._expected(placement, offence, budget)
        return placement, self._ilp_bound(bound, value, 1)

    def _best_attack(
        self, mixture: Mixture, enough: float, budget: Budget
    ) -> tuple[Nodes | None, float]:
        from fastplace.attacks.attack_ilp import AttackModel

        if self.method == "ilp":
            model = AttackModel(self.failures, mixture.size, budget)
            attack, bound = model.against_mixture(mixture.drawn, mixture.odds)
            value = None if attack is None else mixture.score(attack).value
            return attack, self._ilp_bound(bound, value, -1)
        if math.comb(len(self.failures.targets), mixture.size) * mixture.pass_cost < _LISTED_STEPS:
            values = mixture.values(self._all_attacks, budget)
            self._shortlist = self._all_attacks[np.argsort(values, kind="stable")[:_SHORTLISTED]]
            return self._shortlist[0], float(values.min())
        values = mixture.values(rectangular(self.attacks), budget)
        known = mixture.score(self.attacks[int(values.argmin())])
        ranked, _ = compound.branch_and_bound(mixture, known, budget, enough=enough, share=0.99)
        return ranked[0].attack, ranked[0].bound

    @cached_property
    def _all_attacks(self) -> Nodes:
        assert self.size is not None
        attacks = itertools.combinations(self.failures.targets.tolist(), self.size)
        return np.fromiter(itertools.chain.from_iterable(attacks), np.int32).reshape(-1, self.size)

    def _prove_offence(self, offence: Strategy, budget: Budget) -> float:
        if self.offence.bound - offence.bound <= self.margin(offence.bound) / 2:
            return 0.0  # an earlier strategy is proven to do as well
        placement, bound = self._best_placement(offence, budget)
        if bound < self.offence.bound:
            self.offence = offence._replace(bound=max(bound, offence.bound))
        return 0.0 if placement is None else self._add_placement(placement, offence, budget)

    def _prove_defence(self, defence: Strategy, enough: float, budget: Budget) -> float:
        attack, bound = None, defence.bound
        if self.size is not None:
            attack, bound = self._best_attack(self._mixture(defence), enough, budget)
        if bound > self.defence.bound or self.defence.bound == 0:
            self.defence = defence._replace(bound=min(bound, defence.bound))
        if attack is None:
            return 0.0
        return self._add_attack(attack, self._mixture(defence), defence.bound)

    def _bound_by_each(self, defence: Strategy, budget: Budget) -> None:
        """A mixture expects at least the mean of its placements' own guarantees."""
        assert self.size is not None
        bound = 0.0
        for placement, odds in zip(defence.choices, defence.odds, strict=True):
            if not budget.expired:
                problem = Interdiction.against(self.failures, [placement], self.size)
                bound += (
                    odds * worst_attack(problem, budget.share(min(2 * odds, 1)).silent(1)).bound
                )
        if bound > self.defence.bound:
            self.defence = defence._replace(bound=bound)

    def _play(self, budget: Budget) -> None:
        near = _NEAR
        for _ in budget.rounds():
            defence, offence = self._equilibrium()
            searches = self.method not in ("ilp", "exhaustive")
            if not searches or self._reply_locally(defence, offence, budget) <= near:
                near /= 8
                proof = budget.during(_PHASES.proof) if searches else budget
                known = self._payoffs.shape
                self._prove_offence(offence, proof)
                enough = defence.bound * (1 - 8 * near - TIE) if searches else 0.0
                self._prove_defence(defence, enough, proof)
                is_final = near < TIE or not searches
                self._is_stalled = is_final and known == self._payoffs.shape and not proof.expired
            budget.report(self.defence.bound, self.offence.bound)
            if self.is_solved or self._is_stalled:
                return

    def solve(self, budget: Budget) -> None:
        with contextlib.suppress(OutOfTime):
            self._play(budget.during(_PHASES.local) if self.method != "ilp" else budget)
        if self.is_solved or self._is_stalled or self.method == "ilp":
            return
        defence, offence = self._equilibrium()
        with contextlib.suppress(OutOfTime):
            self._prove_offence(offence, budget.at_least(seconds=0.1).share(0.2))
        self._prove_defence(defence, 0.0, budget.at_least(seconds=0.1).during(_PHASES.last_proof))
        if self.size is not None and self.defence.bound < 0.98 * defence.bound:
            self._bound_by_each(defence, budget.during(_PHASES.each_placement))
        with contextlib.suppress(OutOfTime):
            self._play(budget)
