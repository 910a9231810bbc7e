"""The attack on at most k targets that leaves the most weight up but not served."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Weights
from fastplace.failures.hierarchy import Hierarchy
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget, OutOfTime

_BATCH = 12_000  # divided by k squared
_SLICE_GAIN = 25


class Isolation(NamedTuple):
    attack: Nodes
    weight: float
    proven: bool


def _scored(failures: FailureModel, placement: Nodes, attack: Nodes) -> Isolation:
    return Isolation(
        attack, float(failures.arena.weight[failures.cut_off(placement, attack)].sum()), False
    )


def _least_taken(failures: FailureModel, tree: Hierarchy) -> Weights:
    """By node of the hierarchy: the least weight that one of its targets takes."""
    sums = np.append(0, failures.arena.weight[tree.group_members].cumsum())
    least = np.where(tree.leaves == 1, np.diff(sums[tree.group_start]), np.inf)
    for first in 2 ** np.arange(len(least).bit_length() - 2)[::-1]:
        halves = least[2 * first : 4 * first].reshape(-1, 2).min(axis=1)
        least[first : 2 * first] = np.minimum(least[first : 2 * first], halves)
    return least


def most_cut_off(
    failures: FailureModel, placement: Nodes, size: int, enough: float, budget: Budget
) -> Isolation:
    """Branch and bound over the hierarchy of targets. It ends at more than `enough`."""
    best = _scored(failures, placement, NO_NODES)
    if size == 0:
        return best._replace(proven=True)
    try:
        tree = failures.hierarchy(budget)
    except OutOfTime:
        return best
    offset = np.int32(len(failures.arena.weight))
    branches = failures.with_groups(tree.group_start, tree.group_members)
    taken = _least_taken(failures, tree)
    noise = failures.precision.error
    combine = np.max if failures.group_count else np.sum  # groups may overlap
    quota = (
        budget.steps(0.3) * _SLICE_GAIN / len(failures.arena.weight)
        if budget.repeatable
        else np.inf
    )
    stack = [
        np.ones((1, count), np.int32) for count in range(min(size, len(failures.targets)), 0, -1)
    ]
    while stack:
        if best.weight > enough or budget.expired or quota < 0:
            return best
        choices = stack.pop()
        quota -= len(choices)
        lost = failures.total - branches.values(placement, choices + offset, budget)
        most = lost - combine(taken[choices], axis=1)
        order = np.flatnonzero(most > best.weight + noise)
        order = order[np.argsort(most[order], kind="stable")]
        whole = (tree.leaves[choices[order]] == 1).all(axis=1)
        for index in order[whole][::-1]:
            if most[index] > best.weight + noise:
                best = max(
                    best,
                    _scored(failures, placement, tree.target[choices[index]]),
                    key=lambda each: each.weight,
                )
        if len(further := order[~whole]):
            rows = tree.children(choices[further])
            stack += np.array_split(rows, len(rows) // max(_BATCH // size**2, 1) + 1)
    return best._replace(proven=True)
