"""Shortest paths, and the centralities that rest on them."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import TIE, Array, Distances, Integers, Mask, Nodes, Reals, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import Heap, arcs, fill, new_heap, pop, push, unsigned
from fastplace.network import Network


class WeightedGraph(NamedTuple):
    start: Integers
    neighbour: Nodes
    length: Distances  # by arc
    blocked: Mask  # by node


class ShortestPaths(NamedTuple):
    heap: Heap
    order: Nodes  # the nodes as they were settled
    rank: Integers
    paths: Reals
    dependency: Reals


def weighted_graph(network: Network) -> WeightedGraph:
    start, neighbour, link = network.arcs
    blocked = np.zeros(network.node_count, np.bool_)
    return WeightedGraph(start, neighbour, network.require_lengths()[link], blocked)


def new_shortest_paths(graph: WeightedGraph) -> ShortestPaths:
    size = len(graph.blocked)
    order, rank = np.empty((2, size), np.int32)
    return ShortestPaths(
        new_heap(len(graph.neighbour) + 1), order, rank, np.empty(size), np.empty(size)
    )


@helper
def _settle(
    graph: WeightedGraph, source: int, paths: ShortestPaths, distance: Distances, stop: Stop
) -> int:
    """Dijkstra's algorithm. Return how many nodes were reached, or -1 if a long one is stopped."""
    fill(distance, np.inf)
    if graph.blocked[source]:
        return 0
    heap, count = paths.heap, 0
    distance[source] = 0.0
    size = push(heap, count, 0.0, source)
    while size:
        reach, node = heap.key[0], unsigned(heap.item[0])
        size = pop(heap, size)
        if reach > distance[node]:
            continue
        paths.order[count] = node
        count += 1
        if count & 0xFFFF == 0 and stopped(stop):
            return -1
        for arc in arcs(graph, node):
            other, further = graph.neighbour[arc], reach + graph.length[arc]
            if further < distance[other] and not graph.blocked[other]:
                distance[other] = further
                size = push(heap, size, further, other)
    return count


@kernel
def distances_from(
    graph: WeightedGraph, sources: Nodes, paths: ShortestPaths, rows: Distances, stop: Stop
) -> bool:
    """Fill a row of distances for each source. Return whether all were filled."""
    for index in range(len(sources)):
        if stopped(stop) or _settle(graph, sources[index], paths, rows[index], stop) < 0:
            return False
    return True


@kernel
def nearest_sources(
    graph: WeightedGraph,
    sources: Nodes,
    heap: Heap,
    distance: Distances,
    nearest: Integers,
    stop: Stop,
) -> None:
    """Give each node a nearest source, or -1. A source is its own.

    If it is stopped, the distances are upper bounds. `break_ties` chooses among equal sources.
    """
    fill(distance, np.inf)
    fill(nearest, -1)
    size = 0
    for node in sources:
        if not graph.blocked[node]:
            distance[node], nearest[node] = 0.0, node
            size = push(heap, size, 0.0, node)
    while size and not stopped(stop):
        reach, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        for arc in arcs(graph, node) if reach == distance[node] else range(0):
            other, further = graph.neighbour[arc], reach + graph.length[arc]
            if further < distance[other] and not graph.blocked[other]:
                distance[other], nearest[other] = further, nearest[node]
                size = push(heap, size, further, other)
            elif further == distance[other] > reach and nearest[node] < nearest[other]:
                nearest[other] = nearest[node]


@kernel
def nearest_by_hops(
    graph: WeightedGraph, sources: Nodes, queue: Nodes, distance: Distances, nearest: Integers
) -> None:
    """The same where all links are equally long. If the sources rise, the first of equals wins."""
    fill(distance, np.inf)
    fill(nearest, -1)
    head = count = 0
    for node in sources:
        if not graph.blocked[node] and nearest[node] < 0:
            distance[node], nearest[node], queue[count] = 0.0, node, node
            count += 1
    while head < count:
        node = unsigned(queue[head])
        for arc in arcs(graph, node):
            other = graph.neighbour[arc]
            if nearest[other] < 0 and not graph.blocked[other]:
                distance[other] = distance[node] + graph.length[arc]
                nearest[other] = nearest[node]
                queue[count] = other
                count += 1
        head += 1


@kernel
def break_ties(
    graph: WeightedGraph, sources: Nodes, distance: Distances, stack: Nodes, nearest: Integers
) -> None:
    """Give each node the first of its equally near sources, which must rise. A source is its own.

    Each source in turn takes the nodes that are left along its shortest paths. O(links).
    """
    fill(nearest, -1)
    for source in sources:
        if graph.blocked[source] or nearest[source] >= 0:
            continue
        nearest[source] = stack[0] = source
        height = 1
        while height:
            height -= 1
            node = stack[height]
            for arc in arcs(graph, node):
                other = graph.neighbour[arc]
                is_shortest = distance[node] + graph.length[arc] <= distance[other] * (1 + TIE)
                if is_shortest and nearest[other] < 0 and distance[other] < np.inf:
                    nearest[other] = source
                    stack[height] = other
                    height += 1
    for source in sources:
        if not graph.blocked[source]:
            nearest[source] = source


@inlined
def _closeness(reached: Array, distance: Distances) -> float:
    """Scaled by the share of nodes reached (Wasserman and Faust), up to a constant."""
    total = 0.0
    for node in reached:
        total += distance[node]
    return (len(reached) - 1) ** 2 / total if total > 0 else 0.0


@inlined
def _add_dependencies(
    graph: WeightedGraph, paths: ShortestPaths, count: int, distance: Distances, scores: Reals
) -> None:
    """Brandes's algorithm. Links of length 0 count in the order in which nodes were settled."""
    for index in range(count):
        node = paths.order[index]
        paths.rank[node], paths.paths[node], paths.dependency[node] = index, index == 0, 0.0
    for step in range(2 * count - 1):  # count paths outwards, then pass dependencies back
        node = paths.order[step if step < count else 2 * count - 1 - step]
        for arc in arcs(graph, node):
            other = graph.neighbour[arc]
            tight = distance[other] + graph.length[arc] <= distance[node] * (1 + 1e-12)
            if not tight or paths.rank[other] >= paths.rank[node]:
                continue
            if step < count:
                paths.paths[node] += paths.paths[other]
            else:
                share = paths.paths[other] / paths.paths[node]
                paths.dependency[other] += share * (1 + paths.dependency[node])
        if step >= count:
            scores[node] += paths.dependency[node]


@kernel
def add_centrality(
    graph: WeightedGraph,
    sources: Nodes,
    between: bool,
    paths: ShortestPaths,
    distance: Distances,
    scores: Reals,
    stop: Stop,
) -> None:
    """Add the sources' part of every node's betweenness, or else their own closeness."""
    for source in sources:
        count = _settle(graph, source, paths, distance, stop)
        if count < 0 or stopped(stop):
            return
        if between:
            _add_dependencies(graph, paths, count, distance, scores)
        else:
            scores[source] += _closeness(paths.order[:count], distance)
