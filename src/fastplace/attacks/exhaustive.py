"""Trying every attack."""

import math

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.kernels.attacks import new_scratch, try_all_attacks
from fastplace.search.budget import Budget


def cost(problem: Interdiction) -> int:
    """The steps that trying every attack takes."""
    count = len(problem.failures.targets)
    if min(problem.size, count - problem.size) > 40:
        return 10**30
    return math.comb(count - 1, problem.size - 1) * problem.pass_cost


def rank_all(
    problem: Interdiction, budget: Budget, top: int = 1
) -> tuple[list[ScoredAttack], bool]:
    """Return the best attacks in order, and whether every attack was tried."""
    arena, targets = problem.failures.arena, problem.failures.targets
    rounding = problem.failures.precision.error, problem.failures.precision.trusted

    def search(first: int) -> tuple[Nodes, Nodes, bool]:
        values, best = np.full(top, np.inf), np.zeros((top, problem.size), np.int32)
        if budget.stop[0]:
            return values, best, False
        scratch = new_scratch(arena, problem.defence, problem.size)
        done = try_all_attacks(
            arena, problem.defence, targets[first:], scratch, rounding, values, best, budget.stop
        )
        return values, best, done

    parts = budget.map(search, range(len(targets) - problem.size + 1 if problem.size > 1 else 1))
    values, attacks = (np.concatenate([part[index] for part in parts]) for index in range(2))
    order = np.argsort(values, kind="stable")[:top]
    ranked = [
        ScoredAttack(attacks[index], values[index]) for index in order if values[index] < np.inf
    ]
    return ranked, all(part[2] for part in parts)


def worst_of_all(problem: Interdiction, known: ScoredAttack, budget: Budget) -> ScoredAttack:
    ranked, complete = rank_all(problem, budget)
    if not ranked:
        return known
    known = known.merged(problem.score(ranked[0].attack, np.inf if complete else 0.0))
    budget.report(known.value, known.bound, phase="exhaustive")
    return known
