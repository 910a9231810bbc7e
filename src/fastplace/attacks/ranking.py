"""The best distinct attacks, in order."""

import heapq

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.attacks import compound, exhaustive
from fastplace.attacks.greedy import greedy_attack
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.worst import worst_attack
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.task import run_own_method


def fragmentation(failures: FailureModel, size: int) -> Interdiction:
    """With a controller on every node, the surviving pairs are all connected pairs."""
    everywhere = np.arange(failures.network.node_count)
    return Interdiction.against(failures.without_quorum(pairs=True), [everywhere], size)


def _runners_up(
    problem: Interdiction, seeds: list[ScoredAttack], top: int, budget: Budget
) -> list[ScoredAttack]:
    """Best-first search through swaps, until the best attacks have no better neighbours."""
    values = {tuple(sorted(each.attack.tolist())): each.value for each in seeds}
    expanded: set[tuple[int, ...]] = set()
    while True:
        leaders = heapq.nsmallest(top, values, key=lambda attack: (values[attack], attack))
        attack = next((each for each in leaders if each not in expanded), None)
        if attack is None or budget.expired:
            return [ScoredAttack(np.array(each, np.int32), values[each]) for each in leaders]
        expanded.add(attack)
        values = {each: values[each] for each in leaders}
        for slot in range(problem.size):
            if budget.expired:
                break
            rest = attack[:slot] + attack[slot + 1 :]
            scores = problem.additions(np.array(rest, np.int32), budget)
            for node in np.argsort(scores, kind="stable")[: top + 1].tolist():
                if scores[node] < np.inf:
                    values.setdefault(tuple(sorted((*rest, node))), scores[node])


def by_own_method(problem: Interdiction, top: int, budget: Budget) -> list[ScoredAttack]:
    """The best distinct attacks among those that a caller's method evaluates."""
    values: dict[tuple[int, ...], float] = {}
    to_beat = np.inf

    def keep(sets: Nodes, keys: Reals) -> None:
        nonlocal values, to_beat
        if len(rows := np.flatnonzero(keys[:, 0] < to_beat)):
            values |= {tuple(sorted(sets[row].tolist())): float(keys[row, 0]) for row in rows}
            values = dict(heapq.nsmallest(top, values.items(), key=lambda each: each[1]))
            to_beat = max(values.values()) if len(values) == top else np.inf
            budget.report(min(values.values()), phase=budget.method.name)

    run_own_method(problem.space, compound.TargetObjective(problem, budget), [1], keep, budget)
    if not values:
        raise OutOfTime
    return [problem.score(np.array(each, np.int32)) for each in values]


def best_attacks(
    problem: Interdiction,
    top: int,
    budget: Budget,
    method: str = "auto",
    start: ScoredAttack | None = None,
) -> tuple[list[ScoredAttack], bool]:
    """Return the best distinct attacks in order, and whether that ranking is proven."""
    is_compound = problem.failures.compound
    if is_compound:
        affordable = compound.provable(problem)
    else:
        affordable = budget.affords(exhaustive.cost(problem), 0.7)
    tries_all = method == "exhaustive" or (method == "auto" and affordable)
    if method not in ("ilp", "exhaustive") and not (tries_all or is_compound):
        greedy = greedy_attack(problem, budget)
        start = start.merged(greedy) if start else greedy
    if method == "greedy":
        ranked, proven = [start or problem.opening()], False
    elif method == "ilp":
        from fastplace.attacks import attack_ilp

        ranked, proven = attack_ilp.rank(problem, top, budget, start)
    elif method != "genetic" and budget.method.tuning:
        objective = compound.TargetObjective(problem, budget)
        best = compound.improve(problem, objective, start or problem.opening(), budget, method)
        ranked, proven = [problem.score(best.attack, best.bound)], False
    elif tries_all and not is_compound:
        ranked, proven = exhaustive.rank_all(problem, budget, top)
    elif tries_all and top > 1:
        first = start or problem.opening()
        ranked, proven = compound.branch_and_bound(problem, first, budget, top=top, share=0.8)
    else:
        best = worst_attack(problem, budget.share(0.9) if top > 1 else budget, method, start)
        ranked, proven = [best], top == 1 and problem.proven(best)
    if proven:
        return [problem.score(each.attack, np.inf) for each in ranked], True
    ranked = ranked or [start or problem.opening()]
    if top == 1:
        return ranked, False
    runners = _runners_up(problem, ranked, top, budget.at_least(seconds=0.3))
    if problem.failures.precision.error == 0:
        return [each._replace(bound=min(ranked[0].bound, each.value)) for each in runners], False
    recounted = (problem.score(each.attack, ranked[0].bound) for each in runners)
    return sorted(recounted, key=lambda each: each.value), False
