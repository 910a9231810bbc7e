"""Genetic search over node sets, through DEAP."""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from deap import algorithms, base, tools

from fastplace.arrays import Nodes
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored, kick
from fastplace.search.space import Space

_GLOBAL_RANDOM = threading.Lock()
_CROSSOVER, _MUTATION = 0.8, 0.4
_IMPROVED_PER_GENERATION = 4


@cache
def _fitness_type(key_count: int) -> type:
    """deap.creator would register the class globally."""
    return type("Fitness", (base.Fitness,), {"weights": (-1.0,) * key_count})


class Individual:
    def __init__(self, nodes: Nodes, key_count: int) -> None:
        self.nodes, self.key_count = nodes, key_count
        self.fitness = _fitness_type(key_count)()

    def clone(self) -> "Individual":
        return Individual(self.nodes, self.key_count)


class Population:
    """Distinct sets of a space. Every operator keeps the size, the fixed nodes and the rules."""

    def __init__(
        self, space: Space, objective: Objective, starts: Sequence[Nodes], size: int, budget: Budget
    ) -> None:
        self._space, self._objective, self._size, self._budget = space, objective, size, budget
        self._generator = budget.generator()
        self._random_state = random.Random(int(self._generator.integers(1 << 62))).getstate()
        self._key_count = len(objective.score(starts[0]).key)
        self._toolbox = base.Toolbox()
        self._toolbox.register("clone", Individual.clone)
        self._toolbox.register("mate", self._mate)
        self._toolbox.register("mutate", self._mutate)
        fresh = (
            space.near(starts[0][:0], self._generator, budget)
            for _ in range(size - len(starts))
            if not budget.expired
        )
        self.members = self._scored([*starts, *(each for each in fresh if each is not None)])

    @contextmanager
    def _own_random(self) -> Iterator[None]:
        """DEAP draws from the global generator, so lend it ours and put the caller's back."""
        with _GLOBAL_RANDOM:
            callers = random.getstate()
            random.setstate(self._random_state)
            try:
                yield
            finally:
                self._random_state = random.getstate()
                random.setstate(callers)

    def _mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        """Both children keep what the parents share, and split the rest at random."""
        shared = np.intersect1d(first.nodes, second.nodes)
        rest = self._generator.permutation(np.setxor1d(first.nodes, second.nodes))
        for child, half in zip((first, second), np.array_split(rest, 2), strict=True):
            nodes = self._space.near(np.concatenate([shared, half]), self._generator, self._budget)
            child.nodes = child.nodes if nodes is None else nodes
        return first, second

    def _mutate(self, child: Individual) -> tuple[Individual]:
        child.nodes = kick(self._space, child.nodes, self._generator, self._budget)
        return (child,)

    def _scored(self, sets: list[Nodes]) -> list[Individual]:
        batch = np.array(list({np.sort(each).tobytes(): each for each in sets}.values()))
        keys = np.concatenate(self._budget.map_parts(self._objective.keys, batch))
        members = [Individual(nodes, self._key_count) for nodes in batch]
        for member, key in zip(members, keys.tolist(), strict=True):
            member.fitness.values = key
        return members

    def _offspring(self, parents: Any) -> list[Nodes]:
        with self._own_random():
            children = algorithms.varAnd(parents(), self._toolbox, _CROSSOVER, _MUTATION)
        sets = [child.nodes for child in children]
        tasks = [(each, self._budget.generator()) for each in sets[:_IMPROVED_PER_GENERATION]]
        improved = self._budget.map(
            lambda task: self._objective.improve(self._space, *task, self._budget).nodes, tasks
        )
        return sets + improved

    def _renew(self, parents: Any, select: Any) -> None:
        """Parents are scored again with their children, since the objective may have learnt."""
        sets = [member.nodes for member in self.members] + self._offspring(parents)
        self.members = select(self._scored(sets), self._size)

    def advance(self) -> Scored:
        """Breed one elitist generation, and return its best set."""
        self._renew(lambda: tools.selTournament(self.members, self._size, 2), tools.selBest)
        return Scored(self.members[0].fitness.values, self.members[0].nodes)

    def advance_front(self) -> None:
        """Breed one generation of NSGA-II, which takes each key as an objective of its own."""
        count = len(self.members) - len(self.members) % 4
        self.members = tools.selNSGA2(self.members, self._size)  # sets the crowding distances

        def parents() -> Any:
            return tools.selTournamentDCD(self.members, count) if count else self.members

        self._renew(parents, tools.selNSGA2)


def evolve(space: Space, objective: Objective, start: Nodes, budget: Budget) -> Iterator[Scored]:
    """Yield the best set of each generation."""
    yield objective.score(start)
    population = Population(space, objective, [start], 32, budget)
    for _ in budget.rounds():
        yield population.advance()
