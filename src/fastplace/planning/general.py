"""The portfolio of `optimize`, applied to any goals under any requirements."""

from collections.abc import Iterator
from itertools import chain, cycle

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.criteria.own import OwnCriterion
from fastplace.planning.building import affordable
from fastplace.planning.incumbents import Incumbents
from fastplace.planning.objectives import Penalised, Strict
from fastplace.planning.parameters import PlanParameters
from fastplace.planning.proof import better_at
from fastplace.search.budget import Budget
from fastplace.search.front import Front, explore
from fastplace.search.local import Scored, by_key
from fastplace.search.portfolio import Portfolio
from fastplace.search.space import Space

_REPAIR_STEPS = 3000


class GeneralSearch:
    """`nearest_miss` is the placement that breaks the requirements least."""

    def __init__(
        self, incumbents: Incumbents, space: Space, parameters: PlanParameters, budget: Budget
    ) -> None:
        self._incumbents = incumbents
        self._space = space
        self._parameters = parameters
        self._generator = budget.generator()
        self._neighbours = int(np.clip(parameters.batch_work // len(space.candidate), 2, 1024))
        self.nearest_miss: Scored | None = None

    @property
    def sole_metric(self) -> OwnCriterion | None:
        """A caller's metric, if it is the only goal and the space says all else."""
        incumbents = self._incumbents
        goal = incumbents.columns[0] if len(incumbents.columns) == 1 else None
        are_rules = not self._space.other_sizes and all(e.is_covered for e in incumbents.limits)
        is_sole = are_rules or not incumbents.limits
        return goal if is_sole and isinstance(goal, OwnCriterion) else None

    def by_function(self, metric: OwnCriterion, method: str, budget: Budget) -> bool:
        """Search just as `optimize` does. Return whether every placement was scored."""
        incumbents = self._incumbents
        space = incumbents.restrict(self._space)
        first = incumbents.best.nodes if incumbents.best else space.settle(NO_NODES, budget).found
        if first is None:
            return False
        scored = Scored((metric.assess(first, np.inf, budget).key,), first)
        portfolio = metric.portfolio(space, scored, budget)
        for _ in portfolio.run(method):
            incumbents.consider(portfolio.best.nodes, budget)
        return portfolio.complete

    def _neighbourhood(self, size: int, proven: int) -> Space:
        """By turns: one size near the best under all known cuts, and the whole range of sizes."""
        incumbents, generator = self._incumbents, self._generator
        further = better_at(incumbents, proven if generator.random() < 0.5 else incumbents.width)
        space = affordable(self._space, {**incumbents.limits, **further})
        if space.other_sizes and generator.random() < 0.4:
            return space.around(size)
        size += int(generator.integers(-1, 2)) if space.other_sizes else 0
        return incumbents.restrict(space.only(space.around(size).size), further)

    def _visit(self, method: str, start: Nodes, proven: int, budget: Budget) -> Iterator[None]:
        """Search from the best placement, until one that looked good is refuted."""
        incumbents, known = self._incumbents, self._incumbents.best or self.nearest_miss
        wanted = self._generator.permutation(known.nodes) if known else start
        size = len(wanted) or self._space.sizes[-1]
        if not incumbents.best and self._generator.random() < 0.5:
            size = self._space.sizes[int(self._generator.integers(len(self._space.sizes)))]
        within = self._neighbourhood(size, proven)
        first = within.near(wanted, self._generator, budget, _REPAIR_STEPS)
        if first is None:
            yield
            return
        incumbents.prepare(first)
        objective = Penalised(incumbents, self._neighbours)
        portfolio = Portfolio(within, objective, objective.score(first), budget)
        rounds = portfolio.rounds(method, budget.with_rounds(self._parameters.visit_rounds))
        for _ in chain([True], rounds):
            found = portfolio.best
            self.nearest_miss = min(found, self.nearest_miss or found, key=by_key)
            hoped = np.array(found.key[1:])
            if found.key[0] == 0 and incumbents.archive.wants(hoped[None])[0]:
                incumbents.consider(found.nodes, budget, hoped)
                if incumbents.best is None or incumbents.best.key != found.key[1:]:
                    self.nearest_miss = objective.score(found.nodes)
                    yield
                    return
            yield

    def rounds(self, method: str, start: Nodes, proven: int, budget: Budget) -> Iterator[None]:
        """Pause after each round. `proven` counts the columns in which no placement is better."""
        methods = [method]
        if method == "auto":  # annealing would follow keys that a new attack has outdated
            learns = any(each.learns for each in self._incumbents.criteria)
            methods = ["local"] if learns else ["local", "anneal"]
        visits = (self._visit(each, start, proven, budget) for each in cycle(methods))
        for _ in zip(budget.rounds(), chain.from_iterable(visits), strict=False):
            yield

    def along_front(self, front: Front, method: str, budget: Budget) -> None:
        from fastplace.search.genetic import evolve

        incumbents = self._incumbents
        space = self._space if self._space.other_sizes else incumbents.restrict(self._space)
        incumbents.prepare(front.members[0].nodes)
        if method == "genetic":
            starts = [each.nodes for each in front.members]
            objective = Strict(incumbents, self._neighbours, len(incumbents.goals))
            for generation in evolve(space, objective, starts, budget, size=64, front=True):
                self._offer([each.nodes[None] for each in generation], budget)
        else:
            objective = Strict(incumbents, self._neighbours, incumbents.width)
            for batches in explore(space, objective, front, budget):
                self._offer([sets for sets, _ in batches], budget)

    def _offer(self, batches: list[Nodes], budget: Budget) -> None:
        for size in sorted({each.shape[1] for each in batches}):
            alike = [each for each in batches if each.shape[1] == size]
            self._incumbents.offer(np.concatenate(alike), budget)
