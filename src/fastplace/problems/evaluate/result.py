from typing import Annotated, Any

from fastplace.network import Name
from fastplace.options.question import MetricQuestion, within
from fastplace.problems.evaluate.sentences import sentences
from fastplace.problems.evaluate.view import describe
from fastplace.report.view import Sentences, View
from fastplace.results.fields import DelayFields, FailureRow, SurvivalResult
from fastplace.routing.assignment import Load, Site


class Failure(FailureRow):
    """A row of the failure table."""

    attack: list[Name]
    metrics: dict[str, Any]  # None is infinite
    unmet: list[str]


class EvaluateQuestion(MetricQuestion):
    """Some `attacks`, or the `attack_size` of a failure table with its requirements."""

    top: Annotated[int, within(1, 100_000)] | None = None


class EvaluateResult(SurvivalResult, DelayFields):
    """Its `value` is what the worst of the given attacks leaves."""

    _name, _sense = "evaluate", -1
    _guarantees = False
    _title = "What an attack does"
    _since_format_4 = (*SurvivalResult._since_format_4, "attack_size")

    parameters: EvaluateQuestion
    values: list[float]
    """What each attack leaves."""
    sites: list[Site]
    """Each node's nearest controller and its delay, before the worst attack and after it."""
    loads: list[Load]
    """The weight that each controller serves."""
    imbalance: float
    """The largest load less the smallest."""
    imbalance_after: float | None
    """The same after the attack, among the controllers that still serve."""
    worst_delay_after: float | None
    """The largest delay to controller after the attack, among the survivors of positive weight."""
    max_delay_after: float | None
    """With several attacks: the largest such delay under any of them."""
    max_load_after: float | None
    """With several attacks: the largest load under any of them."""
    worst_cases: dict[str, list[Name]]
    """With several attacks: the one behind each of those two. In a table: behind its `metrics`."""
    failures: list[Failure]
    """With `attack_size`: the failure table, the worst first."""
    failure_count: int
    """How many failures there are, in the table or not."""
    metrics: dict[str, Any]
    """With a table: the survivors and the required metrics, each at its worst."""
    unmet: list[str]
    """With a table: the requirements that are missed. `causes` and `estimated` are as in `plan`."""
    causes: dict[str, dict[str, Any]]
    estimated: list[str]

    def _options(self) -> dict[str, Any]:
        options = dict(self.parameters)
        if len(options.get("attacks", ())) == 1:
            options |= {"attack": options["attacks"][0], "attacks": None}
        return options

    def _sentences(self) -> Sentences:
        return sentences(self)

    def _describe(self, view: View) -> None:
        describe(view, self)
