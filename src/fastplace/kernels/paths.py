"""Shortest paths, and the centralities that rest on them."""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import Heap, arcs, fill, new_heap, pop, push, unsigned
from fastplace.kernels.jit import helper, inlined, kernel, stopped
from fastplace.network import Array, Network


class Roads(NamedTuple):
    start: Array
    neighbour: Array
    length: Array  # by arc
    blocked: Array  # by node


class Sweep(NamedTuple):
    heap: Heap
    order: Array  # the nodes as they were settled
    rank: Array
    paths: Array
    dependency: Array


def roads_of(network: Network) -> Roads:
    start, neighbour, link = network.arcs
    blocked = np.zeros(network.node_count, np.bool_)
    return Roads(start, neighbour, network.require_lengths()[link], blocked)


def new_sweep(roads: Roads) -> Sweep:
    size = len(roads.blocked)
    order, rank = np.empty((2, size), np.int32)
    return Sweep(new_heap(len(roads.neighbour) + 1), order, rank, np.empty(size), np.empty(size))


@helper
def _settle(roads: Roads, source: int, sweep: Sweep, distance: Array) -> int:
    """Dijkstra's algorithm. Return how many nodes were reached."""
    fill(distance, np.inf)
    if roads.blocked[source]:
        return 0
    heap, count = sweep.heap, 0
    distance[source] = 0.0
    size = push(heap, count, 0.0, source)
    while size:
        reach, node = heap.key[0], unsigned(heap.item[0])
        size = pop(heap, size)
        if reach > distance[node]:
            continue
        sweep.order[count] = node
        count += 1
        for arc in arcs(roads, node):
            other, further = roads.neighbour[arc], reach + roads.length[arc]
            if further < distance[other] and not roads.blocked[other]:
                distance[other] = further
                size = push(heap, size, further, other)
    return count


@kernel
def distances_from(roads: Roads, sources: Array, sweep: Sweep, rows: Array, stop: Array) -> bool:
    """Fill a row of distances for each source. Return whether all were filled."""
    for index in range(len(sources)):
        if stopped(stop):
            return False
        _settle(roads, sources[index], sweep, rows[index])
    return True


@inlined
def _closeness(reached: Array, distance: Array) -> float:
    """Scaled by the share of nodes reached (Wasserman and Faust), up to a constant."""
    total = 0.0
    for node in reached:
        total += distance[node]
    return (len(reached) - 1) ** 2 / total if total > 0 else 0.0


@inlined
def _add_dependencies(
    roads: Roads, sweep: Sweep, count: int, distance: Array, scores: Array
) -> None:
    """Brandes's algorithm. Links of length 0 count in the order in which nodes were settled."""
    for index in range(count):
        node = sweep.order[index]
        sweep.rank[node], sweep.paths[node], sweep.dependency[node] = index, index == 0, 0.0
    for step in range(2 * count - 1):  # count paths outwards, then pass dependencies back
        node = sweep.order[step if step < count else 2 * count - 1 - step]
        for arc in arcs(roads, node):
            other = roads.neighbour[arc]
            tight = distance[other] + roads.length[arc] <= distance[node] * (1 + 1e-12)
            if not tight or sweep.rank[other] >= sweep.rank[node]:
                continue
            if step < count:
                sweep.paths[node] += sweep.paths[other]
            else:
                share = sweep.paths[other] / sweep.paths[node]
                sweep.dependency[other] += share * (1 + sweep.dependency[node])
        if step >= count:
            scores[node] += sweep.dependency[node]


@kernel
def add_centrality(
    roads: Roads,
    sources: Array,
    between: bool,
    sweep: Sweep,
    distance: Array,
    scores: Array,
    stop: Array,
) -> None:
    """Add the sources' part of every node's betweenness, or else their own closeness."""
    for source in sources:
        if stopped(stop):
            return
        count = _settle(roads, source, sweep, distance)
        if between:
            _add_dependencies(roads, sweep, count, distance, scores)
        else:
            scores[source] += _closeness(sweep.order[:count], distance)
