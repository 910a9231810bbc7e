"""Shortest-path distances from some sources, on all threads."""

import numpy as np

from fastplace.arrays import Distances, Nodes
from fastplace.kernels.paths import WeightedGraph, distances_from, new_shortest_paths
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
