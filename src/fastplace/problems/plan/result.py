from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypedDict

from fastplace.network import Name
from fastplace.options.question import MetricQuestion
from fastplace.problems.plan.view import describe_conflict, describe_plan
from fastplace.report.metrics import is_maximised, meaning
from fastplace.report.view import View
from fastplace.results.fields import PlacementResult
from fastplace.results.result import Status


class PlanRow(TypedDict):
    """One plan of a front."""

    controllers: list[Name]
    metrics: dict[str, Any]
    estimated: list[str]


class ConflictRow(TypedDict):
    """One requirement of a conflict."""

    metric: str
    level: float
    best: float | None  # what the others in the conflict allow


class Remedy(TypedDict):
    """A plan that meets every requirement, once some have these levels."""

    levels: dict[str, float]
    controllers: list[Name]
    metrics: dict[str, Any]  # of all the requirements


class PlanQuestion(MetricQuestion):
    """The goals in their order, and today's controllers."""

    front: bool
    optimize: Sequence[str]
    today: Sequence[Name] | None = None
    fix: Sequence[Name] | None = None
    forbid: Sequence[Name] | None = None
    radius: float | None = None  # in the network's unit


class PlanResult(PlacementResult):
    """Its `value` and `bound` are those of the first goal. A scorecard's is its controllers."""

    _name, _sense = "plan", -1
    _unanswered: ClassVar = {
        "controllers": [],
        "metrics": {},
        "today": None,
        "worst_cases": {},
        "conflict": [],
    }
    _title = "The plan"
    _quantity = "first goal"
    _guarantees = True
    _since_format_3 = ("optimize",)
    _since_format_4 = (
        *PlacementResult._since_format_4,
        "attacks",
        "measure",
        "radius",
        "fix",
        "forbid",
    )

    parameters: PlanQuestion
    metrics: dict[str, Any]
    """The plan's value of each metric that was named or is cheap. None is infinite."""
    today: dict[str, Any] | None
    """The same for today's controllers."""
    worst_cases: dict[str, list[Name]]
    """The nodes and links whose failure gives each worst-case metric its value."""
    causes: dict[str, dict[str, Any]]
    """The `groups`, `disasters` and `cut_copies` behind those failures."""
    estimated: list[str]
    """The metrics whose worst case is not proven."""
    estimated_today: list[str]
    """The same for today."""
    components: int
    """If the network is disconnected and delays or loads are stated: how many parts it has."""
    leader: Name
    """With `commit_delay`: the controller that gives it."""
    unmet: list[str]
    """In a scorecard: the requirements that today's controllers miss."""
    front: list[PlanRow]
    """The plans that no other beats, the best first goal first. The result is the first."""
    conflict: list[ConflictRow]
    """If there is no plan: a least set of requirements that cannot be met together."""
    remedy: Remedy
    """With a conflict, if time allows: the fewest and least changes that admit a plan."""

    @classmethod
    def _sense_for(cls, parameters: Mapping[str, Any]) -> int:
        goals = parameters.get("optimize") or [""]
        return 1 if is_maximised(parameters, goals if isinstance(goals, str) else goals[0]) else -1

    def _format(self) -> int:
        """Before format 4, a plan had a number of controllers, and its delays were all finite."""
        asked = self.parameters
        is_open = asked["optimize"] and asked.get("controllers") is None
        return 4 if is_open or self.solution.get("components") else super()._format()

    @property
    def _axis(self) -> str:
        first = [*self.parameters["optimize"], "controllers"][0]
        return meaning(self.network, self.parameters, first)

    def _proof(self) -> str:
        if self.value is None:
            return super()._proof()
        if self.status == Status.ESTIMATE:
            return "not every worst case is proven, so a failure may do more harm"
        if not self.parameters["optimize"]:
            return "the figures are exact"
        if self.parameters["front"] and self.status == Status.OPTIMAL:
            return "it is proven that no other plan beats any of them"
        if self.parameters["front"]:
            return "the figures are exact, but better plans may exist"
        return super()._proof()

    def _view(self, convergence: bool = False) -> View:
        view = super()._view(convergence)
        if self.conflict:
            describe_conflict(view, self)
        return view

    def _describe(self, view: View) -> None:
        describe_plan(view, self)
