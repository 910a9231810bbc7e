"""The Lagrangian bound on the total delay, for one branch of a search over the sites.

Each node offers a price for service, and each site earns what the prices exceed its distances by.
The bound is all prices less the earnings of the best m sites (Beasley, 1993).
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Mask, Nodes, Reals, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import Heap, arcs, copy, fill, new_heap, pop, push, unsigned

CLOSED, FREE, OPEN = range(3)
_PATIENCE = 8  # steps without a better bound, after which the step is halved


class SiteLists(NamedTuple):
    """Each node's nearest sites, by rising distance."""

    start: Integers
    site: Nodes
    distance: Distances
    cap: Distances  # by node: no site that is left out is nearer, so no price may be higher


class Ascent(NamedTuple):
    site: Nodes  # the lists without the closed sites
    distance: Distances
    start: Integers
    end: Integers
    prices: Reals
    direction: Reals
    earnings: Reals
    chosen: Mask
    share: Reals  # by site: how often it was chosen of late
    best: Heap  # the free sites that earn most


def new_ascent(lists: SiteLists, count: int) -> Ascent:
    size = len(lists.cap)
    prices, direction, earnings, share = np.zeros((4, size))
    site, distance = np.empty_like(lists.site), np.empty_like(lists.distance)
    rows = site, distance, lists.start, np.zeros(size, np.int64)
    return Ascent(
        *rows, prices, direction, earnings, np.zeros(size, np.bool_), share, new_heap(count + 2)
    )


@inlined
def _drop_closed(lists: SiteLists, state: Integers, ascent: Ascent) -> None:
    for node in range(len(state)):
        end = lists.start[node]
        for entry in arcs(lists, node):
            site = lists.site[entry]
            ascent.site[end] = site
            ascent.distance[end] = lists.distance[entry]
            end += state[site] != CLOSED
            if state[site] == OPEN:  # no node would go further
                break
        ascent.end[node] = end


@helper
def _relax(
    state: Integers, count: int, prices: Reals, ascent: Ascent
) -> tuple[float, float, float]:
    """Choose the sites. Return the bound, and what the last free one in and the first out earn."""
    earnings, heap, bound, size = ascent.earnings, ascent.best, 0.0, 0
    fill(earnings, 0.0)
    for node in range(len(prices)):
        price, own = prices[node], slice(ascent.start[node], ascent.end[node])
        sites, distances = ascent.site[own], ascent.distance[own]
        bound += price
        for rank in range(len(sites)):
            if distances[rank] >= price:
                break
            earnings[unsigned(sites[rank])] += price - distances[rank]
    for site in range(len(state)):
        ascent.chosen[site] = state[site] == OPEN
        count -= state[site] == OPEN
    first_out = -np.inf
    for site in range(len(state)):
        if state[site] == FREE and (size < count or earnings[site] > first_out):
            size = push(heap, size, earnings[site], site)
            if size > count:
                first_out, size = heap.key[0], pop(heap, size)
    for site in heap.item[:size]:
        ascent.chosen[site] = True
    for site in range(len(state)):
        bound -= earnings[site] * ascent.chosen[site]
    if size < count or count < 0:
        return np.inf, 0.0, 0.0
    return bound, heap.key[0] if size else np.inf, first_out


@inlined
def _turn(lists: SiteLists, ascent: Ascent) -> float:
    """Turn the direction towards the subgradient, and return its squared length."""
    norm = 0.0
    for node in range(len(ascent.prices)):
        price, slope = ascent.prices[node], 1.0
        own = slice(ascent.start[node], ascent.end[node])
        sites, distances = ascent.site[own], ascent.distance[own]
        for rank in range(len(sites)):
            if distances[rank] >= price:
                break
            slope -= ascent.chosen[unsigned(sites[rank])]
        if slope > 0 and price >= lists.cap[node]:
            slope = ascent.direction[node] = 0.0
        ascent.direction[node] = slope + 0.7 * ascent.direction[node]  # momentum damps the zigzag
        norm += ascent.direction[node] ** 2
    return norm


@kernel
def bound_branch(
    lists: SiteLists,
    state: Integers,
    count: int,
    prices: Reals,
    goal: tuple[float, float, float],
    ascent: Ascent,
    stop: Stop,
) -> float:
    """Raise the bound of a branch, keep its best prices, and fix the sites that it decides.

    The goal is a known total, the bound that closes a branch, and the least step worth taking.
    """
    known, enough, smallest = goal
    _drop_closed(lists, state, ascent)
    copy(prices, ascent.prices)
    fill(ascent.direction, 0.0)
    fill(ascent.share, 0.0)
    best, scale, idle = -np.inf, 1.0, 0
    while scale > smallest and not stopped(stop):
        bound, _, _ = _relax(state, count, ascent.prices, ascent)
        idle = 0 if bound > best + 0.01 * (known - bound) else idle + 1
        if bound > best:
            best = bound
            copy(ascent.prices, prices)
        for site in range(len(state)):
            ascent.share[site] += 0.1 * (ascent.chosen[site] - ascent.share[site])
        norm = _turn(lists, ascent)
        if best >= enough or norm < 1e-9:
            break
        if idle == _PATIENCE * (1 + 3 * (smallest < 0.01)):
            scale, idle = scale / 2, 0
        for node in range(len(prices)):
            moved = ascent.prices[node] + scale * (known - bound) / norm * ascent.direction[node]
            ascent.prices[node] = min(max(moved, 0.0), lists.cap[node])
    best, last_in, first_out = _relax(state, count, prices, ascent)
    for site in range(len(state)):
        earns = ascent.earnings[site]
        loss = earns - first_out if ascent.chosen[site] else last_in - earns
        if state[site] == FREE and best + loss >= enough:
            state[site] = OPEN if ascent.chosen[site] else CLOSED
    return best
