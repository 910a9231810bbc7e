from typing import Annotated, ClassVar, Literal

from fastplace.errors import counted
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question, within
from fastplace.report import columns
from fastplace.report.view import Table, View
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

    parameters: EnumerateQuestion
    count: int
    """How many placements were found."""
    complete: bool
    """Whether there is no other."""
    placements: list[list[Name]]
    """Those that were kept."""

    def _describe(self, view: View) -> None:
        view.headline = ("" if self.complete else "at least ") + counted(self.count, "placement")
        view.answer = f"{view.headline} meet{'s' if self.count == 1 else ''} the conditions"
        view.proof = "no other placement exists" if self.complete else "more placements may exist"
        view.tables = [
            Table("Placements", (columns.CONTROLLERS,), [[each] for each in self.placements])
        ]
        view.sets = self.placements
        if self.placements:
            view.roles["controller"] = self.placements[0]
            view.remark = "The first placement is shown."
