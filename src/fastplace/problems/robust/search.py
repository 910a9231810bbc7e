"""The objective of robust placement."""

from typing import Any

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.delays.least import GOALS
from fastplace.delays.matrix import SLACK, Delays
from fastplace.delays.path_property import path_faults
from fastplace.errors import InputError
from fastplace.failures.model import FailureModel
from fastplace.kernels.basics import pack, word_count
from fastplace.problems.robust.kernels import least_covered
from fastplace.routing.distances import delay_rows
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored
from fastplace.search.optimise import Optimum, exhaust, optimise
from fastplace.search.space import Space

_MAX_WORDS = 2**26


class Robustness(Objective):
    """Keys: faults in the path property, minus n_sc, minus n_s, and the two average delays."""

    def __init__(self, delays: Delays, attacks: list[Nodes], ties: str, budget: Budget) -> None:
        self._delays, self._ties, size = delays, ties, len(delays.matrix)
        self._arena = FailureModel(delays.network).arena
        if len(attacks) * size * word_count(size) > _MAX_WORDS:
            raise InputError(f"{len(attacks):,} attacks are too many for robust on {size:,} nodes")
        self._reach = np.empty((2, len(attacks), size, word_count(size)), np.uint64)
        for index, attack in enumerate(attacks):
            rows = delay_rows(delays.network, np.arange(size), budget, attack)
            live = rows.diagonal() == 0
            reached = live & live[:, None] if delays.network.direct else rows < np.inf
            self._reach[1, index] = pack(reached)
            self._reach[0, index] = pack(rows <= delays.max_sc * SLACK) & self._reach[1, index]
        self.cost = 3 * size + 2 * len(attacks) * word_count(size) * 8

    def counts(self, sets: Nodes) -> Reals:
        counts = np.empty((2, len(sets)))
        for reach, row in zip(self._reach, counts, strict=True):
            least_covered(reach, sets, row)
        return counts.T

    def keys(self, sets: Nodes) -> Reals:
        delays = self._delays.keys(sets)[:, GOALS[self._ties]]
        return np.column_stack([path_faults(self._arena, sets), -self.counts(sets), delays])

    def describe(self, placement: Nodes) -> dict[str, Any]:
        n_sc, n_s = self.counts(placement[None])[0].astype(int).tolist()
        names = self._delays.network.named(np.sort(placement))
        return {"controllers": names, "n_sc": n_sc, "n_s": n_s} | self._delays.describe(placement)


def most_robust(
    space: Space, objective: Robustness, start: Nodes, ceiling: int, method: str, budget: Budget
) -> Optimum:
    def watch(best: Scored) -> None:
        budget.report(None if best.key[0] else -best.key[1], ceiling)

    if method == "auto":
        if (found := exhaust(space, objective, start, objective.cost, budget)).proven:
            return found
        start = found.best.nodes
    return optimise(space, objective, start, budget, method, watch)
