"""The attacker's problem against a placement that is drawn at random."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from fastplace.arrays import Nodes, Weights
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.kernels.replies import score_mixture
from fastplace.failures.model import FailureModel
from fastplace.failures.precision import Precision
from fastplace.kernels.components import new_components
from fastplace.search.budget import Budget

ANY_VALUE = Precision(0.0, False, math.inf, math.inf, 1e-9)  # an expectation has no steps


@dataclass(frozen=True)
class Mixture(Interdiction):
    drawn: Nodes  # a row for each placement
    odds: Weights
    batch_gain = 1

    @classmethod
    def of(cls, failures: FailureModel, drawn: Nodes, odds: Weights, size: int) -> "Mixture":
        failures = copy.copy(failures)
        failures.precision = ANY_VALUE
        failures.margin = ANY_VALUE.margin
        defence = Interdiction.against(failures, [drawn[0]], size).defence
        return cls(failures, defence, size, drawn, odds)

    def _expected(self, attacks: Nodes) -> Weights:
        arena, values = self.failures.arena, np.empty(len(attacks))
        found = new_components(arena)
        score_mixture(arena, self.drawn, self.odds, attacks, self.failures.pairs, found, values)
        return values

    def values(self, attacks: Nodes, budget: Budget) -> Weights:
        if len(attacks) * self.pass_cost < 100_000:
            return self._expected(attacks)
        return np.concatenate(budget.map_parts(self._expected, attacks))

    def score(self, attack: Nodes, bound: float = 0.0) -> ScoredAttack:
        attack = self.failures.padded(attack, self.size)
        value = float(self._expected(attack[None])[0])
        return ScoredAttack(attack, value, min(bound, value))
