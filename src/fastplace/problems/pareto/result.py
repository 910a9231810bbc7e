from typing import ClassVar

from fastplace.errors import FAILURE_OPTIONS, counted
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question
from fastplace.report import columns, wording
from fastplace.report.view import Chart, Series, Table, View
from fastplace.results.fields import DelayFields, DelayRow, FailureRow, SurvivalResult
from fastplace.results.result import Status

_FRONT = (
    columns.value(1),
    columns.AVG_SC,
    columns.MAX_SC,
    columns.MAX_CC,
    columns.STATUS,
    columns.CONTROLLERS,
)


class FrontPoint(DelayRow, FailureRow):
    """One placement of the front."""

    attack: list[Name]
    value: float
    status: Status


class ParetoQuestion(Question):
    """The number of controllers, the size of an attack, and the delay bounds."""

    bounds: DelayBounds


class ParetoResult(SurvivalResult, DelayFields):
    """Its own fields are those of the front's first point. Optimal means a whole front."""

    _name = "pareto"
    _unanswered: ClassVar = {"controllers": [], "front": []}
    _title = "Survival against delay"
    _since_format_2 = (*FAILURE_OPTIONS, "target")
    parameters: ParetoQuestion
    front: list[FrontPoint]
    """The placements that no other beats, by falling value."""

    def _describe(self, view: View) -> None:
        measure = self.parameters["measure"]
        most = wording.survivors(self.network, self.value, measure)
        view.headline = f"{counted(len(self.front), 'placement')} on the front, with up to {most}"
        best = wording.controllers_at(self.controllers)
        view.answer = (
            f"of {counted(len(self.front), 'placement')} that trade survival against delay, "
            f"the safest has {best}: {self._outcome}"
        )
        if len({each["value"] for each in self.front}) == 1:
            view.answer = f"with {best}, {self._outcome}"
            if others := len(self.front) - 1:
                view.answer += (
                    f"; {counted(others, 'other placement')} do as well, with other delays"
                )
        if self.status == Status.OPTIMAL:
            view.proof = "it is proven that no other placement beats any of them"
        view.remark = "The safest placement is shown."
        view.tables = [Table.of("Front", self.front, _FRONT)]
        if len(self.front) > 1:
            values, delays, _, apart, *_ = zip(*view.tables[0].rows, strict=True)
            points = Series(delays, values, columns.MAX_CC.title(self.network), shades=apart)
            view.charts = [Chart(columns.AVG_SC.title(self.network), self._axis, [points])]
