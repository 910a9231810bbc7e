from typing import Any, Literal

from fastplace.errors import counted
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question
from fastplace.report import columns, phrases
from fastplace.report.columns import Column
from fastplace.report.view import Chart, Sentences, Series, Table, View
from fastplace.results.fields import DelayFields, DelayRow, PlacementResult
from fastplace.results.result import Status

Average = Literal["avg-sc", "avg-cc"]
_RIVALS = {"avg-sc": "nearest to the sites", "avg-cc": "nearest to each other"}


class LeastDelay(DelayRow):
    """The placement of least delay, to compare the robust one with."""

    minimize: str
    status: Status
    n_sc: int
    n_s: int


class RobustQuestion(Question):
    """The delay bounds, and the average delay that breaks ties."""

    ties: Average
    bounds: DelayBounds
    by_centrality: bool


class RobustResult(PlacementResult, DelayFields):
    """Its `value` is `n_sc`."""

    _name = "robust"
    _title = "Short delays under attack"
    _quantity = "nodes within the delay bound"

    parameters: RobustQuestion
    n_sc: int
    """The least number of nodes that stay within `max_sc` of a controller."""
    n_s: int
    """The least number of survivors."""
    least_delay: list[LeastDelay]
    """The two placements of least average delay, which show what robustness costs."""

    def _question(self) -> dict[str, Any]:
        return super()._question() | ({"attacks": None} if self.parameters.by_centrality else {})

    def _sentences(self) -> Sentences:
        worst = phrases.the_worst(self.network, self.parameters)
        if self.parameters.by_centrality:
            worst = "the worst of the attacks by centrality"
        near = f"{counted(self.n_sc, 'site')} {'stays' if self.n_sc == 1 else 'stay'}"
        answer = f"{self._with}, {near} within the delay bound after {worst}"
        return Sentences(answer, self._proof("that number"))

    def _describe(self, view: View) -> None:
        rows: list[Any] = [{"placement": "robust", **self.solution}]
        rows += [{"placement": _RIVALS[each["minimize"]], **each} for each in self.least_delay]
        shown = (
            Column("placement"),
            Column("n_sc", "sites within the bound"),
            Column("n_s", "sites under control"),
            columns.AVG_SC,
            columns.AVG_CC,
            columns.CONTROLLERS,
        )
        view.tables.append(Table.of("The price of robustness", rows, shown))
        points = [
            Series([row["avg_sc"]], [row["n_sc"]], row["placement"], "points") for row in rows
        ]
        across = columns.AVG_SC.title(self.network)
        view.charts = [Chart(across, "sites within the delay bound after an attack", points)]
