"""The ILP of `capacity`, for `fp.ilp`."""

from typing import Any

from fastplace.arrays import Weights
from fastplace.jobs.formulation import Formulation, Found
from fastplace.jobs.job import Job
from fastplace.problems.capacity.api import answer, facilities_of
from fastplace.problems.capacity.ilp import SCALE, CapacityModel
from fastplace.problems.capacity.result import CapacityQuestion
from fastplace.problems.capacity.search import CostedAssignment, cost_of, opening
from fastplace.results.result import Result
from fastplace.search.modelling import Decision


class Formulated(Formulation):
    """An `assigned` variable goes by (node, site, level)."""

    model_name = "capacity"
    factor = 1 / SCALE

    def __init__(
        self, job: Job[Any], question: CapacityQuestion, columns: list[Weights], _start: Any
    ) -> None:
        super().__init__(job, question)
        delays = job.delays(question.bounds, "max_sc")
        self._facilities = facilities_of(job.network, delays, columns, question)

    def user_key(self, decision: Decision) -> Any:
        if decision.role == "controller":
            return super().user_key(decision)
        *nodes, level = decision.key
        return (*self.job.network.named(nodes), level)

    def build(self) -> CapacityModel:
        return CapacityModel(self._facilities, self.budget)

    def recount(self, model: CapacityModel) -> Found | None:
        if (chosen := model.assignment()) is None:
            return None
        opened = self._facilities.sites[model.chosen(model.opened.values())]
        assignment = opening(self._facilities, opened)
        assignment.site[:] = chosen.ravel()
        cost = cost_of(self._facilities, assignment)
        return Found(cost, CostedAssignment(cost, assignment))

    def answer(self, best: Found, bound: float) -> Result:
        return answer(self.job, self.question, self._facilities, best.solution, max(bound, 0.0))
