"""What some sources add to each node's betweenness, or to its sum of distances."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Nodes, Reals, Stop
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.basics import arcs, unsigned
from fastplace.kernels.paths import ShortestPaths, WeightedGraph, new_shortest_paths, settle


class Brandes(NamedTuple):
    """The memory for one source. Between two sources all distances are infinite."""

    search: ShortestPaths
    distance: Distances
    rank: Integers  # in the order of settling
    paths: Reals
    dependency: Reals


def new_brandes(graph: WeightedGraph) -> Brandes:
    size = len(graph.blocked)
    paths, dependency = np.empty((2, size))
    rank = np.empty(size, np.int32)
    return Brandes(new_shortest_paths(graph), np.full(size, np.inf), rank, paths, dependency)


@inlined
def _settle_by_hops(graph: WeightedGraph, source: int, memory: Brandes) -> int:
    """Also count the shortest paths."""
    order, distance = memory.search.order, memory.distance
    order[0] = source
    distance[source] = memory.dependency[source] = 0.0
    memory.paths[source] = 1.0
    head, count = 0, 1
    while head < count:
        node = unsigned(order[head])
        memory.rank[node] = head
        head += 1
        further = distance[node] + 1
        for arc in arcs(graph, node):
            other = graph.neighbour[arc]
            if distance[other] == np.inf and not graph.blocked[other]:
                distance[other] = further
                memory.paths[other] = memory.dependency[other] = 0.0
                order[count] = other
                count += 1
            if distance[other] == further:
                memory.paths[other] += memory.paths[node]
    return count


@inlined
def _leads_to(graph: WeightedGraph, memory: Brandes, arc: int, node: int) -> bool:
    """Whether a shortest path comes in along an arc. Links of length 0 go by the rank."""
    other = graph.neighbour[arc]
    is_tight = memory.distance[other] + graph.length[arc] <= memory.distance[node] * (1 + 1e-12)
    return is_tight and memory.rank[other] < memory.rank[node]


@inlined
def _count_paths(graph: WeightedGraph, memory: Brandes, count: int) -> None:
    order = memory.search.order
    for index in range(count):
        node = order[index]
        memory.rank[node] = index
        memory.paths[node] = memory.dependency[node] = 0.0
    memory.paths[order[0]] = 1.0
    for node in order[1:count]:
        for arc in arcs(graph, node):
            if _leads_to(graph, memory, arc, node):
                memory.paths[node] += memory.paths[graph.neighbour[arc]]


@inlined
def _add_dependencies(graph: WeightedGraph, memory: Brandes, count: int, sums: Reals) -> None:
    """The backward pass of Brandes (2001)."""
    for index in range(count - 1, 0, -1):
        node = unsigned(memory.search.order[index])
        passed = (1 + memory.dependency[node]) / memory.paths[node]
        for arc in arcs(graph, node):
            if _leads_to(graph, memory, arc, node):
                other = graph.neighbour[arc]
                memory.dependency[other] += memory.paths[other] * passed
        sums[node] += memory.dependency[node]


@kernel
def add_sources(
    graph: WeightedGraph,
    sources: Nodes,
    by_hops: bool,
    is_betweenness: bool,
    memory: Brandes,
    sums: Reals,
    stop: Stop,
) -> None:
    """Each source takes steps only within its component. `by_hops` needs all lengths to be 1."""
    for source in sources:
        if by_hops:
            count = _settle_by_hops(graph, source, memory)
        else:
            count = settle(graph, source, memory.search, memory.distance, stop)
        if count < 0 or stopped(stop):
            return
        if is_betweenness and not by_hops:
            _count_paths(graph, memory, count)
        if is_betweenness:
            _add_dependencies(graph, memory, count, sums)
        for node in memory.search.order[:count]:
            if not is_betweenness:
                sums[node] += memory.distance[node]
            memory.distance[node] = np.inf
