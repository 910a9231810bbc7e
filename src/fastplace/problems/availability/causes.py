"""The joint failures that cost the most: their probability times the weight that they cut off."""

import contextlib
from typing import Any

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Nodes, Reals
from fastplace.attacks.branching import Branching
from fastplace.attacks.interdiction import Interdiction
from fastplace.downtime.outages import Outages
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget, OutOfTime

_LISTED, _LARGEST = 8, 4
_LEAST_SHARE, _LEAST_OWN_SHARE = 1e-4, 0.01  # of all downtime, and of one node's
_FEW_SETS = 20_000
_MOST_STEPS = 10**8  # for each size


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

    def __init__(
        self, down: Reals, failures: FailureModel, placement: Nodes, floor: float, budget: Budget
    ) -> None:
        self._down, self._failures = down, failures
        self._placement, self._budget = placement, budget
        self._intact = self._failures.value(placement, NO_NODES)
        self._margin, self._floor = self._failures.margin(self._intact), floor
        targets = self._failures.targets
        self._likeliest = targets[np.argsort(-self._down[targets], kind="stable")]
        self.best: list[tuple[float, list[int]]] = []

    def _loss(self, sets: Nodes) -> Reals:
        return self._intact - self._failures.values(self._placement, sets, self._budget)

    def _consider(self, sets: Nodes) -> None:
        lost = self._loss(sets)
        cost, size = self._down[sets].prod(axis=1) * lost, sets.shape[1]
        kept = np.flatnonzero((cost > self._floor) & (lost > self._margin))
        if size > 1 and len(kept):
            parts = (np.arange(size)[:, None] + np.arange(1, size)) % size
            without = self._loss(sets[kept][:, parts].reshape(-1, size - 1)).reshape(-1, size)
            kept = kept[without.max(axis=1) < lost[kept] - self._margin]
        self.best += zip(cost[kept].tolist(), sets[kept].tolist(), strict=True)
        self.best = sorted(self.best, reverse=True)[:_LISTED]
        self._floor = self.best[-1][0] if len(self.best) == _LISTED else self._floor

    def _branch(self, size: int) -> None:
        problem = Interdiction.against(self._failures, [self._placement], size)
        branching = Branching(problem, self._budget)
        chance = -branching.tree.least(-self._down[branching.tree.target])

        def key(choices: Nodes, values: Reals) -> Reals:
            lost = self._intact - values
            return np.where(lost > self._margin, -chance[choices].prod(axis=1) * lost, 0.0)

        for sets, keys in branching.attacks(size, _MOST_STEPS, self._budget, key):
            self._consider(sets[keys < -self._floor])
            branching.cutoff = -self._floor

    def search(self, size: int) -> None:
        falling = self._down[self._likeliest]
        if self._intact * falling[:size].prod() <= self._floor or self._budget.expired:
            return
        ranks = _likely_sets(falling, size, self._floor / self._intact)
        if ranks is None:
            self._branch(size)
        else:
            self._consider(self._likeliest.take(ranks))


def likely_causes(
    outages: Outages, placement: Nodes, downtime: float, budget: Budget, node: int | None = None
) -> list[dict[str, Any]]:
    """With a `node`, only its own downtime counts."""
    if budget.is_late_for(outages.failures.network.node_count):
        return []
    failures = outages.failures if node is None else outages.failures.counting_only(node)
    floor = downtime * (_LEAST_SHARE if node is None else _LEAST_OWN_SHARE)
    causes = _Causes(outages.down, failures, placement, floor, budget)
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
