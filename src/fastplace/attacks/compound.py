"""The worst attack under a quorum, risk groups or disasters.

The proof is a branch and bound over the hierarchy of targets. Taking k whole branches leaves no
more than taking one target from each, so most choices are dismissed by the thousand.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals, Weights
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.majority import splits, worst_leaving_quorum
from fastplace.kernels.slices import BLOCK
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.local import Objective
from fastplace.search.optimise import rounds_of

_BATCH = 12_000  # divided by k squared
_SLICE_GAIN = 25  # attacks that bit slices count in the time of one pass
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
        found = self.improve(
            space, space.complete(known.attack, generator), generator, self._budget
        )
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
    failures, size = problem.failures, problem.size
    try:
        tree = failures.hierarchy(budget)
    except OutOfTime:
        return Ranking([known], False)
    branches = replace(problem, failures=failures.with_groups(tree.group_start, tree.group_members))
    quota = (
        budget.steps(share) * _SLICE_GAIN / problem.pass_cost
        if budget.repeatable and share < 1
        else math.inf
    )
    best = {tuple(np.sort(known.attack).tolist()): known.value}
    stack: list[tuple[Nodes, Weights]] = []
    batch = max(min(_BATCH // size**2, problem.batch_size), 1)
    choices: Nodes = np.ones((1, size), np.int32)
    budget = budget.share(share) if share < 1 else budget
    while True:
        values = branches.values(choices + np.int32(len(failures.arena.weight)), budget)
        order, quota = np.argsort(values, kind="stable"), quota - max(len(choices), BLOCK)
        whole = (tree.leaves[choices] == 1).all(axis=1)[order]
        for index in order[whole][:top]:
            best[tuple(np.sort(tree.target[choices[index]]).tolist())] = float(values[index])
        best = dict(sorted(best.items(), key=lambda each: each[1])[:top])
        least, last = min(best.values()), max(best.values())
        cutoff = min(last - failures.margin(last) if len(best) == top else math.inf, below)
        stack.append((choices[order[~whole]], values[order[~whole]]))
        while stack and not (len(stack[-1][1]) and stack[-1][1][0] < cutoff):
            stack.pop()
        if (
            not stack
            or budget.expired
            or quota < 0
            or (top == 1 and least <= max(enough, known.bound))
        ):
            break
        rows, values = stack.pop()
        taken = min(int(np.searchsorted(values, cutoff)), batch)
        stack.append((rows[taken:], values[taken:]))
        choices = tree.children(rows[:taken])
    bound = min((values[0] for _, values in stack if len(values)), default=math.inf)
    ranked = [
        problem.score(np.array(each, np.int32), max(float(bound), known.bound)) for each in best
    ]
    return Ranking(
        ranked, not stack or (top == 1 and below == math.inf and problem.proven(ranked[0]))
    )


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
