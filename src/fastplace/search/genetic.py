"""Genetic search over sets, with DEAP's fitness and selection."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from deap import base, tools

from fastplace.arrays import Nodes
from fastplace.options.methods import Genetic
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored, fresh, kick
from fastplace.search.operators import Operators, positions_among
from fastplace.search.space import Space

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


class _Breeder:
    """Makes children by our own operators, or by those of a caller."""

    def __init__(
        self, space: Space, tuning: Genetic, generator: np.random.Generator, budget: Budget
    ) -> None:
        self._space = space
        self._tuning = tuning
        self._generator = generator
        self._budget = budget
        self._operators = Operators(tuning, generator)

    def _repaired(self, items: Sequence[Any], fallback: Nodes) -> Nodes:
        space = self._space
        wanted = positions_among(items, len(space.candidate))
        child = space.around(len(items) + len(space.fixed)).near(
            wanted, self._generator, self._budget
        )
        return fallback if child is None else child

    def _couples(self, ranked: list[Any], count: int) -> list[list[Nodes]]:
        """Unless the caller selects, parents win tournaments of two."""
        if self._tuning.select is None:
            picks = self._generator.integers(len(ranked), size=(count, 2, 2)).min(axis=2)
        else:
            picks = self._operators.select([each.scored for each in ranked], 2 * count).reshape(
                -1, 2
            )
        return [[ranked[each].scored.nodes for each in couple] for couple in picks]

    def _crossed(self, parents: list[Nodes]) -> list[Nodes]:
        if self._tuning.mate is None:
            return list(_cross(self._space, parents, self._generator, self._budget))
        children = self._operators.vary(
            "mate", [each[len(self._space.fixed) :] for each in parents]
        )
        return list(map(self._repaired, children, parents))

    def _mutated(self, child: Nodes) -> Nodes:
        if self._tuning.mutate is None:
            return kick(self._space, child, self._generator, self._budget)
        (mutant,) = self._operators.vary("mutate", [child[len(self._space.fixed) :]])
        return self._repaired(mutant, child)

    def offspring(self, ranked: list[Any], count: int) -> Iterator[Nodes]:
        for parents in self._couples(ranked, count // 2):
            if self._budget.expired:
                return
            is_crossed = self._generator.random() < self._tuning.crossover
            for child in self._crossed(parents) if is_crossed else parents:
                mutates = self._generator.random() < self._tuning.mutation
                yield self._mutated(child) if mutates else child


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
    generator, tuning = budget.generator(), budget.method.tuning
    if not isinstance(tuning, Genetic):
        tuning = Genetic(population=size)
    breeder, size = _Breeder(space, tuning, generator, budget), tuning.population
    select = tools.selNSGA2 if front else tools.selBest

    def fittest(sets: list[Nodes]) -> list[Any]:
        return select(list(map(Individual, objective.score_all(sets, budget))), size)

    def improve(task: tuple[Nodes, np.random.Generator]) -> Nodes:
        return objective.improve(space, *task, budget).nodes

    usual = len(starts[0])
    founders = (fresh(space, generator, budget, usual) for _ in range(size) if not budget.expired)
    ranked = fittest([*starts, *(each for each in founders if each is not None)])
    for _ in budget.rounds():
        children = list(breeder.offspring(ranked, size))
        tasks = [(each, budget.generator()) for each in children[: tuning.improved]]
        parents = [each.scored.nodes for each in ranked]  # scored again: an objective may learn
        ranked = fittest(parents + children + budget.map(improve, tasks))
        yield [each.scored for each in ranked]
