"""The ILP of `place`, for `fp.ilp`."""

from typing import Any

from fastplace.arrays import Nodes
from fastplace.attacks.adversary import ScoredPlacement, adversary_of
from fastplace.attacks.placement_ilp import PlacementModel
from fastplace.defence.master import Master
from fastplace.defence.placements import placements_of
from fastplace.errors import option
from fastplace.failures.model import FailureModel
from fastplace.jobs.formulation import Formulation, Found, one_model_only
from fastplace.jobs.job import Job
from fastplace.problems.place.api import row_of
from fastplace.problems.place.result import PlaceQuestion
from fastplace.results.result import Result, Status


class Formulated(Formulation):
    """Without a list of attacks, each placement's worst attack is added as it is met."""

    model_name = "placement"

    def __init__(
        self,
        job: Job[Any],
        question: PlaceQuestion,
        model: FailureModel,
        known: list[Nodes],
        _start: Nodes,
    ) -> None:
        super().__init__(job, question)
        if question.counts:
            raise one_model_only(f"a range for {option('controllers')}")
        for key in ("mixed", "survive"):
            if key in question:
                raise one_model_only(option(key))
        self._failures = model.sized(question.controllers)
        self._delays = job.delays(question.bounds) if question.bounds else None
        space = placements_of(job.network, question.controllers)
        self._space = self._delays.restrict(space) if self._delays else space
        self._adversary = adversary_of(self._failures, question.attack_size, known, self.budget)
        self._first = list(self._adversary.attacks)
        self._master = Master(self._space, self._adversary, self.budget.silent(), twins=False)
        self.is_complete = question.attack_size is None

    def build(self) -> PlacementModel:
        model = PlacementModel(self._failures, self._space, self.budget)
        for attack in self._first:
            model.add_attack(attack)
        self.factor = -model.units.unit
        return model

    def add_learnt(self, model: PlacementModel, lesson: Nodes) -> None:
        model.add_attack(lesson)

    def recount(self, model: PlacementModel) -> Found:
        placement, budget = model.placement(), self.budget.at_least(seconds=0.1).share(0.5)
        worst = self._adversary.worst(placement, budget)
        self._master.enter(ScoredPlacement(placement, worst))
        if not self.is_complete:
            self.learnt.append(worst.attack)
            model.add_attack(worst.attack)
        return Found(worst.value, placement)

    def least_key(self, model: PlacementModel, reported: float) -> float:
        return model.units.lower_bound(reported)

    def margin(self, value: float) -> float:
        return self._failures.margin(value)

    def answer(self, best: Found, bound: float) -> Result:
        self._master.limit_to(bound)
        solution = row_of(self._master, self._delays)
        value, bound, status, message = map(solution.pop, ("value", "bound", "status", "message"))
        solution["attacks"] = list(map(self._failures.describe, [*self._first, *self.learnt]))
        is_estimate = status == Status.ESTIMATE
        return self.job.answer(
            self.question, value, bound, solution, estimate=is_estimate, message=message
        )
