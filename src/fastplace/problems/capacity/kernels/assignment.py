"""Capacitated placement: annealing over the open sites, with swaps to mend the assignment.

Overload is allowed at a penalty that rises while it lasts, since tight packings are hard to reach
through feasible ones alone.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Mask, Nodes, Reals, Rng, Stop, Weights
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import below, copy, fill, shuffle, tolerance, uniform

_OPEN, _QUEUED = range(2)  # entries of AnnealState.counts


class Facilities(NamedTuple):
    matrix: Distances
    load: Weights
    capacity: Weights
    cost: Reals  # of opening each site
    rate: Reals  # by level: the cost of a unit of load at a unit of distance
    limit: float  # on the distance of an assignment
    sites: Nodes  # the candidates
    fixed: Mask


class Assignment(NamedTuple):
    site: Nodes  # [node * levels + level], nearest first; -1 if not assigned
    opened: Mask


class AnnealState(NamedTuple):
    assignment: Assignment
    accepted: Assignment
    used: Weights  # by site
    open_sites: Nodes
    queue: Nodes  # of the nodes whose assignments may be improved
    queued: Mask
    counts: Integers
    penalty: Reals  # one entry: the cost of a unit of overload


def new_assignment(facilities: Facilities) -> Assignment:
    return Assignment(
        np.full(len(facilities.load) * len(facilities.rate), -1, np.int32), facilities.fixed.copy()
    )


def new_state(facilities: Facilities) -> AnnealState:
    size = len(facilities.load)
    open_sites, queue = np.zeros((2, size), np.int32)
    layouts = new_assignment(facilities), new_assignment(facilities)
    queued, counts = np.zeros(size, np.bool_), np.zeros(2, np.int64)
    return AnnealState(*layouts, np.zeros(size), open_sites, queue, queued, counts, np.zeros(1))


@inlined
def _copy_assignment(source: Assignment, target: Assignment) -> None:
    copy(source.site, target.site)
    copy(source.opened, target.opened)


@inlined
def _penalty_change(facilities: Facilities, state: AnnealState, site: int, extra: float) -> float:
    """The change in penalty if the site takes on extra load."""
    over = state.used[site] - facilities.capacity[site]
    return state.penalty[0] * (max(over + extra, 0.0) - max(over, 0.0))


@inlined
def _enqueue(state: AnnealState, node: int) -> None:
    if not state.queued[node]:
        state.queued[node], state.queue[state.counts[_QUEUED]] = True, node
        state.counts[_QUEUED] += 1


@helper
def _restore(facilities: Facilities, state: AnnealState, assignment: Assignment) -> None:
    _copy_assignment(assignment, state.assignment)
    fill(state.used, 0.0)
    fill(state.queued, False)
    fill(state.counts, 0)
    levels = len(facilities.rate)
    for node in range(len(facilities.load)):
        for site in assignment.site[node * levels : (node + 1) * levels]:
            if site >= 0:
                state.used[site] += facilities.load[node]
        if assignment.opened[node]:
            state.open_sites[state.counts[_OPEN]] = node
            state.counts[_OPEN] += 1


@helper
def _assign(facilities: Facilities, state: AnnealState, node: int, level: int, site: int) -> None:
    """Set one assignment (-1 clears it), and keep the node's sites in order of distance."""
    own = state.assignment.site[node * len(facilities.rate) :][: len(facilities.rate)]
    row = facilities.matrix[node]
    if own[level] >= 0:
        state.used[own[level]] -= facilities.load[node]
    if site >= 0:
        state.used[site] += facilities.load[node]
    own[level] = site
    for index in range(1, len(own)):
        while (
            index
            and own[index] >= 0
            and (own[index - 1] < 0 or row[own[index - 1]] > row[own[index]])
        ):
            own[index - 1], own[index] = own[index], own[index - 1]
            index -= 1
    _enqueue(state, node)


@inlined
def _holds(facilities: Facilities, state: AnnealState, node: int, site: int) -> bool:
    for level in range(len(facilities.rate)):
        if state.assignment.site[node * len(facilities.rate) + level] == site:
            return True
    return False


@inlined
def _open(facilities: Facilities, state: AnnealState, site: int) -> None:
    state.assignment.opened[site], state.open_sites[state.counts[_OPEN]] = True, site
    state.counts[_OPEN] += 1


