"""Trying every attack."""

import math

import numpy as np

from fastplace.kernels.attacks import new_probe, try_all_attacks
from fastplace.network import Array
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.search.budget import Budget


def cost(duel: Duel) -> int:
    """The steps that trying every attack takes."""
    count = len(duel.survival.targets)
    if min(duel.size, count - duel.size) > 40:
        return 10**30
    return math.comb(count - 1, duel.size - 1) * duel.pass_cost


def rank_all(duel: Duel, budget: Budget, top: int = 1) -> tuple[list[Verdict], bool]:
    """Return the best attacks in order, and whether every attack was tried."""
    arena, targets = duel.survival.arena, duel.survival.targets
    rounding = duel.survival.precision.error, duel.survival.precision.trusted

    def search(first: int) -> tuple[Array, Array, bool]:
        values, best = np.full(top, np.inf), np.zeros((top, duel.size), np.int32)
        if budget.stop[0]:
            return values, best, False
        probe = new_probe(arena, duel.defence, duel.size)
        done = try_all_attacks(
            arena, duel.defence, targets[first:], probe, rounding, values, best, budget.stop
        )
        return values, best, done

    parts = budget.map(search, range(len(targets) - duel.size + 1 if duel.size > 1 else 1))
    values, attacks = (np.concatenate([part[index] for part in parts]) for index in range(2))
    order = np.argsort(values, kind="stable")[:top]
    ranked = [Verdict(attacks[index], values[index]) for index in order if values[index] < np.inf]
    return ranked, all(part[2] for part in parts)


def worst_of_all(duel: Duel, known: Verdict, budget: Budget) -> Verdict:
    ranked, complete = rank_all(duel, budget)
    if not ranked:
        return known
    return known.merged(duel.verdict(ranked[0].attack, np.inf if complete else 0.0))
