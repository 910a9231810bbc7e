"""The ILP of `reinforce`, for `fp.ilp`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fastplace.failures.model import FailureModel
from fastplace.jobs.formulation import Formulation
from fastplace.jobs.job import Job
from fastplace.problems.reinforce.catalogue import Catalogue, SideRow
from fastplace.problems.reinforce.proposals import Proposer
from fastplace.problems.reinforce.requirements import Demands
from fastplace.problems.reinforce.result import ReinforceQuestion
from fastplace.results.result import Result
from fastplace.search.milp import Model, weighted
from fastplace.search.modelling import Decision


class Formulated(Formulation):
    """The cheapest purchase within the budget, before any attack has given a row.

    Solving builds a model for each level of the guarantee, with the caller's constraints in each.
    """

    model_name = "reinforcement"
    is_complete = False

    def __init__(
        self,
        job: Job[Any],
        question: ReinforceQuestion,
        _failures: FailureModel,
        catalogue: Catalogue,
        demands: Demands | None,
        _start: Any,
    ) -> None:
        super().__init__(job, question)
        self._catalogue = catalogue
        self._sides = list(demands.known_rows()) if demands else []

    def user_key(self, decision: Decision) -> Any:
        if decision.role != "new_link":
            return super().user_key(decision)
        return tuple(self.job.network.named(self._catalogue.offers.links.ends[decision.key]))

    def build(self) -> Model:
        catalogue, asked = self._catalogue, self.question
        limits = asked.harden if isinstance(asked.harden, list) else asked.budget or [np.inf]
        sides = [*self._sides, SideRow(np.zeros(len(catalogue.cost)), 0)]
        proposer = Proposer(catalogue, [], sides, limits[-1], self.budget)
        model, taken = proposer.model_of(np.arange(len(catalogue.cost)), 1.0, self.budget)
        model.minimise(weighted((each, catalogue.cost[column]) for column, each in taken.items()))
        return model

    def solve(self, usual: Callable[[], Result]) -> Result:
        return usual()