@helper
def _vacate(facilities: Facilities, state: AnnealState, site: int, share: float, rng: Rng) -> None:
    levels = len(facilities.rate)
    for slot in range(len(state.assignment.site)):
        if state.assignment.site[slot] == site and uniform(rng) < share:
            _assign(facilities, state, slot // levels, slot % levels, -1)


@inlined
def _best_site(
    facilities: Facilities, state: AnnealState, node: int, level: int
) -> tuple[float, int]:
    load, least, best = facilities.load[node], np.inf, -1
    for site in state.open_sites[: state.counts[_OPEN]]:
        distance = facilities.matrix[node, site]
        cost = load * facilities.rate[level] * distance + _penalty_change(
            facilities, state, site, load
        )
        if (
            cost < least
            and distance <= facilities.limit
            and not _holds(facilities, state, node, site)
        ):
            least, best = cost, site
    return least, best


@helper
def _fill_gaps(facilities: Facilities, state: AnnealState, rng: Rng) -> None:
    """Assign the queued nodes in full, opening a site for one that has none in reach."""
    queue, levels = state.queue[: state.counts[_QUEUED]], len(facilities.rate)
    shuffle(rng, queue)
    for node in queue:
        for level in range(levels):
            if state.assignment.site[node * levels + level] >= 0:
                continue
            site, least = _best_site(facilities, state, node, level)[1], np.inf
            for other in facilities.sites[: len(facilities.sites) if site < 0 else 0]:
                cost = facilities.cost[other] * (1 + uniform(rng))
                closed = not state.assignment.opened[other]
                if closed and facilities.matrix[node, other] <= facilities.limit and cost < least:
                    site, least = other, cost
            if least < np.inf:
                _open(facilities, state, site)
            _assign(facilities, state, node, level, site)


@inlined
def _improve_slot(facilities: Facilities, state: AnnealState, node: int, level: int) -> bool:
    """Make the best shift of one assignment, or the best exchange with another node's."""
    levels, row, load = len(facilities.rate), facilities.matrix[node], facilities.load[node]
    site, rate = state.assignment.site[node * levels + level], facilities.rate[level]
    least, target = _best_site(facilities, state, node, level)
    least += _penalty_change(facilities, state, site, -load) - load * rate * row[site]
    partner, partner_level, back = -1, 0, facilities.matrix[site]
    for other in range(len(row)):
        for other_level in range(levels if back[other] <= facilities.limit else 0):
            theirs = state.assignment.site[other * levels + other_level]
            weight = facilities.load[other]
            change = load * rate * (row[theirs] - row[site])
            change += _penalty_change(facilities, state, site, weight - load)
            change += _penalty_change(facilities, state, theirs, load - weight)
            if change >= min(least, 0.0) + (0.0 if len(row) > 200 else np.inf):
                continue  # in a large network, leave exchanges that only the partner wants to it
            change += (
                weight
                * facilities.rate[other_level]
                * (back[other] - facilities.matrix[other, theirs])
            )
            if change >= least or row[theirs] > facilities.limit:
                continue
            if not (
                _holds(facilities, state, node, theirs) or _holds(facilities, state, other, site)
            ):
                least, target, partner, partner_level = change, theirs, other, other_level
    if least >= -1e-13 * (1 + state.penalty[0] * state.used[site]):
        return False
    _assign(facilities, state, node, level, target)
    if partner >= 0:
        _assign(facilities, state, partner, partner_level, site)
    return True


@helper
def _descend(facilities: Facilities, state: AnnealState, stop: Stop) -> None:
    levels = len(facilities.rate)
    for sweep in range(2):
        for slot in range(len(state.assignment.site) if sweep else 0):
            if (
                state.used[state.assignment.site[slot]]
                > facilities.capacity[state.assignment.site[slot]]
            ):
                _enqueue(state, slot // levels)
        while state.counts[_QUEUED] and not stopped(stop):
            state.counts[_QUEUED] -= 1
            node = state.queue[state.counts[_QUEUED]]
            state.queued[node] = False
            for level in range(levels):
                if _improve_slot(facilities, state, node, level):
                    break


@helper
def _account(facilities: Facilities, state: AnnealState) -> tuple[float, float, float]:
    """Return the cost of the open sites, the cost of delay, and the overload."""
    opening = delay = overload = 0.0
    levels = len(facilities.rate)
    for site in state.open_sites[: state.counts[_OPEN]]:
        opening += facilities.cost[site]
        overload += max(state.used[site] - facilities.capacity[site], 0.0)
    for node in range(len(facilities.load)):
        for level in range(levels):
            distance = facilities.matrix[node, state.assignment.site[node * levels + level]]
            delay += facilities.load[node] * facilities.rate[level] * distance
    return opening, delay, overload


@inlined
def _draw_closed(facilities: Facilities, state: AnnealState, beside: int, rng: Rng) -> int:
    """A closed site: the best of a few, by nearness to another site or by cost per capacity."""
    best, least, by_distance = -1, np.inf, beside >= 0 and uniform(rng) < 0.5
    for _ in range(1 + int(uniform(rng) ** 3 * len(facilities.sites))):
        site = facilities.sites[below(rng, len(facilities.sites))]
        key = (
            facilities.matrix[beside, site]
            if by_distance
            else facilities.cost[site] / facilities.capacity[site]
        )
        if not state.assignment.opened[site] and key < least:
            best, least = site, key
    return best


@inlined
def _change_sites(facilities: Facilities, state: AnnealState, allowance: float, rng: Rng) -> bool:
    """Close and open up to two sites each. Return False if that plainly cannot pay."""
    closed = first = -1
    for _ in range(int(0.8 + 1.4 * uniform(rng))):
        index = below(rng, state.counts[_OPEN])
        if state.counts[_OPEN] and not facilities.fixed[state.open_sites[index]]:
            first, closed = closed, state.open_sites[index]
            state.counts[_OPEN] -= 1
            state.open_sites[index] = state.open_sites[state.counts[_OPEN]]
            state.assignment.opened[closed] = False
            allowance += facilities.cost[closed]
    kept = state.counts[_OPEN]
    for _ in range(int(0.7 + 1.5 * uniform(rng))):
        site = _draw_closed(facilities, state, closed, rng)
        if site >= 0:
            _open(facilities, state, site)
            allowance -= facilities.cost[site]
    room = 0.0
    for site in state.open_sites[: state.counts[_OPEN]]:
        room += facilities.capacity[site]
    for load in facilities.load:
        room -= load * len(facilities.rate)
    if allowance < 0 or (room < 0 <= closed):
        return False
    for site in (first, closed):
        if site >= 0:
            _vacate(facilities, state, site, 1.0, rng)
    for _ in range(below(rng, 3) if kept else 0):
        _vacate(facilities, state, state.open_sites[below(rng, kept)], uniform(rng), rng)
    for site in state.open_sites[kept : state.counts[_OPEN]]:
        for node in range(len(facilities.load)):
            last = state.assignment.site[(node + 1) * len(facilities.rate) - 1]
            if last >= 0 and facilities.matrix[site, node] < facilities.matrix[node, last]:
                _enqueue(state, node)
    return True


@kernel
def anneal_assignment(
    facilities: Facilities,
    state: AnnealState,
    best: Assignment,
    steps: int,
    heat: float,
    rng: Rng,
    stop: Stop,
) -> float:
    """Anneal from `best`, which may lack assignments, and overwrite it with the best layout met.

    Returns that layout's cost, or infinity if each one met was overloaded.
    """
    _restore(facilities, state, best)
    for node in range(len(facilities.load)):
        _enqueue(state, node)
    record = opening = delay = np.inf
    overload, least_penalty = 0.0, state.penalty[0]
    for step in range(steps + 1):
        if step and stopped(stop):
            break
        ceiling = opening + delay + state.penalty[0] * overload
        ceiling += tolerance(rng, heat * 0.02 ** (step / max(steps, 1)))
        if step == 0 or _change_sites(facilities, state, ceiling - opening - 0.5 * delay, rng):
            _fill_gaps(facilities, state, rng)
            _descend(facilities, state, stop)
            found = _account(facilities, state)
            if found[2] == 0 and found[0] + found[1] < record:
                record = found[0] + found[1]
                _copy_assignment(state.assignment, best)
            if found[0] + found[1] + state.penalty[0] * found[2] <= ceiling:
                opening, delay, overload = found
                _copy_assignment(state.assignment, state.accepted)
        _restore(facilities, state, state.accepted)
        penalty = state.penalty[0] * (1.1 if overload else 0.99)
        state.penalty[0] = min(max(penalty, least_penalty), 1e6 * least_penalty)
    return record
