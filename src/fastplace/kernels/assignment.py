"""Capacitated placement: annealing over the open sites, with swaps to mend the assignment.

Overload is allowed at a penalty that rises while it lasts, since tight packings are hard to reach
through feasible ones alone.
"""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import below, copy, fill, shuffle, tolerance, uniform
from fastplace.kernels.jit import helper, inlined, kernel, stopped
from fastplace.network import Array

_OPEN, _QUEUED = range(2)  # entries of Desk.counts


class Market(NamedTuple):
    matrix: Array
    load: Array
    capacity: Array
    cost: Array  # of opening each site
    rate: Array  # by level: the cost of a unit of load at a unit of distance
    limit: float  # on the distance of an assignment
    sites: Array  # the candidates
    fixed: Array


class Layout(NamedTuple):
    site: Array  # [node * levels + level], nearest first; -1 if not assigned
    opened: Array


class Desk(NamedTuple):
    layout: Layout
    accepted: Layout
    used: Array  # by site
    open_sites: Array
    queue: Array  # of the nodes whose assignments may be improved
    queued: Array
    counts: Array
    penalty: Array  # one entry: the cost of a unit of overload


def new_layout(market: Market) -> Layout:
    return Layout(np.full(len(market.load) * len(market.rate), -1, np.int32), market.fixed.copy())


def new_desk(market: Market) -> Desk:
    size = len(market.load)
    open_sites, queue = np.zeros((2, size), np.int32)
    layouts = new_layout(market), new_layout(market)
    queued, counts = np.zeros(size, np.bool_), np.zeros(2, np.int64)
    return Desk(*layouts, np.zeros(size), open_sites, queue, queued, counts, np.zeros(1))


@inlined
def _copy_layout(source: Layout, target: Layout) -> None:
    copy(source.site, target.site)
    copy(source.opened, target.opened)


@inlined
def _strain(market: Market, desk: Desk, site: int, extra: float) -> float:
    """The change in penalty if the site takes on extra load."""
    over = desk.used[site] - market.capacity[site]
    return desk.penalty[0] * (max(over + extra, 0.0) - max(over, 0.0))


@inlined
def _enqueue(desk: Desk, node: int) -> None:
    if not desk.queued[node]:
        desk.queued[node], desk.queue[desk.counts[_QUEUED]] = True, node
        desk.counts[_QUEUED] += 1


@helper
def _restore(market: Market, desk: Desk, layout: Layout) -> None:
    _copy_layout(layout, desk.layout)
    fill(desk.used, 0.0)
    fill(desk.queued, False)
    fill(desk.counts, 0)
    levels = len(market.rate)
    for node in range(len(market.load)):
        for site in layout.site[node * levels : (node + 1) * levels]:
            if site >= 0:
                desk.used[site] += market.load[node]
        if layout.opened[node]:
            desk.open_sites[desk.counts[_OPEN]] = node
            desk.counts[_OPEN] += 1


@helper
def _assign(market: Market, desk: Desk, node: int, level: int, site: int) -> None:
    """Set one assignment (-1 clears it), and keep the node's sites in order of distance."""
    own, row = desk.layout.site[node * len(market.rate) :][: len(market.rate)], market.matrix[node]
    if own[level] >= 0:
        desk.used[own[level]] -= market.load[node]
    if site >= 0:
        desk.used[site] += market.load[node]
    own[level] = site
    for index in range(1, len(own)):
        while (
            index
            and own[index] >= 0
            and (own[index - 1] < 0 or row[own[index - 1]] > row[own[index]])
        ):
            own[index - 1], own[index] = own[index], own[index - 1]
            index -= 1
    _enqueue(desk, node)


@inlined
def _holds(market: Market, desk: Desk, node: int, site: int) -> bool:
    for level in range(len(market.rate)):
        if desk.layout.site[node * len(market.rate) + level] == site:
            return True
    return False


@inlined
def _open(market: Market, desk: Desk, site: int) -> None:
    desk.layout.opened[site], desk.open_sites[desk.counts[_OPEN]] = True, site
    desk.counts[_OPEN] += 1


