"""Improving the order in which removed nodes return, one window of that order at a time.

All that returned before a window is contracted, so trying another order in it costs about as many
steps as it has nodes. The area is in units of weight. A state counts if the next is above the cap.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Rng, Stop, Weights
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, below, copy, position_of, uniform, wide
from fastplace.kernels.components import Arena
from fastplace.kernels.pieces import Pieces, new_pieces, put_back, root_of, weight_with

_OUTSIDE = -1


class Sweep(NamedTuple):
    """How one pass over the order searches."""

    cap: float
    width: int  # of a window
    samples: int  # the nodes among which the greedy chooses
    trials: int  # the changes that are tried in each window


class Window(NamedTuple):
    """A small graph. Its first nodes are those that return, and the others are components."""

    start: Integers
    neighbour: Nodes
    weight: Weights
    pieces: Pieces
    order: Nodes
    trial: Nodes
    number: Nodes  # by root of the whole graph: its node here
    roots: Nodes  # the way back
    last_user: Nodes  # by node here
    users: Nodes


class Extent(NamedTuple):
    """How much of a window's memory is in use, and how its area is counted."""

    returning: int  # nodes
    size: int  # all its nodes
    floor: float  # the heaviest component before any of them returns
    cap: float


def new_window(arena: Arena) -> Window:
    size = len(arena.weight)
    order, trial, roots, last_user, users = np.empty((5, size), np.int32)
    return Window(
        start=np.zeros(size + 1, np.uint32),
        neighbour=np.empty(len(arena.neighbour), np.uint32),
        weight=np.empty(size),
        pieces=new_pieces(arena.weight),
        order=order,
        trial=trial,
        number=np.full(size, _OUTSIDE, np.int32),
        roots=roots,
        last_user=last_user,
        users=users,
    )


@inlined
def _enter(window: Window, root: int, weight: float, size: int) -> int:
    window.number[root], window.roots[size] = size, root
    window.weight[size] = weight
    window.last_user[size] = _OUTSIDE
    window.users[size] = 0
    return size + 1


@helper
def _contract(arena: Arena, whole: Pieces, nodes: Nodes, window: Window) -> int:
    """Fill a window with some nodes and the components around them. Return its size."""
    size = filled = 0
    for node in nodes:
        size = _enter(window, node, arena.weight[node], size)
    for own in range(len(nodes)):
        for arc in arcs(arena, nodes[own]):
            root = root_of(whole, arena.neighbour[arc])
            if whole.is_in[root] and window.number[root] == _OUTSIDE:
                size = _enter(window, root, whole.weight[root], size)
            other = window.number[root]
            if other != _OUTSIDE and window.last_user[other] != own:
                window.last_user[other] = own
                window.users[other] += 1
                window.neighbour[filled] = other
                filled += 1
        window.start[own + 1] = filled
    for index in range(size):
        window.number[window.roots[index]] = _OUTSIDE
    return _fold_private(window, len(nodes), size)


@inlined
def _fold_private(window: Window, count: int, size: int) -> int:
    """A component beside only one returning node becomes a part of that node."""
    renumbered, kept = window.last_user, count
    for other in range(count, size):
        if window.users[other] == 1:
            window.weight[window.last_user[other]] += window.weight[other]
            renumbered[other] = _OUTSIDE
        else:
            window.weight[kept] = window.weight[other]
            renumbered[other] = kept
            kept += 1
    first = filled = 0
    for own in range(count):
        for arc in range(first, wide(window.start[own + 1])):
            other = wide(window.neighbour[arc])
            if other >= count:
                other = renumbered[other]
            if other != _OUTSIDE:
                window.neighbour[filled] = other
                filled += 1
        first = wide(window.start[own + 1])
        window.start[own + 1] = filled
    return kept


@inlined
def _reset(window: Window, extent: Extent) -> None:
    for node in range(extent.size):
        window.pieces.parent[node] = node
        window.pieces.weight[node] = window.weight[node]
        window.pieces.is_in[node] = node >= extent.returning
        window.pieces.seen[node] = 0


@inlined
def _counted(state: float, following: float, cap: float) -> float:
    return state if following > cap else 0.0


@helper
def _area(window: Window, extent: Extent, order: Nodes) -> float:
    _reset(window, extent)
    area, largest = 0.0, extent.floor
    for node in order:
        following = max(largest, put_back(window, window.pieces, node))
        area += _counted(largest, following, extent.cap)
        largest = following
    return area


