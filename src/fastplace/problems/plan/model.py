"""The ILP of `plan`, for `fp.ilp`."""

from collections.abc import Callable
from typing import Any

from fastplace.arrays import Nodes
from fastplace.errors import NoIlp, option
from fastplace.jobs.formulation import Formulation
from fastplace.jobs.job import Job
from fastplace.planning.building import affordable
from fastplace.planning.goals import Goals
from fastplace.problems.plan.result import PlanQuestion
from fastplace.results.result import Result
from fastplace.search.siting import SitingModel
from fastplace.search.space import Space


class Formulated(Formulation):
    """The first goal under the requirements, as far as those are linear from the start.

    Solving builds a model for each size, goal and level, with the caller's constraints in each.
    """

    model_name = "plan"

    def __init__(
        self,
        job: Job[Any],
        question: PlanQuestion,
        goals: Goals,
        space: Space | None = None,
        _start: Nodes | None = None,
    ) -> None:
        super().__init__(job, question)
        if space is None:
            raise NoIlp(f"a scorecard has no ILP; name a goal with {option('optimize')}")
        self._goals = goals
        self._space = affordable(space, goals.limits)
        self.factor = goals.optimized[0].sign

    def build(self) -> SitingModel:
        goals, space = self._goals, self._space
        for criterion, limit in goals.limits.items():
            space = criterion.restrict(space, limit)
        model = SitingModel("plan", space, self.budget, any_size=True)
        linear = [each for each in goals.named if not (each.has_rows_by_size and space.other_sizes)]
        for criterion in linear:
            if criterion in goals.limits:
                criterion.constrain(model, goals.limits[criterion])
        goal = goals.optimized[0]
        objective = goal.objective(model) if goal in linear else None
        is_static = len(linear) == len(goals.named) and not any(each.learns for each in goals.named)
        has_gaps = len(space.sizes) <= space.sizes[-1] - space.sizes[0]
        self.is_complete = is_static and objective is not None and not has_gaps
        if objective is None:
            goal.constrain(model, float("inf"))  # it refuses a metric that no ILP can take
            objective = goal.sign * model.real(goal.name, -goal.least_key or None)
        model.minimise(objective)
        return model

    def solve(self, usual: Callable[[], Result]) -> Result:
        return usual()
