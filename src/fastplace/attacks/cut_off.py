"""The attack on at most k targets that leaves the most weight up but not served."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals, Weights
from fastplace.attacks.branching import Branching
from fastplace.attacks.interdiction import Interdiction
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget, OutOfTime


class Isolation(NamedTuple):
    attack: Nodes
    weight: float
    proven: bool


def most_cut_off(
    failures: FailureModel, placement: Nodes, size: int, enough: float, budget: Budget
) -> Isolation:
    """The search ends at more than `enough`."""
    weight, noise = failures.arena.weight, failures.precision.error

    def scored(attack: Nodes) -> Isolation:
        return Isolation(attack, float(weight[failures.cut_off(placement, attack)].sum()), False)

    best = scored(NO_NODES)
    if size == 0:
        return best._replace(proven=True)
    try:
        branching = Branching(Interdiction.against(failures, [placement], size), budget)
    except OutOfTime:
        return best
    sums = np.append(0, weight[branching.tree.group_members].cumsum())
    taken = branching.tree.least(np.diff(sums[branching.tree.group_start]))
    combine = np.max if failures.group_count else np.sum  # groups may overlap

    def key(choices: Nodes, values: Weights) -> Reals:
        return values + combine(taken[choices], axis=1) - failures.total

    steps = budget.steps(0.5) if budget.repeatable else np.inf
    for count in range(1, min(size, len(failures.targets)) + 1):
        for attacks, keys in branching.attacks(count, steps, budget, key):
            for attack, least in zip(attacks, keys, strict=True):
                if -least <= best.weight + noise:
                    break
                best = max(best, scored(attack), key=lambda each: each.weight)
            branching.cutoff = -best.weight - noise
            if best.weight > enough:
                return best
        if branching.bound < np.inf:
            return best
    return best._replace(proven=True)
