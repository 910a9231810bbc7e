"""The ILP of `backup`, for `fp.ilp`."""

from typing import Any

from fastplace.errors import option
from fastplace.failures.model import FailureModel
from fastplace.jobs.formulation import Formulation, Found, one_model_only
from fastplace.jobs.job import Job
from fastplace.problems.backup.api import answer, prepare
from fastplace.problems.backup.ilp import BackupModel
from fastplace.problems.backup.result import BackupQuestion
from fastplace.results.result import Result
from fastplace.search.space import Space


class Formulated(Formulation):
    """The last step alone: the placements of the primaries and the attacks are found before."""

    model_name = "placement"

    def __init__(
        self, job: Job[Any], question: BackupQuestion, failures: FailureModel, *further: Any
    ) -> None:
        super().__init__(job, question)
        if question.backups[1:]:
            raise one_model_only(f"a range for {option('backups')}")
        self._prepared = prepare(job, question, failures, *further)
        self._listed = self._prepared.listed(failures, question.backups[0])

    def build(self) -> BackupModel:
        choices = self._prepared.choices
        allowed = self._listed.failures.arena.candidate[: self.job.network.node_count].copy()
        allowed[choices] = True  # given primaries need not be on candidates
        space = Space.of(choices.shape[1] + self.question.backups[0], allowed)
        model = BackupModel(self._listed, list(choices), space, self.budget)
        self.factor = -model.units.unit
        return model

    def recount(self, model: BackupModel) -> Found:
        return Found(model.assess(model.placement())[0], model.solution())

    def least_key(self, model: BackupModel, reported: float) -> float:
        return model.units.lower_bound(reported)

    def margin(self, value: float) -> float:
        return self._listed.precision.margin(value)

    def answer(self, best: Found, bound: float) -> Result:
        return answer(self.job, self._prepared, [(best.solution, best.value, bound)])
