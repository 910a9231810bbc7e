from typing import Annotated, Literal

from fastplace.errors import counted
from fastplace.network import Name
from fastplace.report.view import Table, View
from fastplace.request import Request, within
from fastplace.result import Result

Restart = Literal["auto", "search", "ilp"]


class EnumerateRequest(Request):
    delay_only: bool
    limit: Annotated[int, within(1)] | None
    patience: Annotated[int, within(1)]
    restart: Restart


class EnumerateResult(Result):
    """Its `value` is the count."""

    _name = "enumerate"
    _title = "Placements within the delay bounds"
    _quantity = "placements"

    parameters: EnumerateRequest
    count: int
    """How many placements were found."""
    complete: bool
    """Whether there is no other."""
    placements: list[list[Name]]
    """Those that were kept."""

    def _describe(self, view: View) -> None:
        view.headline = "at least " * (not self.complete) + counted(self.count, "placement")
        view.answer = f"{view.headline} meet{'s' * (self.count == 1)} the conditions"
        view.proof = "no other placement exists" if self.complete else "more placements may exist"
        view.tables = [Table("Placements", ("controllers",), [[each] for each in self.placements])]
        view.sets = self.placements
        if self.placements:
            view.roles["controller"] = self.placements[0]
            view.remark = "The first placement is shown."
