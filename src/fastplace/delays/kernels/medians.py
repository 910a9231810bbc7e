"""The least total delay, by iterated swap search.

With each node's nearest and second-nearest controller known, one O(n) pass prices a candidate
against every controller that it could replace (Whitaker, 1983).
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Mask, Nodes, Reals, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import Heap, below, copy, fill, new_heap, pop, push
from fastplace.kernels.cover import Rules
from fastplace.kernels.repair import Coverage, can_swap, swap

_KICK_SAMPLES = 12
_NEARBY = 20  # nodes tried around a controller


class NearestSites(NamedTuple):
    placement: Nodes
    coverage: Coverage
    first: Distances  # by node: the distances to its two nearest controllers, and their slots
    second: Distances
    first_slot: Integers
    second_slot: Integers
    removal: Reals  # by slot: what losing it would add
    change: Reals
    unsettled: Mask  # by slot: whether its surroundings changed since it was last tried
    nearby: Heap
    best: Nodes
    far: float  # stands in for the second distance when there is one controller


def new_nearest_sites(
    matrix: Distances, placement: Nodes, coverage: Coverage, diameter: float
) -> NearestSites:
    size, count = len(matrix), len(placement)
    return NearestSites(
        placement=placement.copy(),
        coverage=coverage,
        first=np.empty(size),
        second=np.empty(size),
        first_slot=np.zeros(size, np.uint32),
        second_slot=np.zeros(size, np.uint32),
        removal=np.empty(count),
        change=np.empty(count),
        unsettled=np.ones(count, np.bool_),
        nearby=new_heap(_NEARBY),
        best=placement.copy(),
        far=2 * diameter + 1,
    )


@inlined
def _meet(sites: NearestSites, node: int, slot: int, distance: float) -> None:
    if distance < sites.first[node]:
        sites.second[node], sites.second_slot[node] = (sites.first[node], sites.first_slot[node])
        sites.first[node], sites.first_slot[node] = distance, slot
    elif distance < sites.second[node]:
        sites.second[node], sites.second_slot[node] = distance, slot


@helper
def _reassign(matrix: Distances, sites: NearestSites, moved: int) -> float:
    """Update the distances after one slot changed, or all for -1. Return the total delay."""
    placement, total = sites.placement, 0.0
    fill(sites.removal, 0.0)
    for node in range(len(matrix)):
        before = sites.first_slot[node]
        if moved < 0 or before == moved or sites.second_slot[node] == moved:
            sites.first[node] = sites.second[node] = sites.far
            for slot in range(len(placement)):
                _meet(sites, node, slot, matrix[placement[slot], node])
        else:
            _meet(sites, node, moved, matrix[placement[moved], node])
        if sites.first_slot[node] != before:
            sites.unsettled[before] = sites.unsettled[sites.first_slot[node]] = True
        sites.removal[sites.first_slot[node]] += sites.second[node] - sites.first[node]
        total += sites.first[node]
    return total


@helper
def _price(matrix: Distances, rules: Rules, sites: NearestSites, node: int) -> tuple[float, int]:
    """Return the least change in total delay from moving a controller here, and its slot."""
    row, change, gain = matrix[node], sites.change, 0.0
    copy(sites.removal, change)
    for other in range(len(row)):
        distance, second = row[other], sites.second[other]
        if distance < second:
            first = sites.first[other]
            gain += min(distance - first, 0.0)
            change[sites.first_slot[other]] += max(distance, first) - second
    fixed, least, best = len(change) - rules.size, np.inf, -1
    free = sites.placement[fixed:]
    for slot in range(fixed, len(change)):
        if change[slot] < least and can_swap(rules, free, sites.coverage, slot - fixed, node):
            least, best = change[slot], slot
    return least + gain, best


@inlined
def _move(matrix: Distances, rules: Rules, sites: NearestSites, slot: int, node: int) -> float:
    fixed = len(sites.placement) - rules.size
    swap(sites.placement[fixed:], sites.coverage, slot - fixed, node)
    sites.unsettled[slot] = True
    return _reassign(matrix, sites, slot)


@inlined
def _list_nearby(row: Distances, nearby: Heap) -> int:
    """Keep the nearest nodes in a heap with the farthest on top. Return their count."""
    size = 0
    for node in range(len(row)):
        if size < _NEARBY:
            size = push(nearby, size, -row[node], node)
        elif row[node] < -nearby.key[0]:
            size = push(nearby, pop(nearby, size), -row[node], node)
    return size


@inlined
def _settle(
    matrix: Distances, rules: Rules, sites: NearestSites, total: float, stop: Stop
) -> float:
    """Try the nodes around each unsettled controller, until none of them helps."""
    slot = idle = 0
    while idle < len(sites.placement) and not stopped(stop):
        slot, idle = (slot + 1) % len(sites.placement), idle + 1
        if not sites.unsettled[slot]:
            continue
        sites.unsettled[slot] = False
        count = _list_nearby(matrix[sites.placement[slot]], sites.nearby)
        least, leaving, entering = -1e-12 * total, -1, -1
        for node in sites.nearby.item[:count]:
            change, replaced = _price(matrix, rules, sites, node)
            if change < least - 1e-12 * sites.far:
                least, leaving, entering = change, replaced, node
        if leaving >= 0:
            total, idle = _move(matrix, rules, sites, leaving, entering), 0
    return total


@kernel
def lower_total_delay(
    matrix: Distances, rules: Rules, sites: NearestSites, kicks: int, rng: Rng, stop: Stop
) -> None:
    """Leave the best placement met in service.best.

    A kick forces the most promising of some random far moves. It is undone unless settling the
    controllers around it ends no worse.
    """
    placement = sites.placement
    fixed = len(placement) - rules.size
    total, record = _reassign(matrix, sites, -1), np.inf
    for _ in range(kicks + 1):
        total = _settle(matrix, rules, sites, total, stop)
        if total <= record:
            record = total
            copy(placement, sites.best)
        if stopped(stop):
            return
        for slot in range(fixed, len(placement)):
            if placement[slot] != sites.best[slot]:
                total = _move(matrix, rules, sites, slot, sites.best[slot])
        fill(sites.unsettled, False)
        least, leaving, entering = np.inf, -1, -1
        for _ in range(1 + below(rng, _KICK_SAMPLES)):
            node, rival = below(rng, len(matrix)), below(rng, len(matrix))
            node = rival if sites.first[rival] > sites.first[node] else node
            change, replaced = _price(matrix, rules, sites, node)
            if change < least:
                least, leaving, entering = change, replaced, node
        if leaving >= 0:
            total = _move(matrix, rules, sites, leaving, entering)
