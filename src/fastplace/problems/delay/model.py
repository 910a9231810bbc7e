"""The ILP of `delay`, for `fp.ilp`."""

import math
from typing import Any

from fastplace.arrays import Nodes
from fastplace.delays.ilp import DelayModel
from fastplace.delays.least import BoundedSolution
from fastplace.jobs.formulation import Formulation, Found
from fastplace.jobs.job import Job
from fastplace.problems.delay.api import answer
from fastplace.problems.delay.result import DelayQuestion
from fastplace.results.result import Result
from fastplace.search.space import Space


class Formulated(Formulation):
    """The least delay. Ties are not broken by the other average."""

    model_name = "delay"

    def __init__(self, job: Job[Any], question: DelayQuestion, space: Space, _start: Nodes) -> None:
        super().__init__(job, question)
        self._goal = question.minimize
        self._delays = job.delays(question.bounds, "max_cc" if self._goal == "avg-cc" else "max_sc")
        self._space = self._delays.restrict(space)

    def build(self) -> DelayModel:
        delays, count = self._delays, self._space.size
        model = DelayModel(delays, self._space, self.budget)
        if self._goal == "avg-sc":
            objective, terms = model.total_sc(delays.max_sc), len(delays.matrix) - count
        elif self._goal == "avg-cc":
            objective, terms = model.total_cc(), math.comb(count, 2)
        else:
            objective, terms = model.worst_sc(delays.max_sc), 1
        model.minimise(objective)
        self.factor = model.unit / max(terms, 1)
        return model

    def recount(self, model: DelayModel) -> Found:
        placement = model.placement()
        return Found(self._delays.describe(placement)[self._goal.replace("-", "_")], placement)

    def answer(self, best: Found, bound: float) -> Result:
        found = BoundedSolution(best.solution, max(bound, 0.0))
        return answer(self.job, self.question, self._delays, found)
