"""The ILP of `dismantle`, for `fp.ilp`."""

from typing import Any

import numpy as np

from fastplace.arrays import Nodes
from fastplace.dismantling.ilp import OrderModel, SetModel
from fastplace.dismantling.orders import ordered
from fastplace.dismantling.problem import Dismantling
from fastplace.dismantling.rules import traced
from fastplace.errors import InputError, option
from fastplace.jobs.formulation import Formulation, Found
from fastplace.jobs.job import Job
from fastplace.problems.dismantle.api import fields_of
from fastplace.problems.dismantle.result import DismantleQuestion
from fastplace.results.result import Result
from fastplace.search.modelling import Decision

_ORDERING_STEPS = 1_000_000


class Formulated(Formulation):
    """A caller's constraints may call for removals after the cap is reached. Those count too."""

    model_name = "dismantle"
    is_complete = False

    def __init__(
        self,
        job: Job[Any],
        question: DismantleQuestion,
        problem: Dismantling,
        controllers: Nodes,
        _start: Any,
    ) -> None:
        super().__init__(job, question)
        if question.compare:
            raise InputError(f"a rule has no ILP; leave out {option('compare')}")
        self._problem = problem
        self._controllers = controllers
        self._is_area = problem.goal == "area"
        self._scale = 1 / problem.failures.total if self._is_area else 1.0

    def user_key(self, decision: Decision) -> Any:
        return self._problem.failures.distinct_name(decision.key)

    def build(self) -> SetModel | OrderModel:
        problem = self._problem
        model = (
            OrderModel(problem, np.inf, self.budget)
            if self._is_area
            else SetModel(problem, self.budget)
        )
        model.learn_from(problem.failures.targets[:0])
        self.factor = model.units.unit * self._scale
        return model

    def add_learnt(self, model: SetModel | OrderModel, lesson: Nodes) -> None:
        model.learn_from(lesson)

    def recount(self, model: SetModel | OrderModel) -> Found | None:
        self.learnt.append(order := model.order())
        if not model.learn_from(order):
            return None
        return Found(self._problem.value(order, self._problem.curve(order)) * self._scale, order)

    def exclude(self, model: Any) -> None:
        """Another order of the same targets may have less area."""
        if not self._is_area:
            model.exclude_decisions()
        elif self._problem.curve(order := model.order()).largest[-1] <= self._problem.cap:
            model.exclude(order)

    def least_key(self, model: SetModel | OrderModel, reported: float) -> float:
        return max(model.units.lower_bound(reported), 0.0) * self._scale

    def margin(self, value: float) -> float:
        return self._problem.precision.margin(value / self._scale) * self._scale

    def answer(self, best: Found, bound: float) -> Result:
        problem, order = self._problem, best.solution
        if not self._is_area:
            order = ordered(problem, [order], _ORDERING_STEPS, self.budget.generator(), self.budget)
        solution = fields_of(
            problem, traced(problem, order, self._controllers), len(self._controllers) > 0
        )
        solution["compared"] = {}
        if self.question.at:
            solution["controllers"] = self.question.at
        value = solution.pop("value")
        return self.job.answer(
            self.question, value, bound, solution, margin=self.margin(value) + 1e-12
        )
