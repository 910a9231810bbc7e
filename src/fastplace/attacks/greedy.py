"""The textbook greedy attack on connected pairs, with which every search for one opens."""

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.kernels.reinsertion import Pieces, put_back_greedily, remove_by_degree
from fastplace.kernels.basics import new_heap
from fastplace.search.budget import Budget

# How many nodes are removed before any is put back, as multiples of the attack's size.
_MULTIPLES = (2.0, 1.4, 3.0, 1.0, 6.0, 1.15, 1.7, 20.0)
_SHARE = 0.1  # of the time limit, within which further multiples are tried
_STEPS = 40  # for each step of a pass over the network


def _by_degree(problem: Interdiction, budget: Budget) -> Nodes:
    """Among equals, the heavier node goes first, and then the earlier."""
    arena, size = problem.failures.arena, len(problem.failures.arena.weight)
    rank = np.argsort(np.argsort(-arena.weight, kind="stable"))
    degree = problem.failures.degree + 0.5 - rank / (2.0 * size)
    most = min(int(max(_MULTIPLES) * problem.size), len(problem.failures.targets))
    order = np.empty(most, np.int32)
    return order[: remove_by_degree(arena, degree, new_heap(size), order, budget.stop)]


def _reinserted(problem: Interdiction, removed: Nodes, budget: Budget) -> ScoredAttack:
    arena, size = problem.failures.arena, len(problem.failures.arena.weight)
    is_out = np.bincount(removed, minlength=size) > 0
    nodes = np.arange(size, dtype=np.int32)
    pieces = Pieces(np.zeros(size, np.bool_), nodes, arena.weight.copy(), np.zeros(size, np.int64))
    put_back_greedily(arena, pieces, is_out, problem.size, new_heap(size), budget.stop)
    return problem.score(np.flatnonzero(is_out).astype(np.int32))


def greedy_attack(problem: Interdiction, budget: Budget) -> ScoredAttack:
    """Remove more nodes than the attack has, by degree, and put the least harmful back.

    Links have no degree to go by, so where they are targets, one try removes all targets.
    """
    failures, order = problem.failures, _by_degree(problem, budget)
    affordable = budget.steps(_SHARE) // (_STEPS * problem.pass_cost)
    counts = dict.fromkeys(min(int(each * problem.size), len(order)) for each in _MULTIPLES)
    removals = [order[:count] for count in counts][: max(affordable, 2)]
    if failures.target != "nodes":
        removals.append(failures.targets)
    found = budget.map(lambda each: _reinserted(problem, each, budget), removals)
    return min(found, key=lambda each: each.value).merged(problem.opening())
