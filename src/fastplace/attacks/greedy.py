"""The textbook greedy attack on connected pairs, with which every search for one opens."""

import numpy as np

from fastplace.arrays import Nodes, Reals, Stop
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.kernels.reinsertion import put_back_greedily, remove_by_degree
from fastplace.kernels.basics import new_heap
from fastplace.kernels.components import Arena
from fastplace.kernels.pieces import new_pieces
from fastplace.search.budget import Budget

# How many nodes are removed before any is put back, as multiples of the attack's size.
_MULTIPLES = (2.0, 1.4, 3.0, 1.0, 6.0, 1.15, 1.7, 20.0)
_SHARE = 0.1  # of the time limit, within which further multiples are tried
_SCANNED_DEGREES = 12  # below it, a pass for each degree is faster than a heap
_STEPS = 40  # for each step of a pass over the network


def by_degree(
    arena: Arena, most: int, stop: Stop, *, ranked: Nodes | None = None, cost: Reals | None = None
) -> Nodes:
    """Remove the node of most remaining links, or of most for its `cost`, again and again.

    Among equals, the one that is `ranked` first goes, which by default is the earlier one.
    """
    ranked = np.arange(len(arena.weight)) if ranked is None else ranked
    ranked = ranked[arena.attackable[ranked]].astype(np.int32)
    cost = np.ones(len(arena.weight)) if cost is None else cost
    scanned = _SCANNED_DEGREES if (cost[ranked] == cost[ranked[:1]]).all() else 0
    degree, order = (
        np.diff(arena.start).astype(np.int32),
        np.empty(min(most, len(ranked)), np.int32),
    )
    return order[
        : remove_by_degree(arena, degree, ranked, cost, scanned, new_heap(len(ranked)), order, stop)
    ]


def reinserted(problem: Interdiction, removed: Nodes, budget: Budget) -> ScoredAttack:
    arena, size = problem.failures.arena, len(problem.failures.arena.weight)
    is_out = np.bincount(removed, minlength=size) > 0
    pieces = new_pieces(arena.weight)
    put_back_greedily(arena, pieces, is_out, problem.size, new_heap(size), budget.stop)
    return problem.score(np.flatnonzero(is_out).astype(np.int32))


def greedy_attack(problem: Interdiction, budget: Budget) -> ScoredAttack:
    """Remove more nodes than the attack has, by degree, and put the least harmful back.

    Links have no degree to go by, so where they are targets, one try removes all targets.
    """
    failures = problem.failures
    by_weight = np.argsort(-failures.arena.weight, kind="stable")
    most = int(max(_MULTIPLES) * problem.size)
    order = by_degree(failures.arena, most, budget.stop, ranked=by_weight)
    affordable = budget.steps(_SHARE) // (_STEPS * problem.pass_cost)
    counts = dict.fromkeys(min(int(each * problem.size), len(order)) for each in _MULTIPLES)
    removals = [order[:count] for count in counts][: max(affordable, 2)]
    if failures.target != "nodes":
        removals.append(failures.targets)
    found = budget.map(lambda each: reinserted(problem, each, budget), removals)
    return min(found, key=lambda each: each.value).merged(problem.opening())
