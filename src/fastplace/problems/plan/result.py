from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, TypedDict

from fastplace.network import Name
from fastplace.options.question import MetricQuestion, within
from fastplace.problems.plan.sentences import sentences
from fastplace.problems.plan.view import describe_conflict, describe_plan
from fastplace.report.metrics import MetricWords
from fastplace.report.view import Sentences, View
from fastplace.results.fields import PlacementResult


class PlanRow(TypedDict):
    """One plan of a front, or of a ranking."""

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
    top: Annotated[int, within(1, 1000)] | None = None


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
        "top",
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
    alternatives: list[PlanRow]
    """With `top`: the best distinct plans, in order. The result is the first."""
    saved: dict[str, Any]
    """If `today` was a result on another state of the network: the metrics that it stated."""
    conflict: list[ConflictRow]
    """If there is no plan: a least set of requirements that cannot be met together."""
    remedy: Remedy
    """With a conflict, if time allows: the fewest and least changes that admit a plan."""

    def _format(self) -> int:
        """Before format 4, a plan had a number of controllers, and its delays were all finite."""
        asked = self.parameters
        is_open = asked["optimize"] and asked.get("controllers") is None
        return 4 if is_open or self.solution.get("components") else super()._format()

    @property
    def _words(self) -> MetricWords:
        return MetricWords(self.network, self.parameters, self._typed)

    @property
    def _axis(self) -> str:
        return self._words.title([*self.parameters.optimize, "controllers"][0])

    def _bound_in_words(self, bound: float) -> str:
        return self._words.level(self.parameters.optimize[0], bound, is_bound=True)

    def _sentences(self) -> Sentences:
        return sentences(self)

    def _sentences_without_a_value(self) -> Sentences:
        return sentences(self) if self.conflict else super()._sentences_without_a_value()

    def _describe(self, view: View) -> None:
        describe_plan(view, self)

    def _describe_without_a_value(self, view: View) -> None:
        super()._describe_without_a_value(view)
        if self.conflict:
            describe_conflict(view, self)
