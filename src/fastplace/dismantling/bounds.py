"""Bounds from disjoint connected sets above a cap, each of which must lose a node."""

import numpy as np

from fastplace.arrays import Nodes
from fastplace.dismantling.graphs import nodes_of
from fastplace.dismantling.problem import Dismantling
from fastplace.search.budget import Budget

_AREA_LEVELS = 12
_STEPS, _MAX_TREES = 3_000_000, 16


def _least_price(problem: Dismantling, cap: float, roots: Nodes) -> float:
    """Each set pays for its cheapest node. The sets that a group meets share its price."""
    arena, size = problem.failures.arena, problem.size
    part = problem.graph.heavy_parts(np.zeros(size, np.bool_), roots, cap)
    group = np.arange(problem.failures.group_count).repeat(np.diff(arena.group_start))
    hit = part[arena.group_members]
    meetings = np.unique((group * size + hit)[hit >= 0]) // size
    met = np.bincount(meetings, minlength=problem.failures.group_count)
    prices = problem.least_shares(problem.price[size:] / met.clip(1))
    cheapest = np.full(size, np.inf)
    np.minimum.at(cheapest, part[part >= 0], prices[part >= 0])
    return float(cheapest[nodes_of(part == np.arange(size))].sum())


def packing_bound(problem: Dismantling, budget: Budget) -> float:
    """For the area, a count at each of some levels says how long the curve stays above it."""
    generator = budget.generator()
    trees = int(np.clip(_STEPS // (problem.graph.pass_steps * _AREA_LEVELS), 1, _MAX_TREES))

    def least_price(cap: float) -> float:
        firsts = generator.integers(problem.size, size=trees)
        orders = (np.roll(np.arange(problem.size, dtype=np.int32), each) for each in firsts)
        found = [
            _least_price(problem, cap, each)
            for each in orders
            if not budget.is_late_for(problem.size)
        ]
        return max(found, default=0.0) * (1 - 1e-13)

    if problem.goal != "area":
        return least_price(problem.cap)
    total = problem.failures.total
    area = counted = 0.0
    for level in np.geomspace(total / 2, max(problem.cap, total / problem.size / 2), _AREA_LEVELS):
        level = max(level, problem.cap)
        above = max(np.ceil(least_price(level) - 1e-9) - 1, counted)
        area += (above - counted) * level
        counted = above
    return area * (1 - 1e-11)
