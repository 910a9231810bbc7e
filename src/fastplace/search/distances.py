"""Shortest-path distances from some sources, on all threads."""

import numpy as np

from fastplace.arrays import Distances, Nodes
from fastplace.kernels.paths import WeightedGraph, distances_from, new_shortest_paths
from fastplace.network import Network
from fastplace.search.budget import Budget, OutOfTime


def distance_rows(graph: WeightedGraph, sources: Nodes, budget: Budget) -> Distances:
    rows = np.empty((len(sources), len(graph.blocked)))

    def fill(part: slice) -> None:
        if not distances_from(
            graph, sources[part], new_shortest_paths(graph), rows[part], budget.stop
        ):
            raise OutOfTime

    budget.map_slices(fill, len(sources), max(20_000 // len(graph.blocked), 1))
    return rows


def network_distances(
    network: Network, lengths: Distances, sources: Nodes, budget: Budget
) -> Distances:
    start, neighbour, link = network.arcs
    graph = WeightedGraph(start, neighbour, lengths[link], np.zeros(network.node_count, np.bool_))
    return distance_rows(graph, sources.astype(np.int32), budget)


def hops_from(network: Network, sources: Nodes) -> Distances:
    """What cannot be reached counts as fairly far away."""
    unlimited = Budget(time_limit=np.inf, threads=1)
    hops = network_distances(network, np.ones(network.link_count), sources, unlimited)
    return np.where(np.isinf(hops), 0.8 * hops[np.isfinite(hops)].max() + 2, hops)
