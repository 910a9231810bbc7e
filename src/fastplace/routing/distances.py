"""Delays from some sources, on all threads: by shortest paths, or direct."""

import numpy as np

from fastplace.arrays import NO_NODES, Distances, Nodes
from fastplace.kernels.paths import (
    WeightedGraph,
    distances_from,
    new_shortest_paths,
    weighted_graph,
)
from fastplace.network import Network
from fastplace.network.geometry import straight_line
from fastplace.search.budget import Budget, OutOfTime


def distance_rows(graph: WeightedGraph, sources: Nodes, budget: Budget) -> Distances:
    rows = np.empty((len(sources), len(graph.blocked)))

    def fill(part: slice) -> None:
        paths = new_shortest_paths(graph)
        if not distances_from(graph, sources[part], paths, rows[part], budget.stop):
            raise OutOfTime

    budget.map_slices(fill, len(sources), max(20_000 // len(graph.blocked), 1))
    return rows


def direct_row(network: Network, source: int) -> Distances:
    """A site's entries, infinite where one is missing; or else its straight lines."""
    if network.link_count == 0 and network.positions is not None:
        return straight_line(network.positions, network.positions[source], network.geographic)
    start, neighbour, link = network.arcs
    own = slice(start[source], start[source + 1])
    row = np.full(network.node_count, np.inf)
    row[neighbour[own]] = network.require_lengths()[link[own]]
    row[source] = 0.0
    return row


def delay_rows(
    network: Network, sources: Nodes, budget: Budget, down: Nodes = NO_NODES
) -> Distances:
    """The delays from each source to all nodes, with some nodes down."""
    if not network.direct:
        graph = weighted_graph(network)
        graph.blocked[down] = True
        return distance_rows(graph, sources.astype(np.int32), budget)
    rows = np.empty((len(sources), network.node_count))

    def fill(part: slice) -> None:
        for source, row in zip(sources[part], rows[part], strict=True):
            if budget.stop[0]:
                raise OutOfTime
            row[:] = direct_row(network, source)

    budget.map_slices(fill, len(sources), 16)
    rows[:, down] = np.inf
    rows[np.isin(sources, down)] = np.inf
    return rows


def hops_from(network: Network, sources: Nodes) -> Distances:
    """For drawing and for ordering nodes. What cannot be reached counts as fairly far away.

    With direct delays, the mean delay counts as three hops.
    """
    unlimited = Budget(time_limit=np.inf, threads=1)
    if network.direct and network.lengths is not None:
        hops = delay_rows(network, sources, unlimited)
        hops *= 3 / (hops[np.isfinite(hops)].mean() or 1)
    else:
        start, neighbour, _ = network.arcs
        blocked = np.zeros(network.node_count, np.bool_)
        graph = WeightedGraph(start, neighbour, np.ones(len(neighbour)), blocked)
        hops = distance_rows(graph, sources.astype(np.int32), unlimited)
    return np.where(np.isinf(hops), 0.8 * hops[np.isfinite(hops)].max() + 2, hops)


def diameter_of(network: Network, budget: Budget) -> float:
    """Bound eccentricities from a few searches, with no matrix (Takes and Kosters, 2011)."""
    size = network.node_count
    if network.direct and network.link_count:  # entries need not obey the triangle inequality
        return float(network.require_lengths().max())
    lower, upper, diameter = np.zeros(size), np.full(size, np.inf), 0.0
    while len(undecided := np.flatnonzero(upper > diameter * (1 + 1e-12))):
        ends = undecided[[lower[undecided].argmin(), upper[undecided].argmax()]]
        for row in delay_rows(network, ends, budget):
            farthest = row.max()
            lower = np.maximum(lower, np.maximum(row, farthest - row))
            upper, diameter = np.minimum(upper, farthest + row), max(diameter, farthest)
    return diameter
