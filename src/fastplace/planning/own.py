"""A caller's own method for a plan, which is given the true values of the goals."""

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.planning.incumbents import Incumbents
from fastplace.search.budget import Budget
from fastplace.search.local import Objective
from fastplace.search.space import Space
from fastplace.search.task import run_own_method

_ONE_ATTACK = 0.1  # of the time that is left, for one worst case of one placement


class TrueKeys(Objective):
    """The keys of the goals, which are infinite where a requirement is missed."""

    def __init__(self, incumbents: Incumbents, budget: Budget) -> None:
        self._incumbents = incumbents
        self._budget = budget.at_least(seconds=0).uncounted().plain().silent()

    def keys(self, sets: Nodes) -> Reals:
        incumbents, budget = self._incumbents, self._budget
        incumbents.prepare(sets[0])
        keys, rows = np.zeros((len(sets), len(incumbents.goals))), np.arange(len(sets))
        for criterion in incumbents.criteria:
            limit = incumbents.limits.get(criterion, np.inf)
            values = criterion.keys(sets[rows], np.full(len(rows), limit))
            for index in np.flatnonzero(values <= limit) if criterion.learns else ():
                found = criterion.assess(sets[rows[index]], limit, budget.share(_ONE_ATTACK))
                values[index] = np.nan if budget.expired else found.low
            if criterion in incumbents.goals:
                keys[rows, incumbents.goals.index(criterion)] = values
            keys[rows[~(values <= limit)]] = np.inf
            if len(rows := rows[values <= limit]) == 0:
                break
        return keys


def by_own_method(incumbents: Incumbents, space: Space, budget: Budget) -> None:
    keeping = budget.at_least(seconds=0).uncounted()

    def keep(sets: Nodes, keys: Reals) -> None:
        hoped = np.column_stack([keys, np.full(len(keys), -np.inf)])
        wanted = np.isfinite(keys).all(axis=1) & incumbents.archive.wants(hoped)
        incumbents.offer(sets[wanted], keeping)

    signs = [each.sign for each in incumbents.goals]
    run_own_method(space, TrueKeys(incumbents, budget), signs, keep, budget)
