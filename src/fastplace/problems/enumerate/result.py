from fastplace.errors import counted
from fastplace.network import Name
from fastplace.report.view import Table, View
from fastplace.result import Result


class EnumerateResult(Result):
    """Its `value` is the count."""

    _name = "enumerate"
    count: int
    """How many placements were found."""
    complete: bool
    """Whether there is no other."""
    placements: list[list[Name]]
    """Those that were kept."""

    def _describe(self, view: View) -> None:
        view.headline = "at least " * (not self.complete) + counted(self.count, "placement")
        view.proof = "no other placement exists" if self.complete else "more placements may exist"
        view.tables = [Table("Placements", ("controllers",), [[each] for each in self.placements])]
        view.sets, view.chart = self.placements, None
        if self.placements:
            view.roles["controller"] = self.placements[0]
            view.remark = "The first placement is shown."
