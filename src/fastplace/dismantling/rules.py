"""The orders that serve as baselines: by a centrality, and at random."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.centrality import central_order, continued_by_degree
from fastplace.attacks.greedy import by_degree
from fastplace.dismantling.graphs import mask_of
from fastplace.dismantling.problem import Curve, Dismantling
from fastplace.search.budget import Budget

_RANDOM_STEPS = 40_000_000
_RANDOM_ORDERS = (8, 1000)  # the fewest and the most
_AT_ONCE = 4  # random orders


class Trace(NamedTuple):
    """An order with its curve, up to the cap. A curve that `is_mean` is of many orders."""

    order: Nodes
    curve: Curve
    price: float  # of its targets
    robustness: float | None
    remark: str = ""
    is_mean: bool = False


def _can_all_go(problem: Dismantling) -> bool:
    """Whether an order can be continued node by node until none is left."""
    failures = problem.failures
    return (
        len(failures.targets) == problem.size == failures.network.node_count
        and not failures.group_count
    )


def _cut_at_cap(problem: Dismantling, order: Nodes, whole: Curve, least: int = 0) -> Trace:
    count, robustness = max(problem.needed(whole), least), None
    if _can_all_go(problem):
        robustness = float(whole.largest[1:].mean() / problem.failures.total)
    return Trace(
        order[:count], whole.until(count), float(problem.price[order[:count]].sum()), robustness
    )


def traced(problem: Dismantling, order: Nodes, controllers: Nodes) -> Trace:
    """The whole of an order that reaches the cap."""
    count = len(order)
    if _can_all_go(problem):
        order = continued_by_degree(problem.failures.arena, order, problem.size)
    return _cut_at_cap(problem, order, problem.curve(order, controllers), count)


def completed(problem: Dismantling, order: Nodes) -> Nodes:
    """Add all other targets to an order, so that it reaches the cap."""
    targets = problem.failures.targets
    return np.append(order, targets[~mask_of(order, len(problem.price))[targets]]).astype(np.int32)


def degree_order(problem: Dismantling, budget: Budget) -> Nodes:
    """The textbook attack, on all targets: the nodes with most links for their cost go first."""
    arena = problem.failures.arena._replace(attackable=problem.own_price < np.inf)
    order = by_degree(arena, problem.size, budget.stop, cost=problem.graph.cost)
    return completed(problem, order)


def _at_random(problem: Dismantling, controllers: Nodes, budget: Budget) -> Trace:
    """The order that is shown is the one which reaches the cap first."""
    targets, seeds = problem.failures.targets, budget.generator()
    wanted = int(np.clip(_RANDOM_STEPS // (problem.graph.pass_steps + 20_000), *_RANDOM_ORDERS))
    sums, count, shown, fewest = np.zeros((3, len(targets) + 1)), 0, targets, np.inf

    def draw(generator: np.random.Generator) -> tuple[Nodes, Curve]:
        order = generator.permutation(targets)
        return order, problem.curve(order, controllers)

    while count < wanted and not (count and budget.expired):
        for order, curve in budget.map(draw, seeds.spawn(_AT_ONCE)):
            sums += curve
            count += 1
            if problem.needed(curve) < fewest:
                shown, fewest = order, problem.needed(curve)
    remark = f"the random curve is the mean of {count:,} orders"
    trace = _cut_at_cap(problem, shown, Curve(*sums / count))
    price = len(trace.order) * float(problem.price[targets].mean())
    return trace._replace(price=price, remark=remark, is_mean=True)


def follow(problem: Dismantling, rule: str, controllers: Nodes, budget: Budget) -> Trace:
    """A centrality takes single nodes. If those do not reach the cap, the other targets follow."""
    if rule == "random":
        return _at_random(problem, controllers, budget)
    network = problem.failures.network
    order = completed(problem, central_order(network, "degree", problem.size, budget).nodes)
    trace = _cut_at_cap(problem, order, problem.curve(order, controllers))
    if rule == "degree":
        return trace
    nodes, remark = central_order(
        network, rule, problem.size, budget, cap=problem.cap, expected=len(trace.order)
    )
    order = problem.scored(completed(problem, nodes)).order
    return traced(problem, order, controllers)._replace(remark=remark)
