"""From the nodes that a search removes to the targets that take them, risk groups among them."""

import heapq

import numpy as np

from fastplace.arrays import Mask, Nodes
from fastplace.dismantling.graphs import CostedGraph, nodes_of
from fastplace.dismantling.problem import Dismantling
from fastplace.kernels.components import label_components, new_components
from fastplace.search.budget import Budget

_KEPT = 0.7  # the odds that a group of the best answer is free in the next search


def repriced(problem: Dismantling, best: Nodes, generator: np.random.Generator) -> CostedGraph:
    """Each group offers its members for a random share of its price, or for nothing."""
    sizes = problem.group_sizes
    shares = problem.price[problem.size :] / sizes ** generator.uniform(0.3, 1, len(sizes))
    used = best[best >= problem.size] - problem.size
    shares[used[generator.random(len(used)) < _KEPT]] /= 100
    return problem.priced(shares)


def _groups_for(problem: Dismantling, is_needed: Mask) -> list[int]:
    """Take the group that saves most on single targets, while one saves anything."""
    takes, price = problem.takes, problem.price
    at_stake = np.where(is_needed, problem.own_price.clip(max=2 * price.max() + 1), 0)

    def members(group: int) -> Nodes:
        return takes.neighbour[takes.start[group] : takes.start[group + 1]]

    def loss(group: int) -> float:
        return price[group] - at_stake[members(group)].sum()

    heap, chosen = sorted((loss(each), each) for each in range(problem.size, len(price))), []
    while heap and heap[0][0] < 0:
        stated, group = heapq.heappop(heap)
        if loss(group) > stated:
            heapq.heappush(heap, (loss(group), group))
        else:
            chosen.append(group)
            at_stake[members(group)] = 0
    return chosen


def targets_for(problem: Dismantling, is_out: Mask, budget: Budget) -> Nodes:
    """Return targets that take all of a separator, less those that the groups make needless."""
    if not problem.failures.group_count:
        return nodes_of(is_out)
    groups = np.array(_groups_for(problem, is_out), np.int32)
    singles = nodes_of(is_out & ~problem.taken_by(groups))
    arena, found = problem.failures.arena, new_components(problem.failures.arena)
    targets = np.concatenate([groups, singles])
    for target in targets[::-1]:
        if budget.is_late_for(problem.size * len(targets)):
            break
        rest = targets[targets != target]
        if found.total[: label_components(arena, rest, found)].max(initial=0) <= problem.cap:
            targets = rest
    return targets
