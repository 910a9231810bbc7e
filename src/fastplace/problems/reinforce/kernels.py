"""Local search for choices that meet weighted cuts, within a budget and a number of sites."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Reals, Rng, Stop
from fastplace.kernels.basics import arcs, below, fill, uniform, wide
from fastplace.kernels.jit import helper, inlined, kernel, stopped


class Sparse(NamedTuple):
    start: Integers
    neighbour: Integers
    value: Integers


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
def _trim(problem: Covering, walk: CoverWalk, count: int, newest: int) -> int:
    """Drop the least useful columns until the rest can be afforded."""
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
            return count
        _move(problem, walk, walk.chosen[leaving], -1)
        count -= 1
        walk.chosen[leaving] = walk.chosen[count]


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
    count, short = _trim(problem, walk, count, -1), 0
    for step in range(steps + 1):
        short, row = 0, -1
        for other in range(len(walk.covered)):
            if walk.covered[other] < problem.demand[other]:
                short, walk.urgency[other] = short + 1, walk.urgency[other] + 1
                row = other if below(rng, short) == 0 else row
        if short == 0 or step == steps or stopped(stop):
            break
        entering, best = -1, 0.0
        for entry in arcs(problem.rows, row):
            column = wide(problem.rows.neighbour[entry])
            if not walk.taken[problem.owner[column]]:
                gain = (
                    _effect(problem, walk, column, 1)
                    / _size(problem, column)
                    * (1 + 0.3 * uniform(rng))
                )
                if gain > best:
                    entering, best = column, gain
        if entering >= 0:
            _move(problem, walk, entering, 1)
            walk.chosen[count] = entering
            count = _trim(problem, walk, count + 1, entering)
        elif count:
            slot, count = below(rng, count), count - 1
            _move(problem, walk, walk.chosen[slot], -1)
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
