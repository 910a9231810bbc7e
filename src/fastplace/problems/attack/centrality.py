"""Attacks that delete the most central node, recompute, and repeat."""

import numpy as np

from fastplace.kernels.paths import Roads, add_centrality, new_sweep, roads_of
from fastplace.network import Array, Network
from fastplace.search.budget import Budget, OutOfTime

CENTRALITIES = ("degree", "closeness", "betweenness")
_PARTS = 16  # a fixed split keeps the order of additions, and so ties, the same on any machine


def _by_paths(between: bool, roads: Roads, budget: Budget) -> Array:
    size = len(roads.blocked)

    def part(sources: Array) -> Array:
        scores = np.zeros(size)
        add_centrality(
            roads, sources, between, new_sweep(roads), np.empty(size), scores, budget.stop
        )
        return scores

    parts = np.array_split(np.arange(size, dtype=np.int32), min(_PARTS, size // 100 + 1))
    return np.sum(budget.map(part, parts), axis=0)


def centrality_attack(network: Network, by: str, size: int, budget: Budget) -> Array:
    """Return the nodes in the order of their deletion. Ties go to the earlier node."""
    start, neighbour, _ = network.arcs
    degree, spared = np.diff(start.astype(int)), network.column("hardened")
    roads, attack = None if by == "degree" else roads_of(network), []
    for _ in range(size):
        scores = np.where(
            spared, -1, degree if roads is None else _by_paths(by == "betweenness", roads, budget)
        )
        if budget.expired:
            raise OutOfTime
        node = int(np.argmax(scores >= scores.max() * (1 - 1e-9)))
        attack.append(node)
        spared[node] = True
        degree[neighbour[start[node] : start[node + 1]]] -= 1
        if roads is not None:
            roads.blocked[node] = True
    return np.array(attack, np.int32)
