"""Choosing and combining the methods that dismantle a network."""

from collections.abc import Sequence

import numpy as np

from fastplace.arrays import Nodes
from fastplace.dismantling.areas import search_orders
from fastplace.dismantling.bounds import packing_bound
from fastplace.dismantling.exhaustive import is_within_reach, try_all
from fastplace.dismantling.groups import targets_for
from fastplace.dismantling.orders import ordered
from fastplace.dismantling.parameters import DismantlingParameters
from fastplace.dismantling.problem import Dismantling, Incumbent
from fastplace.dismantling.rules import completed, degree_order
from fastplace.dismantling.separators import search_sets
from fastplace.search.budget import Budget
from fastplace.search.phases import Phase

_ORDERING_PASSES = 2000
_FINISHING = 2.5  # times what the first order took: the time that is kept for the last one
_INSTANT = 3_000_000  # steps


def _in_order(problem: Dismantling, targets: Nodes, share: float, budget: Budget) -> Nodes:
    work = min(_ORDERING_PASSES * problem.graph.pass_steps, budget.steps(share))
    return ordered(problem, [targets], work, budget.generator(), budget)


def _put_back(best: Incumbent, starts: Sequence[Nodes], budget: Budget) -> None:
    """Put back what the first order can do without. The best start is treated alike."""
    problem, orders = best.problem, [best.order]
    for start in starts:
        best.offer(completed(problem, start), budget)
    if not np.array_equal(best.order, orders[0]):
        orders.append(best.order)
    for order in orders:
        is_out = problem.graph.repaired(problem.taken_by(order), problem.cap, budget)
        targets = targets_for(problem, is_out, budget)
        if problem.goal == "area":
            best.offer(_in_order(problem, order, 0.01, budget.share(0.1)), budget)
            targets = _in_order(problem, targets, 0.01, budget.share(0.1))
        best.offer(targets, budget)


def _search(best: Incumbent, size: int, params: DismantlingParameters, budget: Budget) -> None:
    if not (best.is_proven or budget.expired):
        search = search_orders if best.problem.goal == "area" else search_sets
        search(best, size, params, budget)


def _by_ilp(best: Incumbent, budget: Budget) -> None:
    from fastplace.dismantling.ilp import solve_ilp

    solve_ilp(best, budget)


def _prove_or_search(best: Incumbent, params: DismantlingParameters, budget: Budget) -> None:
    """A proof needs a good value to beat, so a short search comes first."""
    problem = best.problem
    try_all(best, budget.during(Phase("exhaustive", 1)), _INSTANT)
    is_small = problem.failures.network.node_count <= params.ilp_nodes
    steps = budget.steps(params.exhaustive) * (1 if budget.repeatable else budget.threads)
    if is_small or len(best.order) <= params.few_removals:
        opening = budget.share(params.opening).with_rounds(params.opening_rounds)
        _search(best, params.population, params, opening)
        if is_within_reach(best, steps):
            try_all(best, budget.during(Phase("exhaustive", params.exhaustive)), steps)
    if is_small and problem.goal != "area" and not (best.is_proven or budget.repeatable):
        _by_ilp(best, budget.during(Phase("ilp", params.ilp)))
    _search(best, params.population, params, budget)


def best_order(
    problem: Dismantling,
    method: str,
    starts: Sequence[Nodes],
    budget: Budget,
    params: DismantlingParameters | None = None,
) -> Incumbent:
    """The removals of a least count or cost also come in a good order."""
    params, began = params or DismantlingParameters(), budget.elapsed
    best = Incumbent(problem, degree_order(problem, budget))
    kept = _FINISHING * (budget.elapsed - began) + params.ordering * budget.remaining
    _put_back(best, starts, budget.during(Phase("greedy", 1)))
    if method != "ilp":
        best.raise_bound(
            packing_bound(problem, budget.share(0.1)), budget.during(Phase("packing", 1))
        )
    searching = budget.share(
        max(1 - kept / budget.remaining, 0) if 0 < budget.remaining < 3600 else 1
    )
    if method == "auto":
        _prove_or_search(best, params, searching)
    elif method == "exhaustive":
        try_all(best, searching.during(Phase("exhaustive", 1)))
    elif method == "ilp" and not best.is_proven:
        _by_ilp(best, searching.during(Phase("ilp", 1)))
    elif method in ("local", "genetic"):
        _search(best, 1 if method == "local" else params.population, params, searching)
    if problem.goal != "area":
        finishing = budget.at_least(seconds=0.2).share(0.4)
        best.offer(_in_order(problem, best.order, params.ordering, finishing), budget)
    return best
