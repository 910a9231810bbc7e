from collections.abc import Mapping
from typing import Any, ClassVar, Literal, NotRequired, TypedDict

from fastplace.network import Name
from fastplace.options.question import Question
from fastplace.problems.dismantle.view import answer_of, describe
from fastplace.report.view import Sentences, View
from fastplace.results.result import Result, Status

Goal = Literal["count", "cost", "area"]
Rule = Literal["degree", "betweenness", "closeness", "random"]


class Curve(TypedDict):
    """Each list has an entry after 0, 1, ... removals."""

    largest: list[float]
    pairs: list[float]
    survivors: NotRequired[list[float]]


class Compared(TypedDict):
    """What a rule reaches. `DismantleResult` explains each field."""

    value: float
    attack: list[Name]
    curve: Curve
    area: float
    robustness: float | None
    groups: NotRequired[list[str]]
    taken: NotRequired[list[list[Any]]]


class DismantleQuestion(Question):
    """The cap as a weight, the goal, and the rules to follow or to compare with."""

    largest: float
    minimize: Goal
    by: Rule | None
    compare: list[str]


class DismantleResult(Result):
    """Its `value` is the count, the cost or the area. No order goes below `bound`."""

    _name, _sense = "dismantle", -1
    _unanswered: ClassVar = {
        "attack": [],
        "curve": {},
        "area": None,
        "robustness": None,
        "compared": {},
    }
    _title = "Dismantling"
    _quantity = "count, cost or area"
    _choice = "order of removal"

    parameters: DismantleQuestion
    attack: list[Name]
    """The nodes, links and risk groups that are removed, in their order."""
    curve: Curve
    """The heaviest component, the connected pairs and any survivors, after each removal."""
    area: float
    """The sum of the heaviest component's share of all weight, after each removal."""
    robustness: float | None
    """The mean of that share, with the order continued by degree until no node is left."""
    compared: Mapping[str, Compared]
    """The same for each rule that was asked for."""
    controllers: list[Name]
    """With controllers: their nodes."""
    groups: list[str]
    """With risk groups: those among the removals."""
    taken: list[list[Any]]
    """With risk groups: for each removal its nodes, and its links as [source, target, copy]."""

    def _format(self) -> int:
        return 4

    def _question(self) -> dict[str, Any]:
        return super()._question() | {"by": None, "compare": []}

    def _options(self) -> dict[str, Any]:
        return super()._options() | {key: self.parameters[key] for key in ("by", "compare")}

    @property
    def _axis(self) -> str:
        return self.parameters.minimize

    def _sentences(self) -> Sentences:
        answer = answer_of(self.network, self.parameters, {**self.solution, "value": self.value})
        if self.status == Status.ESTIMATE:
            return Sentences(
                answer, "the figures are means over random orders, of which one is shown"
            )
        return Sentences(answer, self._proof(f"the {self._axis}"))

    def _describe(self, view: View) -> None:
        describe(view, self.parameters, {**self.solution, "value": self.value})
