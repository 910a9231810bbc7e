from typing import Annotated, ClassVar, Literal

from fastplace.errors import counted
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question, within
from fastplace.report import columns
from fastplace.report.view import Sentences, Table, View
from fastplace.results.result import Result

Restart = Literal["auto", "search", "ilp"]


class EnumerateQuestion(Question):
    """Which placements count, how many to list, and how a walk restarts."""

    delay_only: bool
    limit: Annotated[int, within(1)] | None
    patience: Annotated[int, within(1)]
    restart: Restart
    bounds: DelayBounds


class EnumerateResult(Result):
    """Its `value` is the count."""

    _name = "enumerate"
    _unanswered: ClassVar = {"count": 0, "complete": False, "placements": []}
    _title = "Placements within the delay bounds"
    _quantity = "placements"
    _choice = "placement"

    parameters: EnumerateQuestion
    count: int
    """How many placements were found."""
    complete: bool
    """Whether there is no other."""
    placements: list[list[Name]]
    """Those that were kept."""

    def _sentences(self) -> Sentences:
        size = counted(self.parameters.controllers, "controller")
        meet = "meets" if self.count == 1 else "meet"
        answer = f"{counted(self.count, 'placement')} of {size} {meet} the conditions"
        if self.complete:
            return Sentences(answer, "it is proven that there is no other")
        return Sentences(f"at least {answer}", "more may exist")

    def _describe(self, view: View) -> None:
        view.tables = [
            Table("Placements", (columns.CONTROLLERS,), [[each] for each in self.placements])
        ]
        view.sets = self.placements
        if self.placements:
            view.roles["controller"] = self.placements[0]
            view.showing = "The map shows the first placement."
