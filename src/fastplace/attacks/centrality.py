"""Attacks that delete the most central node, recompute, and repeat."""

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.kernels.paths import (
    WeightedGraph,
    add_centrality,
    new_shortest_paths,
    weighted_graph,
)
from fastplace.network import Network
from fastplace.search.budget import Budget, OutOfTime

CENTRALITIES = ("degree", "closeness", "betweenness")
_PARTS = 16  # a fixed split keeps the order of additions, and so ties, the same on any machine


def _by_paths(between: bool, graph: WeightedGraph, budget: Budget) -> Reals:
    size = len(graph.blocked)

    def part(sources: Nodes) -> Reals:
        scores = np.zeros(size)
        add_centrality(
            graph, sources, between, new_shortest_paths(graph), np.empty(size), scores, budget.stop
        )
        return scores

    parts = np.array_split(np.arange(size, dtype=np.int32), min(_PARTS, size // 100 + 1))
    return np.sum(budget.map(part, parts), axis=0)


def centrality_attack(network: Network, by: str, size: int, budget: Budget) -> Nodes:
    """Return the nodes in the order of their deletion. Ties go to the earlier node."""
    network.require_links("an attack by centrality")
    start, neighbour, _ = network.arcs
    degree, spared = np.diff(start.astype(int)), network.column("hardened")
    graph, attack = None if by == "degree" else weighted_graph(network), []
    for _ in range(size):
        scores = np.where(
            spared, -1, degree if graph is None else _by_paths(by == "betweenness", graph, budget)
        )
        if budget.expired:
            raise OutOfTime
        node = int(np.argmax(scores >= scores.max() * (1 - 1e-9)))
        attack.append(node)
        spared[node] = True
        degree[neighbour[start[node] : start[node + 1]]] -= 1
        if graph is not None:
            graph.blocked[node] = True
    return np.array(attack, np.int32)
