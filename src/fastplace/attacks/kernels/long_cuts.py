"""Minimum vertex cuts around a growing region, one for each size (after Hamann and Strasser, 2018).

A flow runs from the far nodes to the region, in the split graph: state 2v enters node v, and state
2v + 1 leaves it. All that it cannot reach joins the region. Then a node of the cut joins too, and
the flow rises.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, uniform, wide
from fastplace.kernels.components import Arena

OUTSIDE, BAND, REGION = range(3)


class Growth(NamedTuple):
    side: Integers  # by node
    hops: Integers  # by node: from where the region began
    band: Nodes  # the nodes that may be cut
    far: Nodes  # those next to them, where the flow starts
    inflow: Integers  # by arc: what comes in against it
    passing: Integers  # by node
    previous: Integers  # by state; negative if the last search did not reach it
    queue: Nodes
    cuts: Nodes  # [size, size]: row i has the cut of i + 1 nodes, if it has a weight
    weights: Reals  # what each cuts off


def new_growth(arena: Arena, hops: Integers, band: Nodes, far: Nodes, most: int) -> Growth:
    size = len(arena.weight)
    side = np.full(size, OUTSIDE, np.int8)
    side[band] = BAND
    return Growth(
        side=side,
        hops=hops,
        band=band,
        far=far,
        inflow=np.zeros(len(arena.neighbour), np.int32),
        passing=np.zeros(size, np.int32),
        previous=np.full(2 * size, -1, np.int32),
        queue=np.empty(2 * size, np.int32),
        cuts=np.empty((most, most), np.int32),
        weights=np.zeros(most),
    )


@inlined
def _visit(growth: Growth, state: int, origin: int, tail: int) -> int:
    if growth.previous[state] >= 0 or growth.side[state >> 1] == OUTSIDE:
        return tail
    growth.previous[state] = origin
    growth.queue[tail] = state
    return tail + 1


@helper
def _search(arena: Arena, growth: Growth) -> tuple[int, int]:
    """Return the state that enters the region, or -1, and how many states were reached."""
    head = tail = wide(0)
    for node in growth.far:
        growth.queue[tail] = 2 * node + 1
        tail += 1
    while head < tail:
        state = wide(growth.queue[head])
        node = state >> 1
        head += 1
        is_used = growth.passing[node] > 0
        if state & 1:
            for arc in arcs(arena, node):
                tail = _visit(growth, 2 * wide(arena.neighbour[arc]), state, tail)
            if is_used:
                tail = _visit(growth, state - 1, state, tail)
            continue
        if growth.side[node] == REGION:
            return state, tail
        if not (is_used and arena.attackable[node]):
            tail = _visit(growth, state + 1, state, tail)
        if is_used:
            for arc in arcs(arena, node):
                if growth.inflow[arc] > 0:
                    tail = _visit(growth, 2 * wide(arena.neighbour[arc]) + 1, state, tail)
    return -1, tail


@inlined
def _augment(arena: Arena, growth: Growth, state: int) -> None:
    while growth.previous[state] >= 0:
        origin = wide(growth.previous[state])
        if origin >> 1 == state >> 1:
            growth.passing[state >> 1] += 1 if state & 1 else -1
        else:
            entered, left = (origin, state) if state & 1 else (state, origin)
            arc = wide(arena.start[entered >> 1])
            while arena.neighbour[arc] != left >> 1:
                arc += 1
            growth.inflow[arc] += -1 if state & 1 else 1
        state = origin


@inlined
def _take_cut(arena: Arena, growth: Growth, flow: int, rng: Rng) -> int:
    """Record the cut, and grow the region up to it. Return the node that should join next."""
    weight, count = 0.0, 0
    nearest, chosen = np.inf, -1
    for node in growth.band:
        if growth.previous[2 * node] < 0:
            growth.side[node] = REGION
            weight += arena.weight[node]
        elif growth.previous[2 * node + 1] < 0 and count < flow:
            growth.cuts[flow - 1, count] = node
            count += 1
            key = growth.hops[node] * (1 + 0.1 * uniform(rng))
            if key < nearest:
                nearest, chosen = key, node
    if flow and count == flow:
        growth.weights[flow - 1] = weight
    return chosen


@kernel
def grow_cuts(arena: Arena, growth: Growth, seed: int, rng: Rng, stop: Stop) -> None:
    """O(band) for each size of cut."""
    growth.side[seed] = REGION
    flow = wide(0)
    while flow <= len(growth.weights) and not stopped(stop):
        state, reached = _search(arena, growth)
        if state >= 0:
            _augment(arena, growth, state)
            flow += 1
        else:
            joining = _take_cut(arena, growth, flow, rng)
            if joining < 0:
                return
            growth.side[joining] = REGION
        for each in growth.queue[:reached]:
            growth.previous[each] = -1
