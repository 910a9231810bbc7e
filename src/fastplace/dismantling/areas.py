"""The search for the least area: keep the head of a good order, and cut the rest anew.

A cut is made in stages, at falling caps. Its last cap may be far below the true one, which gives
the ordering more nodes to choose from.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.dismantling.annealing import STARTS, annealer_for
from fastplace.dismantling.graphs import mask_of
from fastplace.dismantling.groups import repriced, targets_for
from fastplace.dismantling.orders import ordered
from fastplace.dismantling.parameters import DismantlingParameters
from fastplace.dismantling.problem import Incumbent, ScoredOrder
from fastplace.search.budget import Budget
from fastplace.search.lanes import side_by_side
from fastplace.search.phases import Phase

_KEEPS_HEAD, _KEEPS_START, _CUTS_FINER, _SPLITS = 0.6, 0.7, 0.5, 0.7  # odds
_HIGHEST_STAGE, _FINEST_STAGE = 0.85, 0.03  # of the heaviest component, and of the cap
_MOST_FAVOUR = 0.8
_CUTTING = 0.55  # of a run's time


class Stage(NamedTuple):
    """One cut of all that is above a cap. See `annealer_for` for the favour."""

    cap: float
    start: str
    favour: float = 0.0


class Recipe(NamedTuple):
    """How one run makes its order."""

    head: Nodes
    stages: list[Stage]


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
        self._population = [Member(ScoredOrder(best.order, best.value), STARTS[0])]
        self._waiting = self._openings()

    def _openings(self) -> list[Recipe]:
        """With and without a first split in halves."""
        cap, half = self._problem.cap, self._problem.curve(NO_NODES).largest[0] / 2
        split = [Stage(half, "partition")] if half > cap else []
        stages = (
            [Stage(cap, "forest", _MOST_FAVOUR / 2)],
            [*split, Stage(cap, "growth")],
            [Stage(cap, "partition")],
            [*split, Stage(cap, "forest", _MOST_FAVOUR / 2)],
        )
        return [Recipe(NO_NODES, each) for each in stages]

    def _recipe(self, generator: np.random.Generator) -> Recipe:
        problem, population, draw = self._problem, self._population, generator.random
        (order, _), start = population[int(len(population) * draw() ** 3)]
        keeps_head = draw() < _KEEPS_HEAD and not problem.failures.group_count
        head = order[: int(len(order) * draw() ** 1.5)] if keeps_head else NO_NODES
        stages, level = [], _HIGHEST_STAGE * problem.curve(head).largest[-1]
        for _ in range(generator.integers(3)):
            if (level := level * generator.uniform(0.35, 1)) > problem.cap:
                stages.append(Stage(level, "partition" if draw() < _SPLITS else "growth"))
        start = start if draw() < _KEEPS_START else str(generator.choice(STARTS))
        cap = problem.cap * (_FINEST_STAGE ** draw() if draw() < _CUTS_FINER else 1)
        favour = _MOST_FAVOUR * draw() if start == "forest" else 0
        return Recipe(head, [*stages, Stage(cap, start, favour)])

    def _cut(self, recipe: Recipe, generator: np.random.Generator, budget: Budget) -> list[Nodes]:
        """Return the targets of the head and of each stage, or nothing if it gets too late."""
        problem, cuts = self._problem, [recipe.head]
        has_groups = problem.failures.group_count > 0
        graph = repriced(problem, self._best.order, generator) if has_groups else problem.graph
        is_out = mask_of(recipe.head, problem.size)
        for index, (cap, start, favour) in enumerate(recipe.stages):
            if budget.is_late_for(problem.size):
                return []
            annealer, nodes = annealer_for(graph, is_out, cap, self._params, favour=favour)
            if starts := annealer.starts:
                run = starts.get(start, starts["partition"])
                work = self._params.stage_passes * annealer.graph.pass_steps
                cuts.append(
                    nodes[run(work, generator, budget.share(1 / (len(recipe.stages) - index)))]
                )
                is_out[cuts[-1]] = True
        return [targets_for(problem, is_out, budget)] if has_groups else cuts

    def _run(self, recipe: Recipe, generator: np.random.Generator, budget: Budget) -> Member:
        problem = self._problem
        cuts = self._cut(recipe, generator, budget.share(_CUTTING))
        if not cuts or budget.is_late_for(problem.size):
            return self._population[0]
        work = self._params.ordering_passes * problem.graph.pass_steps
        order = ordered(problem, cuts, work, generator, budget)
        return Member(problem.scored(order), recipe.stages[-1].start)

    def _admit(self, members: list[Member], budget: Budget) -> None:
        by_value = {each.scored.value: each for each in [*self._population, *members]}
        self._population = [by_value[value] for value in sorted(by_value)[: self._size]]
        self._best.adopt(self._population[0].scored, budget)

    def _breed(self, budget: Budget) -> None:
        openings = self._waiting[: budget.lanes]
        del self._waiting[: budget.lanes]
        is_brief = budget.steps(0.5) > self._params.stage_passes * self._problem.graph.pass_steps
        share = 0.5 if is_brief else 0.9

        def run(lane: int, generator: np.random.Generator) -> Member:
            recipe = openings[lane] if lane < len(openings) else self._recipe(generator)
            return self._run(recipe, generator, budget.share(share))

        self._admit(side_by_side(run, budget), budget)

    def _polish(self, budget: Budget) -> None:
        problem, ((order, _), start) = self._problem, self._population[0]
        work = 20 * self._params.ordering_passes * problem.graph.pass_steps

        def run(_lane: int, generator: np.random.Generator) -> Member:
            return Member(
                problem.scored(ordered(problem, [order], work, generator, budget.share(0.95))),
                start,
            )

        self._admit(side_by_side(run, budget), budget)

    def search(self, budget: Budget) -> None:
        """The time that is kept for polishing is about what the last runs took."""
        kept = 0.0
        for _ in budget.rounds():
            began = budget.elapsed
            self._breed(budget.during(Phase("recutting", 1)))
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