@helper
def _vacate(market: Market, desk: Desk, site: int, share: float, rng: Array) -> None:
    levels = len(market.rate)
    for slot in range(len(desk.layout.site)):
        if desk.layout.site[slot] == site and uniform(rng) < share:
            _assign(market, desk, slot // levels, slot % levels, -1)


@inlined
def _best_site(market: Market, desk: Desk, node: int, level: int) -> tuple[float, int]:
    load, least, best = market.load[node], np.inf, -1
    for site in desk.open_sites[: desk.counts[_OPEN]]:
        distance = market.matrix[node, site]
        cost = load * market.rate[level] * distance + _strain(market, desk, site, load)
        if cost < least and distance <= market.limit and not _holds(market, desk, node, site):
            least, best = cost, site
    return least, best


@helper
def _fill_gaps(market: Market, desk: Desk, rng: Array) -> None:
    """Assign the queued nodes in full, opening a site for one that has none in reach."""
    queue, levels = desk.queue[: desk.counts[_QUEUED]], len(market.rate)
    shuffle(rng, queue)
    for node in queue:
        for level in range(levels):
            if desk.layout.site[node * levels + level] >= 0:
                continue
            site, least = _best_site(market, desk, node, level)[1], np.inf
            for other in market.sites[: len(market.sites) if site < 0 else 0]:
                cost = market.cost[other] * (1 + uniform(rng))
                closed = not desk.layout.opened[other]
                if closed and market.matrix[node, other] <= market.limit and cost < least:
                    site, least = other, cost
            if least < np.inf:
                _open(market, desk, site)
            _assign(market, desk, node, level, site)


@inlined
def _improve_slot(market: Market, desk: Desk, node: int, level: int) -> bool:
    """Make the best shift of one assignment, or the best exchange with another node's."""
    levels, row, load = len(market.rate), market.matrix[node], market.load[node]
    site, rate = desk.layout.site[node * levels + level], market.rate[level]
    least, target = _best_site(market, desk, node, level)
    least += _strain(market, desk, site, -load) - load * rate * row[site]
    partner, partner_level, back = -1, 0, market.matrix[site]
    for other in range(len(row)):
        for other_level in range(levels if back[other] <= market.limit else 0):
            theirs, weight = desk.layout.site[other * levels + other_level], market.load[other]
            change = load * rate * (row[theirs] - row[site])
            change += _strain(market, desk, site, weight - load)
            change += _strain(market, desk, theirs, load - weight)
            if change >= min(least, 0.0) + (0.0 if len(row) > 200 else np.inf):
                continue  # in a large network, leave exchanges that only the partner wants to it
            change += (
                weight * market.rate[other_level] * (back[other] - market.matrix[other, theirs])
            )
            if change >= least or row[theirs] > market.limit:
                continue
            if not (_holds(market, desk, node, theirs) or _holds(market, desk, other, site)):
                least, target, partner, partner_level = change, theirs, other, other_level
    if least >= -1e-13 * (1 + desk.penalty[0] * desk.used[site]):
        return False
    _assign(market, desk, node, level, target)
    if partner >= 0:
        _assign(market, desk, partner, partner_level, site)
    return True


@helper
def _descend(market: Market, desk: Desk, stop: Array) -> None:
    levels = len(market.rate)
    for sweep in range(2):
        for slot in range(len(desk.layout.site) if sweep else 0):
            if desk.used[desk.layout.site[slot]] > market.capacity[desk.layout.site[slot]]:
                _enqueue(desk, slot // levels)
        while desk.counts[_QUEUED] and not stopped(stop):
            desk.counts[_QUEUED] -= 1
            node = desk.queue[desk.counts[_QUEUED]]
            desk.queued[node] = False
            for level in range(levels):
                if _improve_slot(market, desk, node, level):
                    break


@helper
def _account(market: Market, desk: Desk) -> tuple[float, float, float]:
    """Return the cost of the open sites, the cost of delay, and the overload."""
    opening = delay = overload = 0.0
    levels = len(market.rate)
    for site in desk.open_sites[: desk.counts[_OPEN]]:
        opening += market.cost[site]
        overload += max(desk.used[site] - market.capacity[site], 0.0)
    for node in range(len(market.load)):
        for level in range(levels):
            distance = market.matrix[node, desk.layout.site[node * levels + level]]
            delay += market.load[node] * market.rate[level] * distance
    return opening, delay, overload


@inlined
def _draw_closed(market: Market, desk: Desk, beside: int, rng: Array) -> int:
    """A closed site: the best of a few, by nearness to another site or by cost per capacity."""
    best, least, by_distance = -1, np.inf, beside >= 0 and uniform(rng) < 0.5
    for _ in range(1 + int(uniform(rng) ** 3 * len(market.sites))):
        site = market.sites[below(rng, len(market.sites))]
        key = (
            market.matrix[beside, site]
            if by_distance
            else market.cost[site] / market.capacity[site]
        )
        if not desk.layout.opened[site] and key < least:
            best, least = site, key
    return best


@inlined
def _change_sites(market: Market, desk: Desk, allowance: float, rng: Array) -> bool:
    """Close and open up to two sites each. Return False if that plainly cannot pay."""
    closed = first = -1
    for _ in range(int(0.8 + 1.4 * uniform(rng))):
        index = below(rng, desk.counts[_OPEN])
        if desk.counts[_OPEN] and not market.fixed[desk.open_sites[index]]:
            first, closed = closed, desk.open_sites[index]
            desk.counts[_OPEN] -= 1
            desk.open_sites[index], desk.layout.opened[closed] = (
                desk.open_sites[desk.counts[_OPEN]],
                False,
            )
            allowance += market.cost[closed]
    kept = desk.counts[_OPEN]
    for _ in range(int(0.7 + 1.5 * uniform(rng))):
        site = _draw_closed(market, desk, closed, rng)
        if site >= 0:
            _open(market, desk, site)
            allowance -= market.cost[site]
    room = 0.0
    for site in desk.open_sites[: desk.counts[_OPEN]]:
        room += market.capacity[site]
    for load in market.load:
        room -= load * len(market.rate)
    if allowance < 0 or (room < 0 <= closed):
        return False
    for site in (first, closed):
        if site >= 0:
            _vacate(market, desk, site, 1.0, rng)
    for _ in range(below(rng, 3) if kept else 0):
        _vacate(market, desk, desk.open_sites[below(rng, kept)], uniform(rng), rng)
    for site in desk.open_sites[kept : desk.counts[_OPEN]]:
        for node in range(len(market.load)):
            last = desk.layout.site[(node + 1) * len(market.rate) - 1]
            if last >= 0 and market.matrix[site, node] < market.matrix[node, last]:
                _enqueue(desk, node)
    return True


@kernel
def anneal_layout(
    market: Market, desk: Desk, best: Layout, steps: int, heat: float, rng: Array, stop: Array
) -> float:
    """Anneal from `best`, which may lack assignments, and overwrite it with the best layout met.

    Returns that layout's cost, or infinity if each one met was overloaded.
    """
    _restore(market, desk, best)
    for node in range(len(market.load)):
        _enqueue(desk, node)
    record = opening = delay = np.inf
    overload, least_penalty = 0.0, desk.penalty[0]
    for step in range(steps + 1):
        if step and stopped(stop):
            break
        ceiling = opening + delay + desk.penalty[0] * overload
        ceiling += tolerance(rng, heat * 0.02 ** (step / max(steps, 1)))
        if step == 0 or _change_sites(market, desk, ceiling - opening - 0.5 * delay, rng):
            _fill_gaps(market, desk, rng)
            _descend(market, desk, stop)
            found = _account(market, desk)
            if found[2] == 0 and found[0] + found[1] < record:
                record = found[0] + found[1]
                _copy_layout(desk.layout, best)
            if found[0] + found[1] + desk.penalty[0] * found[2] <= ceiling:
                opening, delay, overload = found
                _copy_layout(desk.layout, desk.accepted)
        _restore(market, desk, desk.accepted)
        penalty = desk.penalty[0] * (1.1 if overload else 0.99)
        desk.penalty[0] = min(max(penalty, least_penalty), 1e6 * least_penalty)
    return record
