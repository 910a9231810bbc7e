"""The least total SC delay: iterated swap search, and the Lagrangian bound.

With each node's nearest and second-nearest controller known, one O(n) pass prices a candidate
against every controller that it could replace (Whitaker, 1983).
"""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import Heap, below, copy, fill, new_heap, pop, push
from fastplace.kernels.cover import Rules
from fastplace.kernels.jit import helper, inlined, kernel, stopped
from fastplace.kernels.repair import Tally, can_swap, swap
from fastplace.network import Array

_KICK_SAMPLES = 12
_NEARBY = 20  # nodes tried around a controller


class Service(NamedTuple):
    placement: Array
    tally: Tally
    first: Array  # by node: the distances to its two nearest controllers, and their slots
    second: Array
    first_slot: Array
    second_slot: Array
    removal: Array  # by slot: what losing it would add
    change: Array
    unsettled: Array  # by slot: whether its surroundings changed since it was last tried
    nearby: Heap
    best: Array
    far: float  # stands in for the second distance when there is one controller


def new_service(matrix: Array, placement: Array, tally: Tally, diameter: float) -> Service:
    size, count = len(matrix), len(placement)
    return Service(
        placement=placement.copy(),
        tally=tally,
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
def _meet(service: Service, node: int, slot: int, distance: float) -> None:
    if distance < service.first[node]:
        service.second[node], service.second_slot[node] = (
            service.first[node],
            service.first_slot[node],
        )
        service.first[node], service.first_slot[node] = distance, slot
    elif distance < service.second[node]:
        service.second[node], service.second_slot[node] = distance, slot


@helper
def _reassign(matrix: Array, service: Service, moved: int) -> float:
    """Update the distances after one slot changed, or all for -1. Return the total delay."""
    placement, total = service.placement, 0.0
    fill(service.removal, 0.0)
    for node in range(len(matrix)):
        before = service.first_slot[node]
        if moved < 0 or before == moved or service.second_slot[node] == moved:
            service.first[node] = service.second[node] = service.far
            for slot in range(len(placement)):
                _meet(service, node, slot, matrix[placement[slot], node])
        else:
            _meet(service, node, moved, matrix[placement[moved], node])
        if service.first_slot[node] != before:
            service.unsettled[before] = service.unsettled[service.first_slot[node]] = True
        service.removal[service.first_slot[node]] += service.second[node] - service.first[node]
        total += service.first[node]
    return total


@helper
def _price(matrix: Array, rules: Rules, service: Service, node: int) -> tuple[float, int]:
    """Return the least change in total delay from moving a controller here, and its slot."""
    row, change, gain = matrix[node], service.change, 0.0
    copy(service.removal, change)
    for other in range(len(row)):
        distance, second = row[other], service.second[other]
        if distance < second:
            first = service.first[other]
            gain += min(distance - first, 0.0)
            change[service.first_slot[other]] += max(distance, first) - second
    fixed, least, best = len(change) - rules.size, np.inf, -1
    free = service.placement[fixed:]
    for slot in range(fixed, len(change)):
        if change[slot] < least and can_swap(rules, free, service.tally, slot - fixed, node):
            least, best = change[slot], slot
    return least + gain, best


@inlined
def _move(matrix: Array, rules: Rules, service: Service, slot: int, node: int) -> float:
    fixed = len(service.placement) - rules.size
    swap(service.placement[fixed:], service.tally, slot - fixed, node)
    service.unsettled[slot] = True
    return _reassign(matrix, service, slot)


@inlined
def _list_nearby(row: Array, nearby: Heap) -> int:
    """Keep the nearest nodes in a heap with the farthest on top. Return their count."""
    size = 0
    for node in range(len(row)):
        if size < _NEARBY:
            size = push(nearby, size, -row[node], node)
        elif row[node] < -nearby.key[0]:
            size = push(nearby, pop(nearby, size), -row[node], node)
    return size


@inlined
def _settle(matrix: Array, rules: Rules, service: Service, total: float, stop: Array) -> float:
    """Try the nodes around each unsettled controller, until none of them helps."""
    slot = idle = 0
    while idle < len(service.placement) and not stopped(stop):
        slot, idle = (slot + 1) % len(service.placement), idle + 1
        if not service.unsettled[slot]:
            continue
        service.unsettled[slot] = False
        count = _list_nearby(matrix[service.placement[slot]], service.nearby)
        least, leaving, entering = -1e-12 * total, -1, -1
        for node in service.nearby.item[:count]:
            change, replaced = _price(matrix, rules, service, node)
            if change < least - 1e-12 * service.far:
                least, leaving, entering = change, replaced, node
        if leaving >= 0:
            total, idle = _move(matrix, rules, service, leaving, entering), 0
    return total


@kernel
def lower_total_delay(
    matrix: Array, rules: Rules, service: Service, kicks: int, rng: Array, stop: Array
) -> None:
    """Leave the best placement met in service.best.

    A kick forces the most promising of some random far moves. It is undone unless settling the
    controllers around it ends no worse.
    """
    placement = service.placement
    fixed = len(placement) - rules.size
    total, record = _reassign(matrix, service, -1), np.inf
    for _ in range(kicks + 1):
        total = _settle(matrix, rules, service, total, stop)
        if total <= record:
            record = total
            copy(placement, service.best)
        if stopped(stop):
            return
        for slot in range(fixed, len(placement)):
            if placement[slot] != service.best[slot]:
                total = _move(matrix, rules, service, slot, service.best[slot])
        fill(service.unsettled, False)
        least, leaving, entering = np.inf, -1, -1
        for _ in range(1 + below(rng, _KICK_SAMPLES)):
            node, rival = below(rng, len(matrix)), below(rng, len(matrix))
            node = rival if service.first[rival] > service.first[node] else node
            change, replaced = _price(matrix, rules, service, node)
            if change < least:
                least, leaving, entering = change, replaced, node
        if leaving >= 0:
            total = _move(matrix, rules, service, leaving, entering)


@kernel
def site_savings(matrix: Array, prices: Array, limit: float, savings: Array) -> None:
    """What each site earns if node u pays prices[u] for service within the limit."""
    fill(savings, 0.0)
    for node in range(len(matrix)):
        row, price = matrix[node], prices[node]
        reach = min(price, limit)
        for site in range(len(row)):
            savings[site] += price - row[site] if row[site] <= reach else 0.0
