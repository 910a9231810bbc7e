from typing import Any, Literal

from fastplace.fields import DelayFields, DelayRow, PlacementResult
from fastplace.report import wording
from fastplace.report.view import Chart, Series, Table, View
from fastplace.request import Request
from fastplace.result import Status

Average = Literal["avg-sc", "avg-cc"]


class LeastDelay(DelayRow):
    minimize: str
    status: Status
    n_sc: int
    n_s: int


class RobustRequest(Request):
    ties: Average
    by_centrality: bool = False


class RobustResult(PlacementResult, DelayFields):
    """Its `value` is `n_sc`."""

    _name = "robust"
    _title = "Short delays under attack"
    _quantity = "nodes within the delay bound"

    parameters: RobustRequest
    n_sc: int
    """The least number of nodes that stay within `max_sc` of a controller."""
    n_s: int
    """The least number of survivors."""
    least_delay: list[LeastDelay]
    """The two placements of least average delay, which show what robustness costs."""

    def _question(self) -> dict[str, Any]:
        return super()._question() | ({"attacks": None} if self.parameters.by_centrality else {})

    def _describe(self, view: View) -> None:
        counts = f"{self.n_sc} nodes stay within the delay bound and {self.n_s} survive"
        view.headline = f"{counts}, under {wording.the_worst(self.network, self.parameters)}"
        view.answer = f"{self._with}, {view.headline}"
        rows: list[Any] = [{"placement": "robust", **self.solution}]
        rows += [
            {"placement": f"least {wording.title(each['minimize'].replace('-', '_'))}", **each}
            for each in self.least_delay
        ]
        keys = "placement n_sc n_s avg_sc avg_cc controllers"
        view.tables.append(Table.of("The price of robustness", rows, keys))
        points = [
            Series([row["avg_sc"]], [row["n_sc"]], row["placement"], "points") for row in rows
        ]
        across = wording.axis(self.network, "avg_sc")
        view.charts = [Chart(across, "sites within the delay bound after an attack", points)]
