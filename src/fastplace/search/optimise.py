"""One entry to the searches that work for any objective."""

import math
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from fastplace.arrays import Nodes
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored, better, by_key, iterate, try_all
from fastplace.search.phases import Phases
from fastplace.search.portfolio import Portfolio
from fastplace.search.space import Space

SearchMethod = Literal["auto", "local", "genetic", "exhaustive"]
Method = Literal[SearchMethod, "ilp"]
MethodOrGreedy = Literal[Method, "greedy"]


_PHASES = Phases(exhaustion=0.5)


class Optimum(NamedTuple):
    best: Scored
    proven: bool


def rough_count(space: Space, member: Nodes) -> float:
    """Guess the size of a space from how freely one member's nodes can move."""
    space = space.sized(len(member))
    if len(space.rules.rows) == len(space.compatible) == 0:
        return min(math.comb(len(space.choices), space.rules.size), 10**100)
    freedom = sum(math.log1p(len(space.swaps(member, slot))) for slot in space.free_slots)
    return math.exp(min(freedom, 200)) / 1000  # err on the side of trying


def exhaust(space: Space, objective: Objective, start: Nodes, cost: int, budget: Budget) -> Optimum:
    """Score every set, at `cost` steps each, if that looks possible in half the time limit."""
    most, first = 4 * budget.steps(0.5) / cost, objective.score(start)
    if rough_count(space, start) > most:
        return Optimum(first, False)
    best, complete = try_all(space, objective, budget.during(_PHASES.exhaustion), most)
    return Optimum(better(best, first) or first, complete)


def rounds_of(
    method: str, space: Space, objective: Objective, start: Nodes, budget: Budget
) -> Iterator[Scored]:
    """Yield the best set of each round of annealing, of the genetic search, or of the local one."""
    if method == "anneal":
        portfolio = Portfolio(space, objective, objective.score(start), budget)
        yield portfolio.best
        yield from (portfolio.best for _ in portfolio.rounds(method, budget))
        return
    if method != "genetic":
        yield from iterate(space, objective, start, budget)
        return
    from fastplace.search.genetic import evolve

    yield objective.score(start)
    yield from (generation[0] for generation in evolve(space, objective, [start], budget))


def optimise(
    space: Space,
    objective: Objective,
    start: Nodes,
    budget: Budget,
    method: str,
    finished: Callable[[Scored], bool | None] = lambda _best: False,
) -> Optimum:
    """Run one method. `finished` sees each round's best set, and may end the search."""
    best = objective.score(start)
    if method == "exhaustive":
        found, complete = try_all(space, objective, budget)
        return Optimum(better(found, best) or best, complete)
    for scored in rounds_of(method, space, objective, start, budget):
        best = min(best, scored, key=by_key)
        if finished(best) or not space.free_slots:
            break
    return Optimum(best, not space.free_slots)
