"""The cheapest sites that meet some covering rows, by local search with row weights.

Each step adds the best site for a row that lacks one, and drops the sites that are missed least
until the cost is under a ceiling. The rows that are left short then gain weight (Gao, Yao, Weise
and Li, 2015).
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Reals, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, below, copy, fill, unsigned, wide
from fastplace.kernels.sparse import Sparse

SIZE, SHORT, SHORT_ENTRIES, TOUCHED, WORK, BEST_SIZE = range(6)
_TRIED = 64  # sites, where there are too many to try all


class SetCover(NamedTuple):
    """The rows, each of which needs so many of its sites."""

    by_row: Sparse
    by_site: Sparse
    demand: Integers
    price: Reals  # by site
    divisor: Reals  # by site: its price, but above 0
    fixed: int  # the first chosen sites, which stay
    most: int  # sites


class Cover(NamedTuple):
    """The state of one search."""

    chosen: Nodes
    best: Nodes
    counts: Integers
    slot: Integers  # by site: its place in `chosen`, or -1
    weight: Integers  # by row
    covered: Integers  # by row: its chosen sites
    holders: Integers  # by row: their exclusive or, which names a sole one
    short: Nodes  # the rows that lack a site
    place: Integers  # by row: its place in `short`
    loss: Integers  # by site: the weight of the rows that would be short without it
    gain: Integers  # by site; 0 between two steps
    changed: Integers  # by site: the last step that added or dropped it
    touched: Nodes  # some chosen sites whose loss the last addition lowered


def new_cover(problem: SetCover, chosen: Nodes, weight: Integers) -> Cover:
    sites, rows = len(problem.price), len(weight)
    room = np.pad(chosen.astype(np.int32), (0, sites + 1 - len(chosen)))
    return Cover(
        chosen=room,
        best=np.empty_like(room),
        counts=np.array([len(chosen), rows, len(problem.by_row.neighbour), 0, 0, -1]),
        slot=np.full(sites, -1, np.int32),
        weight=weight,
        covered=np.zeros(rows, np.int32),
        holders=np.zeros(rows, np.int32),
        short=np.arange(rows, dtype=np.int32),
        place=np.arange(rows, dtype=np.int32),
        loss=np.zeros(sites, np.int64),
        gain=np.zeros(sites, np.int64),
        changed=np.full(sites, -9, np.int64),
        touched=np.empty(_TRIED, np.int32),
    )


@inlined
def _length(lists: Sparse, index: int) -> int:
    return wide(lists.start[index + 1] - lists.start[index])


@helper
def _charge(problem: SetCover, cover: Cover, row: int, change: int) -> None:
    """Change the loss of each chosen site of a row."""
    if cover.covered[row] == 1:
        site = cover.holders[row]
        count = cover.counts[TOUCHED]
        if change < 0 and count < _TRIED and (count == 0 or cover.touched[count - 1] != site):
            cover.touched[count] = site
            cover.counts[TOUCHED] += 1
        cover.loss[site] += change
    elif cover.covered[row]:
        cover.counts[WORK] += _length(problem.by_row, row)
        for entry in arcs(problem.by_row, row):
            site = problem.by_row.neighbour[entry]
            cover.loss[site] += change * (cover.slot[site] >= 0)


@helper
def _add(problem: SetCover, cover: Cover, site: int) -> None:
    counts = cover.counts
    counts[TOUCHED] = 0
    counts[WORK] += _length(problem.by_site, site)
    loss = 0
    for entry in arcs(problem.by_site, site):
        row = unsigned(problem.by_site.neighbour[entry])
        lacking = problem.demand[row] - cover.covered[row]
        if lacking == 0:
            _charge(problem, cover, row, -cover.weight[row])
        elif lacking > 0:
            loss += cover.weight[row]
        if lacking == 1:
            counts[SHORT] -= 1
            counts[SHORT_ENTRIES] -= _length(problem.by_row, row)
            last = cover.short[counts[SHORT]]
            cover.short[cover.place[row]] = last
            cover.place[last] = cover.place[row]
        cover.covered[row] += 1
        cover.holders[row] ^= site
    cover.loss[site] = loss
    cover.slot[site] = counts[SIZE]
    cover.chosen[counts[SIZE]] = site
    counts[SIZE] += 1


@helper
def _drop(problem: SetCover, cover: Cover, site: int) -> None:
    counts = cover.counts
    counts[SIZE] -= 1
    counts[WORK] += _length(problem.by_site, site)
    last = cover.chosen[counts[SIZE]]
    cover.chosen[cover.slot[site]] = last
    cover.slot[last] = cover.slot[site]
    cover.slot[site] = -1
    for entry in arcs(problem.by_site, site):
        row = unsigned(problem.by_site.neighbour[entry])
        cover.covered[row] -= 1
        cover.holders[row] ^= site
        lacking = problem.demand[row] - cover.covered[row]
        if lacking == 0:
            _charge(problem, cover, row, cover.weight[row])
        elif lacking == 1:
            cover.short[counts[SHORT]] = row
            cover.place[row] = counts[SHORT]
            counts[SHORT] += 1
            counts[SHORT_ENTRIES] += _length(problem.by_row, row)


@inlined
def _spread_gains(problem: SetCover, cover: Cover, sign: int) -> None:
    for row in cover.short[: cover.counts[SHORT]]:
        for entry in arcs(problem.by_row, row):
            cover.gain[unsigned(problem.by_row.neighbour[entry])] += sign * cover.weight[row]


@inlined
def _gain_of(problem: SetCover, cover: Cover, site: int) -> int:
    gain = 0
    for entry in arcs(problem.by_site, site):
        row = unsigned(problem.by_site.neighbour[entry])
        gain += cover.weight[row] * (cover.covered[row] < problem.demand[row])
    cover.counts[WORK] += _length(problem.by_site, site)
    return gain


@helper
def _best_addition(problem: SetCover, cover: Cover, money: float, step: int, rng: Rng) -> int:
    """For a random short row. Gains are summed by row if that is cheap, and else for a sample."""
    row = cover.short[below(rng, cover.counts[SHORT])]
    first, length = wide(problem.by_row.start[row]), _length(problem.by_row, row)
    typical = _length(problem.by_site, problem.by_row.neighbour[first + below(rng, length)])
    by_rows = cover.counts[SHORT_ENTRIES] < min(length, 4 * _TRIED) * typical
    tried = length if by_rows else min(length, _TRIED)
    if by_rows:
        _spread_gains(problem, cover, 1)
    best, most = -1, -1.0
    for index in range(tried):
        site = problem.by_row.neighbour[first + (index if tried == length else below(rng, length))]
        if cover.slot[site] >= 0 or problem.price[site] > money:
            continue
        gain = cover.gain[site] if by_rows else _gain_of(problem, cover, site)
        merit = gain / problem.divisor[site] * (cover.changed[site] < step - 2)
        if merit > most or (merit == most and cover.changed[site] < cover.changed[best]):
            best, most = site, merit
    if by_rows:
        _spread_gains(problem, cover, -1)
    cover.counts[WORK] += tried + 2 * cover.counts[SHORT_ENTRIES] * by_rows
    return best


@helper
def _least_missed(problem: SetCover, cover: Cover, step: int, rng: Rng) -> int:
    """Of all free sites, or of a sample and those beside the last addition, which goes last."""
    free = cover.counts[SIZE] - problem.fixed
    tried = free if free <= 4 * _TRIED else 2 * _TRIED + cover.counts[TOUCHED]
    best, least = cover.chosen[cover.counts[SIZE] - 1], np.inf
    for index in range(tried):
        if tried == free:
            site = cover.chosen[problem.fixed + index]
        elif index < cover.counts[TOUCHED]:
            site = cover.touched[index]
        else:
            site = cover.chosen[problem.fixed + below(rng, free)]
        if cover.slot[site] < problem.fixed or cover.changed[site] == step:
            continue
        loss = cover.loss[site] / problem.divisor[site]
        if loss < least or (loss == least and cover.changed[site] < cover.changed[best]):
            best, least = site, loss
    cover.counts[WORK] += 2 * tried
    return best


@inlined
def _cost_of(problem: SetCover, cover: Cover, count: int) -> float:
    cost = 0.0
    for site in cover.chosen[:count]:
        cost += problem.price[site]
    return cost


@inlined
def _record(problem: SetCover, cover: Cover) -> float:
    """Drop the sites that no row needs, keep the rest as the best cover, and return their cost."""
    for slot in range(cover.counts[SIZE] - 1, problem.fixed - 1, -1):
        if cover.loss[cover.chosen[slot]] == 0:
            _drop(problem, cover, cover.chosen[slot])
    cover.counts[BEST_SIZE] = size = cover.counts[SIZE]
    cover.counts[WORK] += 3 * size
    copy(cover.chosen[:size], cover.best)
    return _cost_of(problem, cover, size)


@kernel
def find_cover(
    problem: SetCover, cover: Cover, ceiling: float, enough: float, work: int, rng: Rng, stop: Stop
) -> None:
    """Look for ever cheaper covers that cost at most the ceiling, until one costs `enough`.

    The work counts only the steps that the ceiling hinders. No row may have too few sites.
    """
    counts = cover.counts
    size, counts[SIZE] = counts[SIZE], 0
    for slot in range(size):
        _add(problem, cover, cover.chosen[slot])
    cost, floor = _cost_of(problem, cover, size), _cost_of(problem, cover, problem.fixed)
    step = 0
    while work > 0 and floor <= ceiling and not stopped(stop):
        step += 1
        counts[WORK], is_hindered = 20, False
        if counts[SHORT] == 0 and cost <= ceiling and counts[SIZE] <= problem.most:
            cost = _record(problem, cover)
            ceiling = cost - 1e-9 * cost - 1e-300
            if cost <= enough:
                return
        elif counts[SHORT]:
            site = _best_addition(problem, cover, ceiling - floor, step, rng)
            is_hindered = site < 0
            if site >= 0:
                _add(problem, cover, site)
                cost += problem.price[site]
                cover.changed[site] = step
        while (cost > ceiling or counts[SIZE] > problem.most) and counts[SIZE] > problem.fixed:
            site = _least_missed(problem, cover, step, rng)
            _drop(problem, cover, site)
            cost = cost - problem.price[site] if counts[SIZE] > problem.fixed else floor
            cover.changed[site] = step
            is_hindered = True
        if is_hindered:
            for row in cover.short[: counts[SHORT]]:
                cover.weight[row] += 1
                _charge(problem, cover, row, 1)
            work -= counts[WORK] + 2 * counts[SHORT]


@kernel
def relax_rows(problem: SetCover, is_fixed: Mask, multipliers: Reals, slope: Reals) -> float:
    """Return the Lagrangian bound on a cover's cost, and write a subgradient to `slope`."""
    bound = 0.0
    fill(slope, 0.0)
    for site in range(len(problem.price)):
        reduced = problem.price[site]
        for entry in arcs(problem.by_site, site):
            reduced -= multipliers[unsigned(problem.by_site.neighbour[entry])]
        if reduced < 0 or is_fixed[site]:
            bound += reduced
            for entry in arcs(problem.by_site, site):
                slope[unsigned(problem.by_site.neighbour[entry])] -= 1
    for row in range(len(slope)):
        bound += multipliers[row] * problem.demand[row]
        slope[row] += problem.demand[row]
        if multipliers[row] == 0:
            slope[row] = max(slope[row], 0.0)
    return bound
