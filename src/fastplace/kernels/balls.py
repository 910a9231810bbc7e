"""The nodes that a source reaches within their own caps, in a graph or among points.

Two nodes' caps must differ by no more than the delay between them. A shortest path then never
returns to the ball that it has left, so a search costs only as much as it finds.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Mask, Nodes, Reals, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import Heap, arcs, new_heap, pop, push, unsigned
from fastplace.kernels.paths import WeightedGraph
from fastplace.kernels.sparse import Sparse


class Geometry(NamedTuple):
    """A graph, or else points."""

    graph: WeightedGraph
    points: Reals  # [node, 3]
    globe: float  # the radius, if the points are on the unit sphere; else 0
    tiles: Sparse  # points that lie together; a value is the distance to the tile's first
    has_equal_lengths: bool = False


class Ball(NamedTuple):
    heap: Heap
    reached: Distances  # by node; infinite between two searches
    nodes: Nodes
    delays: Distances  # in the order of `nodes`


class Tally(NamedTuple):
    """What a ball is worth to each group of nodes."""

    group: Integers  # by node; negative for none
    weight: Reals  # by node: what each unit below its cap is worth
    bonus: float  # what each node in the ball is worth besides


def new_ball(geometry: Geometry, size: int) -> Ball:
    heap = new_heap(len(geometry.graph.neighbour) + 1)
    return Ball(heap, np.full(size, np.inf), np.empty(size, np.int32), np.empty(size))


@inlined
def _apart(geometry: Geometry, first: int, second: int) -> float:
    squares = 0.0
    for axis in range(3):
        squares += (geometry.points[first, axis] - geometry.points[second, axis]) ** 2
    chord = np.sqrt(squares)
    return 2 * geometry.globe * np.arcsin(min(chord / 2, 1.0)) if geometry.globe else chord


@inlined
def _among_points(geometry: Geometry, source: int, cap: Distances, ball: Ball) -> int:
    """A tile's last point is its farthest from the first."""
    tiles = geometry.tiles
    count = 0
    for tile in range(len(tiles.start) - 1):
        middle = tiles.neighbour[tiles.start[tile]]
        spread = tiles.value[tiles.start[tile + 1] - 1]
        if _apart(geometry, source, middle) > cap[middle] + 2.000001 * spread:
            continue
        for entry in arcs(tiles, tile):
            node = tiles.neighbour[entry]
            delay = _apart(geometry, source, node)
            if delay < cap[node]:
                ball.nodes[count] = node
                ball.delays[count] = delay
                count += 1
    return count


@inlined
def _in_graph(graph: WeightedGraph, source: int, cap: Distances, ball: Ball) -> int:
    count = 0
    if cap[source] <= 0:
        return count
    ball.reached[source] = 0.0
    size = push(ball.heap, count, 0.0, source)
    while size:
        delay, node = ball.heap.key[0], unsigned(ball.heap.item[0])
        size = pop(ball.heap, size)
        if delay > ball.reached[node]:
            continue
        ball.nodes[count] = node
        ball.delays[count] = delay
        count += 1
        for arc in arcs(graph, node):
            other, further = graph.neighbour[arc], delay + graph.length[arc]
            if further < ball.reached[other] and further < cap[other]:
                ball.reached[other] = further
                size = push(ball.heap, size, further, other)
    for node in ball.nodes[:count]:
        ball.reached[node] = np.inf
    return count


@inlined
def _by_hops(graph: WeightedGraph, source: int, cap: Distances, ball: Ball) -> int:
    """Where all links are equally long, the list of the nodes found is the queue."""
    if cap[source] <= 0:
        return 0
    ball.reached[source] = ball.delays[0] = 0.0
    ball.nodes[0] = source
    head, count = 0, 1
    while head < count:
        further = ball.delays[head] + graph.length[0]
        for arc in arcs(graph, unsigned(ball.nodes[head])):
            other = graph.neighbour[arc]
            if further < cap[other] and ball.reached[other] == np.inf:
                ball.reached[other] = ball.delays[count] = further
                ball.nodes[count] = other
                count += 1
        head += 1
    for node in ball.nodes[:count]:
        ball.reached[node] = np.inf
    return count


@helper
def find_ball(geometry: Geometry, source: int, cap: Distances, ball: Ball) -> int:
    """List in `ball` the nodes that are nearer to a source than their caps. Return their count."""
    if geometry.has_equal_lengths:
        return _by_hops(geometry.graph, source, cap, ball)
    if len(geometry.points):
        return _among_points(geometry, source, cap, ball)
    return _in_graph(geometry.graph, source, cap, ball)


@kernel
def meet_sources(
    geometry: Geometry, sources: Nodes, nearest: Distances, owner: Nodes, ball: Ball, stop: Stop
) -> bool:
    """Enter sources into nearest[rank, node], each node's least delays. Return whether all were."""
    last = len(nearest) - 1
    for source in sources:
        if stopped(stop):
            return False
        for index in range(find_ball(geometry, source, nearest[last], ball)):
            node, delay, rank = ball.nodes[index], ball.delays[index], last
            while rank and nearest[rank - 1, node] > delay:
                nearest[rank, node] = nearest[rank - 1, node]
                rank -= 1
            nearest[rank, node] = delay
            if rank == 0:
                owner[node] = source
    return True


@kernel
def list_balls(
    geometry: Geometry,
    sources: Nodes,
    cap: Distances,
    tally: Tally,
    ball: Ball,
    entry_of: Integers,
    lists: Sparse,
    stop: Stop,
) -> int:
    """Write a row for each source, while one more is sure to fit. Return how many were written.

    `entry_of`, by group, starts at -1.
    """
    end = 0
    for row in range(len(sources)):
        if stopped(stop) or end + len(entry_of) > len(lists.value):
            return row
        for index in range(find_ball(geometry, sources[row], cap, ball)):
            node = ball.nodes[index]
            group = tally.group[node]
            if group < 0:
                continue
            if entry_of[group] < lists.start[row]:
                entry_of[group] = end
                lists.neighbour[end] = group
                lists.value[end] = 0.0
                end += 1
            worth = tally.weight[node] * (cap[node] - ball.delays[index])
            lists.value[entry_of[group]] += worth + tally.bonus
        lists.start[row + 1] = end
    return len(sources)


@kernel
def list_spaced_balls(
    geometry: Geometry,
    sources: Nodes,
    cap: Distances,
    spacing: float,
    ball: Ball,
    is_near: Mask,
    lists: Sparse,
    stop: Stop,
) -> int:
    """Write the nodes of each source's ball, while one more is sure to fit. Return how many.

    A source is passed over if it lies within the spacing of one that was listed.
    """
    rows = end = 0
    for source in sources:
        if stopped(stop) or end + len(cap) > len(lists.neighbour):
            break
        if is_near[source]:
            continue
        for index in range(find_ball(geometry, source, cap, ball)):
            lists.neighbour[end] = node = ball.nodes[index]
            is_near[node] |= ball.delays[index] <= spacing
            end += 1
        rows += 1
        lists.start[rows] = end
    return rows
