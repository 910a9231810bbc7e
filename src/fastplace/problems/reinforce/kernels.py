"""Local search for choices that meet weighted cuts, within a budget and a number of sites."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Reals, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, below, fill, uniform, wide
from fastplace.kernels.sparse import Sparse


class Covering(NamedTuple):
    rows: Sparse
    columns: Sparse
    demand: Integers
    cost: Reals
    sites: Integers  # by column: 1 if it places a controller
    owner: Integers  # columns with one owner exclude each other
    budget: float
    site_count: int


class CoverWalk(NamedTuple):
    covered: Integers
    urgency: Reals  # by row: it grows while the row is short
    taken: Mask  # by owner
    chosen: Integers


@inlined
def _move(problem: Covering, walk: CoverWalk, column: int, sign: int) -> None:
    walk.taken[problem.owner[column]] = sign > 0
    for entry in arcs(problem.columns, column):
        walk.covered[problem.columns.neighbour[entry]] += sign * problem.columns.value[entry]


@helper
def _effect(problem: Covering, walk: CoverWalk, column: int, sign: int) -> float:
    """How much adding or dropping a column changes the weighted shortfall."""
    total = 0.0
    for entry in arcs(problem.columns, column):
        row = problem.columns.neighbour[entry]
        short = problem.demand[row] - walk.covered[row]
        change = max(short, 0) - max(short - sign * problem.columns.value[entry], 0)
        total += abs(change) * walk.urgency[row] / problem.demand[row]
    return total


@inlined
def _size(problem: Covering, column: int) -> float:
    return (
        problem.cost[column] / (problem.budget + 1e-300)
        + problem.sites[column] / (problem.site_count + 1e-300)
        + 0.01
    )


@helper
def _trim(problem: Covering, walk: CoverWalk, count: int, newest: int) -> tuple[int, int]:
    """Drop the least useful columns until the rest can be afforded. Also return the last one."""
    left = -1
    while True:
        spent, placed = 0.0, 0
        for column in walk.chosen[:count]:
            spent, placed = spent + problem.cost[column], placed + problem.sites[column]
        leaving, least = -1, np.inf
        for slot in range(count):
            column = walk.chosen[slot]
            if (spent > problem.budget and problem.cost[column] > 0) or (
                placed > problem.site_count and problem.sites[column]
            ):
                loss = (
                    1e300
                    if column == newest
                    else _effect(problem, walk, column, -1) / _size(problem, column)
                )
                if loss < least:
                    leaving, least = slot, loss
        if leaving < 0:
            return count, left
        left = wide(walk.chosen[leaving])
        _move(problem, walk, left, -1)
        count -= 1
        walk.chosen[leaving] = walk.chosen[count]


@inlined
def _kind(problem: Covering, column: int) -> int:
    """0 for a purchase, 1 for a controller, and 2 for both."""
    return problem.sites[column] * (1 + (problem.cost[column] > 0))


@helper
def _best_swap(problem: Covering, walk: CoverWalk, count: int, row: int, barred: int) -> int:
    """The column for a short row that gains most, net of the loss of one of its own kind."""
    entering, best = -1, -np.inf
    for entry in arcs(problem.rows, row):
        column = wide(problem.rows.neighbour[entry])
        if walk.taken[problem.owner[column]] or column == barred:
            continue
        gain, loss = _effect(problem, walk, column, 1), np.inf
        if gain > best:
            _move(problem, walk, column, 1)
            for other in walk.chosen[:count]:
                if _kind(problem, other) == _kind(problem, column):
                    loss = min(loss, _effect(problem, walk, other, -1))
            _move(problem, walk, column, -1)
        if gain - loss > best:
            entering, best = column, gain - loss
    return entering


@helper
def _best_mend(problem: Covering, walk: CoverWalk, row: int, barred: int, rng: Rng) -> int:
    """A column for a short row. Its kind is drawn first, or sites would always beat purchases."""
    entering, best, favoured = -1, 0.0, below(rng, 3)
    for entry in arcs(problem.rows, row):
        column = wide(problem.rows.neighbour[entry])
        if not walk.taken[problem.owner[column]] and column != barred:
            gain = _effect(problem, walk, column, 1) / _size(problem, column)
            gain *= (1 + 0.3 * uniform(rng)) * (1e6 if _kind(problem, column) == favoured else 1.0)
            if gain > best:
                entering, best = column, gain
    return entering


@kernel
def meet_cuts(
    problem: Covering, walk: CoverWalk, count: int, steps: int, rng: Rng, stop: Stop
) -> tuple[int, int]:
    """Walk from walk.chosen[:count]. Return the new count, and how many rows are still short."""
    fill(walk.covered, 0)
    fill(walk.urgency, 1.0)
    fill(walk.taken, False)
    for column in walk.chosen[:count]:
        _move(problem, walk, column, 1)
    (count, left), short = _trim(problem, walk, count, -1), 0
    for step in range(steps + 1):
        short, row = 0, -1
        for other in range(len(walk.covered)):
            if walk.covered[other] < problem.demand[other]:
                short, walk.urgency[other] = short + 1, walk.urgency[other] + 1
                row = other if below(rng, short) == 0 else row
        if short == 0 or step == steps or stopped(stop):
            break
        swapping = problem.site_count > 0 and step % 4 != 3
        entering = _best_swap(problem, walk, count, row, left) if swapping else -1
        if entering < 0:
            entering = _best_mend(problem, walk, row, left, rng)
        if entering >= 0:
            _move(problem, walk, entering, 1)
            walk.chosen[count] = entering
            count, left = _trim(problem, walk, count + 1, entering)
        elif count:
            slot, count = below(rng, count), count - 1
            left = wide(walk.chosen[slot])
            _move(problem, walk, left, -1)
            walk.chosen[slot] = walk.chosen[count]
    for slot in range(count - 1, -1, -1):  # buy nothing that no cut asks for
        if (
            short == 0
            and not problem.sites[walk.chosen[slot]]
            and _effect(problem, walk, walk.chosen[slot], -1) == 0
        ):
            _move(problem, walk, walk.chosen[slot], -1)
            count -= 1
            walk.chosen[slot] = walk.chosen[count]
    return count, short


@helper
def _stands_in(problem: Covering, other: int, column: int) -> bool:
    """Whether another column of the same kind is as good in every way. The first wins a tie."""
    columns, cost = problem.columns, problem.cost
    if problem.sites[other] != problem.sites[column] or cost[other] > cost[column]:
        return False
    entry, end = wide(columns.start[other]), wide(columns.start[other + 1])
    better = (
        other < column or cost[other] < cost[column] or end - entry > len(arcs(columns, column))
    )
    for own in arcs(columns, column):
        while entry < end and columns.neighbour[entry] < columns.neighbour[own]:
            entry += 1
        if (
            entry == end
            or columns.neighbour[entry] != columns.neighbour[own]
            or columns.value[entry] < columns.value[own]
        ):
            return False
        better |= columns.value[entry] > columns.value[own]
    return better


@kernel
def drop_dominated(problem: Covering, kept: Mask, most: int, stop: Stop) -> None:
    """Clear `kept` for each column that has enough stand-ins to meet all its rows without it.

    It stays if that takes more than `most` of them.
    """
    for column in range(len(kept)):
        needed, shortest, least = 0, -1, 1 << 62
        for entry in arcs(problem.columns, column):
            row = wide(problem.columns.neighbour[entry])
            needed = max(needed, -(-problem.demand[row] // problem.columns.value[entry]))
            if len(arcs(problem.rows, row)) < least:
                shortest, least = row, len(arcs(problem.rows, row))
        # The stand-ins for a hardened controller may be taken as plain ones, which count for less.
        too_many = needed > (most if problem.owner[column] == column else 1)
        if shortest < 0 or too_many or stopped(stop):
            continue
        for entry in arcs(problem.rows, shortest):
            other = wide(problem.rows.neighbour[entry])
            if kept[other] and _stands_in(problem, other, column):
                needed -= 1
                if needed == 0:
                    kept[column] = False
                    break
