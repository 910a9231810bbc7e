"""Genetic search over sets, with DEAP's fitness and selection."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from deap import base, tools

from fastplace.arrays import Nodes
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored, fresh, kick
from fastplace.search.space import Space

_CROSSOVER, _MUTATION = 0.8, 0.4
_IMPROVED_PER_GENERATION = 4
_LARGEST = 1e300  # crowding distances need finite keys


@cache
def _fitness_type(key_count: int) -> type:
    """deap.creator would register the class globally."""
    return type("Fitness", (base.Fitness,), {"weights": (-1.0,) * key_count})


class Individual:
    def __init__(self, scored: Scored) -> None:
        self.scored = scored
        values = tuple(min(max(each, -_LARGEST), _LARGEST) for each in scored.key)
        self.fitness = _fitness_type(len(values))(values)


def _cross(
    space: Space, parents: Sequence[Nodes], generator: np.random.Generator, budget: Budget
) -> Iterator[Nodes]:
    """Both children keep what the two parents share, and split the rest at random."""
    shared = np.intersect1d(parents[0], parents[1])
    rest = generator.permutation(np.setxor1d(parents[0], parents[1]))
    for parent, half in zip(parents, np.array_split(rest, 2), strict=True):
        wanted = np.concatenate([shared, half])
        child = space.around(len(wanted)).near(wanted, generator, budget)
        yield parent if child is None else child


def _offspring(
    space: Space, ranked: list[Any], count: int, generator: np.random.Generator, budget: Budget
) -> Iterator[Nodes]:
    """Parents win tournaments of two. DEAP's own operators would draw from the global `random`."""
    for couple in generator.integers(len(ranked), size=(count // 2, 2, 2)).min(axis=2):
        children = [ranked[each].scored.nodes for each in couple]
        if generator.random() < _CROSSOVER:
            children = list(_cross(space, children, generator, budget))
        for child in children:
            mutates = generator.random() < _MUTATION
            yield kick(space, child, generator, budget) if mutates else child


def evolve(
    space: Space,
    objective: Objective,
    starts: Sequence[Nodes],
    budget: Budget,
    *,
    size: int = 32,
    front: bool = False,
) -> Iterator[list[Scored]]:
    """Yield each generation, the best first. All are distinct sets of the space.

    For a `front` it is NSGA-II, which takes each key as a goal of its own.
    """
    generator = budget.generator()
    select = tools.selNSGA2 if front else tools.selBest

    def fittest(sets: list[Nodes]) -> list[Any]:
        return select(list(map(Individual, objective.score_all(sets, budget))), size)

    def improve(task: tuple[Nodes, np.random.Generator]) -> Nodes:
        return objective.improve(space, *task, budget).nodes

    usual = len(starts[0])
    founders = (fresh(space, generator, budget, usual) for _ in range(size) if not budget.expired)
    ranked = fittest([*starts, *(each for each in founders if each is not None)])
    for _ in budget.rounds():
        children = list(_offspring(space, ranked, size, generator, budget))
        tasks = [(each, budget.generator()) for each in children[:_IMPROVED_PER_GENERATION]]
        parents = [each.scored.nodes for each in ranked]  # scored again: an objective may learn
        ranked = fittest(parents + children + budget.map(improve, tasks))
        yield [each.scored for each in ranked]
