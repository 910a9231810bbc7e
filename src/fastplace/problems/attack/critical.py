"""`critical`: the attacks that leave the fewest connected pairs."""

import heapq
from typing import Any, Unpack

import numpy as np

from fastplace.errors import InputError, one_of, whole
from fastplace.io import Source
from fastplace.problems.attack import exhaustive
from fastplace.problems.attack.api import starting_attack
from fastplace.problems.attack.centrality import CENTRALITIES, centrality_attack
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.problems.attack.solve import worst_attack
from fastplace.problems.job import Job, Start
from fastplace.problems.survival import Survival
from fastplace.result import Result, number
from fastplace.search.budget import Budget, Options

METHODS = ("auto", "local", "genetic", "exhaustive", "ilp")
_MAX_TOP = 10_000


def fragmentation(survival: Survival, size: int) -> Duel:
    """With a controller on every node, the surviving pairs are all connected pairs."""
    return Duel.against(survival, [np.arange(survival.network.node_count)], size)


def _runners_up(duel: Duel, seeds: list[Verdict], top: int, budget: Budget) -> list[Verdict]:
    """Best-first search through swaps, until the best attacks have no better neighbours."""
    values = {tuple(sorted(each.attack.tolist())): each.value for each in seeds}
    expanded: set[tuple[int, ...]] = set()
    while True:
        leaders = heapq.nsmallest(top, values, key=lambda attack: (values[attack], attack))
        attack = next((each for each in leaders if each not in expanded), None)
        if attack is None or budget.expired:
            return [Verdict(np.array(each, np.int32), values[each]) for each in leaders]
        expanded.add(attack)
        values = {each: values[each] for each in leaders}
        for slot in range(duel.size):
            if budget.expired:
                break
            rest = attack[:slot] + attack[slot + 1 :]
            scores = duel.deletions(np.array(rest, np.int32))[1]
            for node in np.argsort(scores, kind="stable")[: top + 1].tolist():
                if scores[node] < np.inf:
                    values.setdefault(tuple(sorted((*rest, node))), scores[node])


def best_attacks(
    duel: Duel,
    top: int,
    budget: Budget,
    method: str = "auto",
    solver: Any = None,
    start: Verdict | None = None,
) -> tuple[list[Verdict], bool]:
    """Return the best distinct attacks in order, and whether that ranking is proven."""
    ranked: list[Verdict] = []
    proven = False
    if method == "ilp":
        from fastplace.problems.attack import ilp

        ranked, proven = ilp.rank(duel, top, budget, solver, start)
    elif method == "exhaustive" or (
        method == "auto" and budget.affords(exhaustive.cost(duel), 0.7)
    ):
        ranked, proven = exhaustive.rank_all(duel, budget, top)
    else:
        best = worst_attack(duel, budget.share(0.9) if top > 1 else budget, method, None, start)
        ranked, proven = [best], top == 1 and duel.proven(best)
    if proven:
        return [duel.verdict(each.attack, np.inf) for each in ranked], True
    ranked = ranked or [start or duel.opening()]
    if top == 1:
        return ranked, False
    runners = _runners_up(duel, ranked, top, budget.grace(0.3))
    recounted = (duel.verdict(each.attack, ranked[0].bound) for each in runners)
    return sorted(recounted, key=lambda each: each.value), False


def critical(
    network: Source,
    *,
    attack_size: int,
    top: int = 1,
    by: str | None = None,
    method: str = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Find the `attack_size` nodes whose deletion leaves the fewest connected pairs.

    The result has the best `attack`, and in `attacks` the `top` best distinct ones. It is optimal
    only if that whole ranking is proven. With `by` ("degree", "closeness" or "betweenness") the
    attack deletes the most central node again and again instead, and lists nodes in that order.

    >>> critical("sndlib/polska", attack_size=3).value
    16
    """
    job = Job(
        "critical",
        network,
        options,
        honours=("weight", "hardened"),
        method=method,
        methods=METHODS,
        given=(start,),
    )
    survival = Survival(job.network, "pairs")
    duel = fragmentation(survival, survival.attack_size(attack_size))
    top = whole("top", top, 1, _MAX_TOP)
    if by is not None and one_of("by", by, CENTRALITIES) and (top > 1 or method != "auto"):
        raise InputError("a centrality gives one attack by its own rule; leave out top and method")
    job.parameters = {"attack_size": duel.size, "top": top, "by": by}
    job.blank = {"attack": [], "attacks": []}

    def solve() -> Result:
        survival.warn_if_disconnected()
        if by is None:
            first = starting_attack(duel, start)
            ranked, proven = best_attacks(duel, top, job.budget, method, solver, first)
            named = [job.names(each.attack) for each in ranked]
        else:
            ranked = [duel.verdict(centrality_attack(job.network, by, duel.size, job.budget))]
            proven, named = False, [job.network.named(ranked[0].attack)]
        attacks = [
            {"nodes": nodes, "value": number(each.value)}
            for nodes, each in zip(named, ranked, strict=True)
        ]
        solution, best = {"attack": named[0], "attacks": attacks}, ranked[0]
        if not proven and (by is not None or (top > 1 and duel.proven(best))):
            return job.answer(best.value, None, solution)
        return job.answer(best.value, best.bound, solution, margin=survival.margin(best.value))

    return job.run(solve)
