from fastplace.errors import FAILURE_OPTIONS, counted
from fastplace.fields import DelayFields, DelayRow, FailureRow, SurvivalResult
from fastplace.network import Name
from fastplace.report import wording
from fastplace.report.view import Chart, Series, Table, View
from fastplace.result import Status


class FrontPoint(DelayRow, FailureRow):
    attack: list[Name]
    value: float
    status: Status


class ParetoResult(SurvivalResult, DelayFields):
    """Its own fields are those of the front's first point. Optimal means a whole front."""

    _name = "pareto"
    _title = "Survival against delay"
    _since_format_2 = (*FAILURE_OPTIONS, "target")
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
        view.tables = [
            Table.of("Front", self.front, "value avg_sc max_sc max_cc status controllers")
        ]
        if len(self.front) > 1:
            values, delays, _, apart, *_ = zip(*view.tables[0].rows, strict=True)
            points = Series(delays, values, wording.axis(self.network, "max_cc"), shades=apart)
            view.charts = [Chart(wording.axis(self.network, "avg_sc"), self._axis, [points])]
