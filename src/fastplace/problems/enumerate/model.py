"""The ILP of `enumerate`, for `fp.ilp`."""

from collections.abc import Callable
from typing import Any

from fastplace.defence.placements import placements_of
from fastplace.jobs.formulation import Formulation
from fastplace.jobs.job import Job
from fastplace.problems.enumerate.ilp import ListingModel
from fastplace.problems.enumerate.result import EnumerateQuestion
from fastplace.results.result import Result


class Formulated(Formulation):
    """Its optimum is the most central placement. Each that is listed then gets a row against it."""

    model_name = "listing"
    is_complete = False
    factor = -1.0

    def __init__(self, job: Job[Any], question: EnumerateQuestion, *_outputs: Any) -> None:
        super().__init__(job, question)

    def build(self) -> ListingModel:
        delays = self.job.delays(self.question.bounds)
        space = delays.restrict(placements_of(self.job.network, self.question.controllers))
        return ListingModel(delays, space, not self.question.delay_only, self.budget)

    def solve(self, usual: Callable[[], Result]) -> Result:
        return usual()
