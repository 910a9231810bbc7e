"""The worst attack under a quorum, risk groups or disasters."""

import math
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.attacks.branching import Branching
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.majority import splits, worst_leaving_quorum
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.local import Objective
from fastplace.search.optimise import rounds_of

_FEW_TARGETS = 60  # for which separators do not pay
_MAX_BRANCHED = 12  # beyond this size of attack, a proof is tried only if there are few


class Ranking(NamedTuple):
    ranked: list[ScoredAttack]  # the first has the bound
    proven: bool


class TargetObjective(Objective):
    def __init__(self, problem: Interdiction, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self.neighbours = min(self.neighbours, problem.batch_size)

    def keys(self, sets: Nodes) -> Reals:
        return self._problem.values(sets, self._budget)[:, None]

    def polish(self, known: ScoredAttack, generator: np.random.Generator) -> ScoredAttack:
        space = self._problem.space
        start = space.complete(known.attack, generator)
        found = self.improve(space, start, generator, self._budget)
        return known.merged(self._problem.score(found.nodes))


def branch_and_bound(
    problem: Interdiction,
    known: ScoredAttack,
    budget: Budget,
    *,
    top: int = 1,
    enough: float = 0.0,
    share: float = math.inf,
    below: float = math.inf,
) -> Ranking:
    """Rank the attacks, or stop at one that leaves `enough`, or after a share of the time limit.

    Attacks that leave `below` or more are passed over, and the proof does not cover them.
    """
    try:
        branching = Branching(problem, budget)
    except OutOfTime:
        return Ranking([known], False)
    steps = budget.steps(share) if budget.repeatable and share < 1 else math.inf
    best = {tuple(np.sort(known.attack).tolist()): known.value}
    for attacks, values in branching.attacks(problem.size, steps, budget.share(share)):
        for attack, value in zip(attacks[:top], values, strict=False):
            best[tuple(np.sort(attack).tolist())] = float(value)
        best = dict(sorted(best.items(), key=lambda each: each[1])[:top])
        last = max(best.values())
        beaten = last - problem.failures.margin(last) if len(best) == top else math.inf
        branching.cutoff = min(beaten, below)
        if top == 1 and last <= max(enough, known.bound):
            break
    bound = max(branching.bound, known.bound)
    ranked = [problem.score(np.array(each, np.int32), bound) for each in best]
    is_met = top == 1 and below == math.inf and problem.proven(ranked[0])
    return Ranking(ranked, is_met or branching.bound == math.inf)


def provable(problem: Interdiction) -> bool:
    return problem.size <= _MAX_BRANCHED or len(problem.failures.targets) <= 3 * _MAX_BRANCHED


def prove(
    problem: Interdiction, known: ScoredAttack, budget: Budget, enough: float, share: float
) -> ScoredAttack:
    """Find the worst attack and its proof, or stop at one that leaves no more than `enough`."""
    if splits(problem) and len(problem.failures.targets) > _FEW_TARGETS:
        budget = budget.share(share)
        known, bound = worst_leaving_quorum(problem, known, enough, budget)
        if bound > 0:  # what is left to rule out is an attack that breaks the quorum
            ranked, complete = branch_and_bound(problem, known, budget, share=0.99, below=1e-300)
            known = problem.score(ranked[0].attack, bound * complete)
        return known
    if provable(problem):
        return branch_and_bound(problem, known, budget, enough=enough, share=share).ranked[0]
    return known


def search(problem: Interdiction, known: ScoredAttack, budget: Budget, method: str) -> ScoredAttack:
    objective = TargetObjective(problem, budget)
    if method in ("auto", "exhaustive"):
        known = objective.polish(known, budget.generator())
        budget.report(known.value, known.bound, phase="local")
    if method == "exhaustive":
        return branch_and_bound(problem, known, budget).ranked[0]
    if method == "auto":
        known = prove(problem, known, budget, 0.0, 0.85)
        budget.report(known.value, known.bound, phase="branch and bound")
    return improve(problem, objective, known, budget, method)


def improve(
    problem: Interdiction, objective: Objective, known: ScoredAttack, budget: Budget, method: str
) -> ScoredAttack:
    """Search among all sets of targets, until the attack meets its bound."""
    if problem.proven(known):
        return known
    start = problem.space.complete(known.attack, budget.generator())
    for best in rounds_of(method, problem.space, objective, start, budget):
        known = known.merged(ScoredAttack(best.nodes, best.key[0]))
        budget.report(known.value, known.bound)
        if problem.proven(known):
            break
    return known
