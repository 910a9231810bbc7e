"""The ILP of `upgrade`, for `fp.ilp`."""

from typing import Any

from fastplace.arrays import Reals
from fastplace.errors import option
from fastplace.jobs.formulation import Formulation, Found, one_model_only
from fastplace.jobs.job import Job
from fastplace.problems.upgrade.api import fields_of
from fastplace.problems.upgrade.ilp import DisaggregatedModel, UpgradeModel
from fastplace.problems.upgrade.instance import Instance
from fastplace.problems.upgrade.result import UpgradeQuestion
from fastplace.results.result import Result
from fastplace.search.modelling import Decision
from fastplace.search.space import Space


class Formulated(Formulation):
    """An `upgraded` variable goes by (source, target, level)."""

    model_name = "upgrade"

    def __init__(
        self,
        job: Job[Any],
        question: UpgradeQuestion,
        spaces: list[Space],
        down: Reals,
        _start: Any,
    ) -> None:
        super().__init__(job, question)
        if spaces[1:]:
            raise one_model_only(f"a range for {option('controllers')}")
        delays = job.delays(question.bounds)
        self._instance = Instance.of(delays, down, question, self.budget)
        self._space = delays.restrict(spaces[0])

    def user_key(self, decision: Decision) -> Any:
        if decision.role == "controller":
            return super().user_key(decision)
        link, level = decision.key
        return (*self.job.network.link(link), level)

    def build(self) -> UpgradeModel:
        kind = DisaggregatedModel if self.job.method == "disaggregated" else UpgradeModel
        return kind(self._instance, self._space, range(self._instance.price.shape[1]), self.budget)

    def recount(self, model: UpgradeModel) -> Found | None:
        plan = model.plan()
        return plan and Found(plan.cost, plan)

    def answer(self, best: Found, bound: float) -> Result:
        solution = fields_of(self.job, self._instance, best.solution)
        return self.job.answer(self.question, best.value, max(bound, 0.0), solution)
