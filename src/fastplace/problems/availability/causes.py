"""The joint failures that cost the most: their probability times the weight that they cut off."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Nodes, Reals
from fastplace.downtime.outages import Outages
from fastplace.search.budget import Budget, OutOfTime

_LISTED, _LARGEST = 8, 4
_BATCH, _FEW_SETS, _MOST_STEPS = 1500, 20_000, 2 * 10**9


def _likely_sets(falling: Reals, size: int, least: float) -> Integers | None:
    """The sets of positions whose probabilities multiply to more than `least`, unless many do."""
    sets, chance, first = np.zeros((1, 0), np.int64), np.ones(1), np.zeros(1, np.int64)
    for left in range(size, 0, -1):  # each target still to come is at most as likely as this one
        counts = np.maximum(np.searchsorted(-(falling**left), -least / chance) - first, 0)
        if (total := counts.sum()) > _FEW_SETS:
            return None
        added = np.arange(total) + (first + counts - counts.cumsum()).repeat(counts)
        sets = np.column_stack([sets.repeat(counts, 0), added])
        chance, first = chance.repeat(counts) * falling[added], added + 1
    return sets


class _Causes:
    """The costliest so far. A cause counts only if it needs each of its parts."""

    def __init__(self, outages: Outages, placement: Nodes, downtime: float, budget: Budget) -> None:
        self._down, self._failures = outages.down, outages.failures
        self._placement, self._budget = placement, budget
        self._intact = self._failures.value(placement, NO_NODES)
        self._margin, self._floor = self._failures.margin(self._intact), 1e-4 * downtime
        self._quota = _MOST_STEPS // len(self._failures.arena.weight)
        targets = self._failures.targets
        self._likeliest = targets[np.argsort(-self._down[targets], kind="stable")]
        self.best: list[tuple[float, list[int]]] = []

    def _loss(self, sets: Nodes) -> Reals:
        return self._intact - self._failures.values(self._placement, sets, self._budget)

    def _consider(self, sets: Nodes, lost: Reals) -> None:
        harmful = np.flatnonzero(lost > self._margin)
        sets, lost = sets[harmful], lost[harmful]
        cost, size = self._down[sets].prod(axis=1) * lost, sets.shape[1]
        kept = np.flatnonzero(cost > self._floor)
        if size > 1 and len(kept):
            parts = (np.arange(size)[:, None] + np.arange(1, size)) % size
            without = self._loss(sets[kept][:, parts].reshape(-1, size - 1)).reshape(-1, size)
            kept = kept[without.max(axis=1) < lost[kept] - self._margin]
        self.best += zip(cost[kept].tolist(), sets[kept].tolist(), strict=True)
        self.best = sorted(self.best, reverse=True)[:_LISTED]
        self._floor = self.best[-1][0] if len(self.best) == _LISTED else self._floor

    def _branch(self, size: int) -> Iterator[tuple[Nodes, Reals]]:
        """Branch and bound over the hierarchy. Yield sets of targets, and what they cut off."""
        tree = self._failures.hierarchy(self._budget)
        offset = np.int32(len(self._failures.arena.weight))
        branches = self._failures.with_groups(tree.group_start, tree.group_members)
        chance = np.where(tree.leaves == 1, self._down[tree.target], 0.0)
        for first in 2 ** np.arange(len(chance).bit_length() - 2)[::-1]:
            chance[first : 2 * first] = chance[2 * first : 4 * first].reshape(-1, 2).max(axis=1)
        stack: list[Nodes] = [np.ones((1, size), np.int32)]
        while stack and self._quota > 0 and not self._budget.expired:
            choices = stack.pop()
            self._quota -= len(choices)
            lost = self._intact - branches.values(self._placement, choices + offset, self._budget)
            whole = (tree.leaves[choices] == 1).all(axis=1)
            yield tree.target[choices[whole]], lost[whole]
            cost = chance[choices].prod(axis=1) * lost * (lost > self._margin)
            if len(further := np.flatnonzero(~whole & (cost > self._floor))):
                rows = tree.children(choices[further[np.argsort(cost[further], kind="stable")]])
                stack += np.array_split(rows, len(rows) // _BATCH + 1)

    def search(self, size: int) -> None:
        falling = self._down[self._likeliest]
        if self._intact * falling[:size].prod() <= self._floor or self._budget.expired:
            return
        ranks = _likely_sets(falling, size, self._floor / self._intact)
        if ranks is None:
            for found in self._branch(size):
                self._consider(*found)
        else:
            sets = self._likeliest.take(ranks)
            self._consider(sets, self._loss(sets))


def likely_causes(
    outages: Outages, placement: Nodes, downtime: float, budget: Budget
) -> list[dict[str, Any]]:
    if budget.is_late_for(outages.failures.network.node_count):
        return []
    failures, causes = outages.failures, _Causes(outages, placement, downtime, budget)
    with contextlib.suppress(OutOfTime):
        for size in range(1, min(_LARGEST, len(failures.targets)) + 1) if downtime else ():
            causes.search(size)
    first_group = len(failures.arena.weight)
    return [
        {
            "failed": failures.names(sorted(targets, key=lambda each: (each < first_group, each))),
            "share": min(cost / downtime, 1.0),
        }
        for cost, targets in causes.best
    ]