@helper
def _order_greedily(window: Window, extent: Extent, order: Nodes, samples: int, rng: Rng) -> None:
    """Of the next nodes and some random ones, return the one that forms the lightest component."""
    _reset(window, extent)
    stamp = 0
    for place in range(len(order)):
        left, best, least = len(order) - place, place, np.inf
        for sample in range(min(samples, left)):
            is_next = 2 * sample < samples or left <= samples
            index = place + (sample if is_next else below(rng, left))
            stamp += 1
            formed = weight_with(window, window.pieces, order[index], stamp)
            if formed < least:
                best, least = index, formed
        order[place], order[best] = order[best], order[place]
        put_back(window, window.pieces, order[place])


@inlined
def _rotate(source: Nodes, target: Nodes, first: int, middle: int, end: int) -> None:
    copy(source[middle:end], target[first:])
    copy(source[first:middle], target[first + end - middle :])


@inlined
def _move_block(order: Nodes, trial: Nodes, rng: Rng) -> None:
    one, other = below(rng, len(order)), below(rng, len(order))
    first, end = min(one, other), max(one, other) + 1
    length = 1 + int(uniform(rng) ** 2 * (end - first - 1))
    _rotate(order, trial, first, first + length if uniform(rng) < 0.5 else end - length, end)


@inlined
def _gather_border(window: Window, order: Nodes, trial: Nodes, rng: Rng) -> None:
    """Let the nodes around one component return last among those of a stretch of the order."""
    around = arcs(window, order[below(rng, len(order))])
    if len(around) == 0:
        return
    centre = window.neighbour[around.start + below(rng, len(around))]
    first = filled = below(rng, len(order))
    for is_wanted in (False, True):
        for node in order[first:]:
            near = window.neighbour[window.start[node] : window.start[node + 1]]
            if (position_of(near, centre) >= 0) == is_wanted:
                trial[filled] = node
                filled += 1


@helper
def _reinsert(window: Window, extent: Extent, order: Nodes, trial: Nodes, rng: Rng) -> float:
    """Move a random node to its best place, in one pass over all places. Return the area."""
    _reset(window, extent)
    old, cap = below(rng, len(order)), extent.cap
    node = order[old]
    without = extent.floor
    including = max(without, weight_with(window, window.pieces, node, 1))
    area_without = area_including = 0.0
    best, least, ties = 0, _counted(without, including, cap), 1
    for place in range(1, len(order)):
        other = order[place - 1] if place <= old else order[place]
        following = max(without, put_back(window, window.pieces, other))
        area_without += _counted(without, following, cap)
        without = following
        following = max(without, weight_with(window, window.pieces, node, place + 1))
        area_including += _counted(including, following, cap)
        including = following
        change = area_without + _counted(without, including, cap) - area_including
        if change <= least:
            ties = ties + 1 if change == least else 1
            least = change
            best = place if below(rng, ties) == 0 else best
    if best > old:
        _rotate(order, trial, old, old + 1, best + 1)
    else:
        _rotate(order, trial, best, old, old + 1)
    return least + area_including


@helper
def _improve(window: Window, extent: Extent, sweep: Sweep, rng: Rng, stop: Stop) -> float:
    order, trial = window.order[: extent.returning], window.trial[: extent.returning]
    for index in range(len(order)):
        order[index] = index
    least = _area(window, extent, order)
    for turn in range(sweep.trials + 1):
        if stopped(stop):
            break
        copy(order, trial)
        kind = uniform(rng)
        if turn and kind < 0.5:
            area = _reinsert(window, extent, order, trial, rng)
        else:
            if turn == 0:
                _order_greedily(window, extent, trial, sweep.samples, rng)
            elif kind < 0.7:
                _gather_border(window, order, trial, rng)
            else:
                _move_block(order, trial, rng)
            area = _area(window, extent, trial)
        if area <= least:
            least = area
            copy(trial, order)
    return least


@kernel
def sweep_windows(
    arena: Arena,
    whole: Pieces,
    returning: Nodes,
    floor: float,
    sweep: Sweep,
    window: Window,
    rng: Rng,
    stop: Stop,
) -> float:
    """Improve an order in place, and return its area. All other nodes are in, and are not linked.

    `floor` is the heaviest of those.
    """
    first, area = 0, 0.0
    while first < len(returning):
        is_offset = first == 0 and sweep.width < len(returning)
        nodes = returning[
            first : first + (1 + below(rng, sweep.width) if is_offset else sweep.width)
        ]
        extent = Extent(len(nodes), _contract(arena, whole, nodes, window), floor, sweep.cap)
        area += _improve(window, extent, sweep, rng, stop)
        for index in range(len(nodes)):
            nodes[index] = window.roots[window.order[index]]
            floor = max(floor, put_back(arena, whole, nodes[index]))
        first += len(nodes)
    return area
