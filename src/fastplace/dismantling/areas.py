"""The search for the least area: keep the head of a good order, and cut the rest anew.

A cut is made in stages, at falling caps. Its last cap may be far below the true one, which gives
the ordering more nodes to choose from.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.dismantling.annealing import annealer_for
from fastplace.dismantling.groups import repriced, targets_for
from fastplace.dismantling.orders import ordered
from fastplace.dismantling.parameters import DismantlingParameters
from fastplace.dismantling.problem import Incumbent, ScoredOrder
from fastplace.search.budget import Budget, Phase
from fastplace.search.lanes import side_by_side

_STARTS = ("forest", "growth", "partition")
_KEEPS_HEAD, _KEEPS_START, _CUTS_FINER = 0.6, 0.7, 0.5  # odds
_HIGHEST_STAGE, _FINEST_STAGE = 0.8, 0.03  # of the heaviest component, and of the cap
_FAVOUR = (0.0, 0.8)  # the range of the power of its weight by which a node is cheaper
_CUTTING = 0.55  # of a run's time


class Recipe(NamedTuple):
    """How one run makes its order."""

    head: Nodes
    caps: list[float]
    start: str
    favour: float  # a heavy node is worth removing early, even if the cut does not need it


class Member(NamedTuple):
    """An order, with the start that made its last part."""

    scored: ScoredOrder
    start: str


class OrderSearch:
    """Keeps the best orders of some runs, and polishes the very best in the end."""

    def __init__(self, best: Incumbent, size: int, params: DismantlingParameters) -> None:
        """`size` is that of the population."""
        self._best = best
        self._problem = best.problem
        self._size = size
        self._params = params
        self._population = [Member(ScoredOrder(best.order, best.value), _STARTS[0])]

    def _recipe(self, generator: np.random.Generator) -> Recipe:
        problem, population = self._problem, self._population
        (order, _), start = population[int(len(population) * generator.random() ** 2)]
        keeps_head = generator.random() < _KEEPS_HEAD and not problem.failures.group_count
        head = order[: int(len(order) * generator.random() ** 1.5)] if keeps_head else NO_NODES
        spread = max(_HIGHEST_STAGE * problem.curve(head).largest[-1] / (problem.cap or np.inf), 1)
        stages = generator.integers(3) if start != "forest" else 0
        factors = sorted(spread ** generator.random(stages), reverse=True)
        factors.append(
            _FINEST_STAGE ** generator.random() if generator.random() < _CUTS_FINER else 1
        )
        if generator.random() > _KEEPS_START:
            start = str(generator.choice(_STARTS))
        return Recipe(
            head, [each * problem.cap for each in factors], start, generator.uniform(*_FAVOUR)
        )

    def _cut(self, recipe: Recipe, generator: np.random.Generator, budget: Budget) -> Nodes:
        problem, order = self._problem, recipe.head
        has_groups = problem.failures.group_count > 0
        graph = repriced(problem, self._best.order, generator) if has_groups else problem.graph
        for index, cap in enumerate(recipe.caps):
            is_out = np.bincount(order, minlength=problem.size) > 0
            annealer, nodes = annealer_for(
                graph,
                is_out,
                cap,
                self._params,
                favour=recipe.favour if recipe.start == "forest" else 0,
            )
            if starts := annealer.starts:
                run = starts.get(recipe.start, starts["partition"])
                work = self._params.stage_passes * annealer.graph.pass_steps
                found = run(work, generator, budget.share(1 / (len(recipe.caps) - index)))
                order = np.append(order, nodes[found])
        return targets_for(problem, problem.taken_by(order), budget) if has_groups else order

    def _run(self, recipe: Recipe, generator: np.random.Generator, budget: Budget) -> Member:
        problem = self._problem
        order = self._cut(recipe, generator, budget.share(_CUTTING))
        work = self._params.ordering_passes * problem.graph.pass_steps
        return Member(
            problem.scored(ordered(problem, order, work, generator, budget)), recipe.start
        )

    def _admit(self, members: list[Member], budget: Budget) -> None:
        by_value = {each.scored.value: each for each in [*self._population, *members]}
        self._population = [by_value[value] for value in sorted(by_value)[: self._size]]
        self._best.adopt(self._population[0].scored, budget)

    def _breed(self, index: int, budget: Budget) -> None:
        """The first runs try each start at the true cap."""

        def run(lane: int, generator: np.random.Generator) -> Member:
            if (turn := index * budget.lanes + lane) < len(_STARTS):
                recipe = Recipe(NO_NODES, [self._problem.cap], _STARTS[turn], np.mean(_FAVOUR))
            else:
                recipe = self._recipe(generator)
            return self._run(recipe, generator, budget.share(0.5))

        self._admit(side_by_side(run, budget), budget)

    def _polish(self, budget: Budget) -> None:
        problem, ((order, _), start) = self._problem, self._population[0]
        work = 20 * self._params.ordering_passes * problem.graph.pass_steps

        def run(_lane: int, generator: np.random.Generator) -> Member:
            return Member(
                problem.scored(ordered(problem, order, work, generator, budget.share(0.95))), start
            )

        self._admit(side_by_side(run, budget), budget)

    def search(self, budget: Budget) -> None:
        """The time that is kept for polishing is about what the last runs took."""
        kept = 0.0
        for index in budget.rounds():
            began = budget.elapsed
            self._breed(index, budget.during(Phase("recutting", 1)))
            kept = 0.5 * kept + self._params.polishing_runs * (budget.elapsed - began) / 2
            if self._best.is_proven:
                return
            if not budget.repeatable and budget.remaining < min(kept, budget.elapsed / 2):
                break
        self._polish(budget.during(Phase("ordering", 1)))


def search_orders(
    best: Incumbent, size: int, params: DismantlingParameters, budget: Budget
) -> None:
    OrderSearch(best, size, params).search(budget)
