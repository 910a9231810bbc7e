"""A pool of labelled attacks as an objective for placements."""

from collections.abc import Sequence

import numpy as np

from fastplace.arrays import Nodes, Reals, Weights
from fastplace.errors import InputError
from fastplace.failures.model import FailureModel
from fastplace.kernels.components import new_components
from fastplace.kernels.pool import (
    SUM,
    TIES,
    WORST,
    Pool,
    label_attack,
    new_occupancy,
    score_additions,
    score_placements,
)
from fastplace.search.local import Objective

MAX_LABELS = 200_000_000
_GROWN_LABELS = 1_000_000


def label_pool(
    failures: FailureModel, attacks: Sequence[Nodes], weights: Weights | None = None
) -> Pool:
    size, arena = failures.network.node_count, failures.arena
    if size * len(attacks) > MAX_LABELS:
        raise InputError(f"attacks times nodes must stay below {MAX_LABELS:,} here")
    label, found = np.empty((len(attacks), size), np.uint32), new_components(arena)
    worths, first = [np.zeros(1)], 1
    for attack, row in zip(attacks, label, strict=True):
        count = label_attack(arena, attack, failures.pairs, found, row, first)
        worths.append(found.total[:count].copy())
        first += count
    odds = np.ones(len(attacks)) if weights is None else weights
    return Pool(np.ascontiguousarray(label.T), np.concatenate(worths), odds, arena.quorum)


def extend_pool(pool: Pool, failures: FailureModel, attacks: Sequence[Nodes]) -> Pool:
    """Add attacks to a pool of equal odds. The oldest make room once scoring would be slow."""
    added = label_pool(failures, attacks)
    shifted = np.where(added.label > 0, added.label + np.uint32(len(pool.worth) - 1), 0)
    most = max(_GROWN_LABELS // len(pool.label), 16)
    label = np.ascontiguousarray(np.hstack([pool.label, shifted], dtype=np.uint32)[:, -most:])
    return Pool(
        label, np.concatenate([pool.worth, added.worth[1:]]), np.ones(label.shape[1]), pool.quorum
    )


class PoolObjective(Objective):
    """The first key is minus the worst value, or the weighted sum of the values, over the pool."""

    def __init__(self, pool: Pool, *, mean: bool = False) -> None:
        self.pool = pool
        self._columns = [SUM, WORST] if mean else [WORST, TIES, SUM]
        self._signs = np.array([1 if column == TIES else -1 for column in self._columns])

    def keys(self, sets: Nodes) -> Reals:
        scores = np.empty((len(sets), 3))
        score_placements(self.pool, sets, new_occupancy(self.pool), scores)
        return scores[:, self._columns] * self._signs

    def swap_keys(self, chosen: Nodes, slot: int, nodes: Nodes) -> Reals:
        scores, others = np.empty((len(nodes), 3)), np.delete(chosen, slot)
        score_additions(self.pool, others, nodes, new_occupancy(self.pool), scores)
        return scores[:, self._columns] * self._signs
