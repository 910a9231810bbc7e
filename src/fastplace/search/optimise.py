"""One entry to the searches that work for any objective."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from fastplace.arrays import Nodes
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored, better, iterate, try_all
from fastplace.search.space import Space

SearchMethod = Literal["auto", "local", "genetic", "exhaustive"]
Method = Literal[SearchMethod, "ilp"]


class Optimum(NamedTuple):
    best: Scored
    proven: bool


def rough_count(space: Space, member: Nodes) -> float:
    """Guess the size of a space from how freely one member's nodes can move."""
    if len(space.rules.rows) == len(space.compatible) == 0:
        return min(math.comb(len(space.choices), space.rules.size), 10**100)
    freedom = sum(math.log1p(len(space.swaps(member, slot))) for slot in space.free_slots)
    return math.exp(min(freedom, 200)) / 1000  # err on the side of trying


def exhaust(space: Space, objective: Objective, start: Nodes, cost: int, budget: Budget) -> Optimum:
    """Score every set, at `cost` steps each, if that looks possible in half the time limit."""
    most, first = 4 * budget.steps(0.5) / cost, objective.score(start)
    if rough_count(space, start) > most:
        return Optimum(first, False)
    best, complete = try_all(space, objective, budget.share(0.5), most)
    return Optimum(better(best, first) or first, complete)


def optimise(
    space: Space,
    objective: Objective,
    start: Nodes,
    budget: Budget,
    method: str,
    finished: Callable[[Scored], bool],
) -> Optimum:
    """Run one method. `finished` sees each round's best set, and may end the search."""
    best = objective.score(start)
    if method == "exhaustive":
        found, complete = try_all(space, objective, budget, np.inf)
        return Optimum(better(found, best) or best, complete)
    search = iterate
    if method == "genetic":
        from fastplace.search.genetic import evolve as search
    for scored in search(space, objective, start, budget):
        best = scored if scored.key < best.key else best
        if finished(best) or not space.free_slots:
            break
    return Optimum(best, not space.free_slots)
