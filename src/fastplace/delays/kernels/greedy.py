"""Lazy greedy siting, with no matrix: for the least delay, or the most weight within a radius.

A site's gain is found by a search that stops at the nodes which it would not serve. Gains only
fall, so a site whose gain is fresh and still the largest is the best. Sites come on offer a few at
each step, since an early search reaches the whole network and a late one only a small cell.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Nodes, Reals, Stop, Weights
from fastplace.compiler.jit import helper, kernel, stopped
from fastplace.kernels.balls import Ball, Geometry, find_ball
from fastplace.kernels.basics import Heap, pop, push


class Offer(NamedTuple):
    """The sites, and what they are chosen for."""

    sites: Nodes  # in the order in which they come on offer
    weight: Weights  # by node
    radius: float  # the cap of a node that is not covered; 0 if the total delay counts
    divisor: Reals  # by node: what its gain is divided by
    price: Reals  # by node
    money: float  # the most that all new sites may cost
    reserve: Reals  # by the number of sites: the least that those cost which must still follow
    work: float  # how many nodes the searches for new offers may find, before the first choice


class Selection(NamedTuple):
    """The state of one construction."""

    cap: Distances  # by node: the delay to its nearest site, if that is below its first cap
    chosen: Nodes
    heap: Heap  # the sites on offer, by their negated gains
    priced_at: Integers  # by node: how many sites there were when its gain was found


@helper
def _gain(offer: Offer, cap: Distances, ball: Ball, found: int) -> float:
    gain = 0.0
    for index in range(found):
        node = ball.nodes[index]
        if offer.radius == 0:
            gain += offer.weight[node] * (cap[node] - ball.delays[index])
        elif cap[node] == offer.radius:
            gain += offer.weight[node]
    return gain


@helper
def _take(geometry: Geometry, offer: Offer, site: int, cap: Distances, ball: Ball) -> float:
    """Open a site, and return its gain."""
    found = find_ball(geometry, site, cap, ball)
    gain = _gain(offer, cap, ball, found)
    for index in range(found):
        cap[ball.nodes[index]] = ball.delays[index]
    return gain


@kernel
def add_greedily(
    geometry: Geometry, offer: Offer, state: Selection, count: int, ball: Ball, stop: Stop
) -> int:
    """Add sites to the first `count` of state.chosen, until it is full or no site gains.

    Returns how many there are then. If it is stopped, they are a prefix of the whole answer.
    """
    cap, heap = state.cap, state.heap
    uncovered = np.inf
    if offer.radius > 0:
        uncovered = 0.0
        for node in range(len(cap)):
            uncovered += offer.weight[node] if cap[node] == offer.radius else 0.0
    size = offered = 0
    money, work = offer.money, offer.work / (count + 1)
    while count < len(state.chosen) and uncovered > 0 and not stopped(stop):
        if offered < len(offer.sites) and (work > 0 or size == 0):
            site = offer.sites[offered]
            offered += 1
            state.priced_at[site] = -1
        elif size:
            site = heap.item[0]
            size = pop(heap, size)
        else:
            break
        if offer.price[site] + offer.reserve[count + 1] > money:
            continue
        if state.priced_at[site] == count:
            uncovered -= _take(geometry, offer, site, cap, ball)
            money -= offer.price[site]
            state.chosen[count] = site
            count += 1
            work = max(offer.work / (count + 1), 1.0)
            continue
        found = find_ball(geometry, site, cap, ball)
        work -= found + 1
        state.priced_at[site] = count
        gain = _gain(offer, cap, ball, found)
        if gain > 0:
            size = push(heap, size, -gain / offer.divisor[site], site)
    return count
