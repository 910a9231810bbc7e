"""Shortest paths."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import TIE, Distances, Integers, Mask, Nodes, Stop
from fastplace.compiler.jit import helper, kernel, stopped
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


def weighted_graph(network: Network) -> WeightedGraph:
    start, neighbour, link = network.arcs
    blocked = np.zeros(network.node_count, np.bool_)
    return WeightedGraph(start, neighbour, network.require_lengths()[link], blocked)


def new_shortest_paths(graph: WeightedGraph) -> ShortestPaths:
    order = np.empty(len(graph.blocked), np.int32)
    return ShortestPaths(new_heap(len(graph.neighbour) + 1), order)


@helper
def settle(
    graph: WeightedGraph, source: int, paths: ShortestPaths, distance: Distances, stop: Stop
) -> int:
    """Dijkstra's algorithm. Return how many nodes were reached, or -1 if a long one is stopped.

    All distances must be infinite before.
    """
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
        fill(rows[index], np.inf)
        if stopped(stop) or settle(graph, sources[index], paths, rows[index], stop) < 0:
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
