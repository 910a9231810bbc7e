from typing import Any, NotRequired

from fastplace.errors import FAILURE_OPTIONS
from fastplace.fields import DelayFields, FailureRow, SurvivalResult
from fastplace.network import Name
from fastplace.report import wording
from fastplace.report.view import Chart, Series, Table, View
from fastplace.request import Request
from fastplace.result import Status


class SizingRow(FailureRow):
    controllers: list[Name]
    attack: list[Name]
    lost: list[Name]
    value: float
    bound: float
    status: Status
    avg_sc: NotRequired[float]
    avg_cc: NotRequired[float]
    max_sc: NotRequired[float]
    max_cc: NotRequired[float]


class PlaceRequest(Request):
    counts: list[int] | None = None  # with a range; `controllers` is then that of the last row
    survive: float | None = None


class PlaceResult(SurvivalResult, DelayFields):
    """No placement is worth more than `bound`. The delays are there only under delay bounds."""

    _name = "place"
    _title = "Where to place the controllers"
    _since_format_2 = (*FAILURE_OPTIONS, "counts", "survive")

    parameters: PlaceRequest
    attacks: list[list[Name]]
    """Attacks that hold other placements down."""
    front: list[SizingRow]
    """With a range of controllers: a row for each number, rising. The result is the last."""

    def _question(self) -> dict[str, Any]:
        question = {key: value for key, value in super()._question().items() if key != "counts"}
        return question | {
            "controllers" if self.value is None and "survive" in question else "survive": None
        }

    def _options(self) -> dict[str, Any]:
        asked = self.parameters
        count = None if "survive" in asked else asked.get("counts", asked["controllers"])
        return super()._options() | {"controllers": count, "survive": asked.get("survive")}

    def _describe(self, view: View) -> None:
        super()._describe(view)
        if "survive" in self.parameters and self.status == Status.OPTIMAL:
            target = wording.ceiling(self.parameters["survive"])
            view.proof = f"it is proven that fewer controllers cannot guarantee {target}"
        if rows := [
            {"m": len(each["controllers"]), **each} for each in self.solution.get("front", ())
        ]:
            view.tables.insert(0, Table.of("Guarantees", rows, "m value bound status"))
            view.tables.insert(1, Table.of("Placements", rows, "m controllers attack", brief=False))
            curve = Series([each["m"] for each in rows], [each["value"] for each in rows])
            view.charts = [Chart("controllers", self._axis, [curve])]
