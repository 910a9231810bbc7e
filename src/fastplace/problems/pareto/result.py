from typing import ClassVar

from fastplace.errors import FAILURE_OPTIONS
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question
from fastplace.report import columns, phrases, wording
from fastplace.report.common import delay_facts
from fastplace.report.view import MOST_SITUATIONS, Chart, Sentences, Series, Situation, Table, View
from fastplace.results.fields import DelayFields, DelayRow, FailureRow, SurvivalResult
from fastplace.results.result import Status

_FRONT = (columns.AVG_SC, columns.MAX_SC, columns.MAX_CC, columns.STATUS, columns.CONTROLLERS)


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

    def _sentences(self) -> Sentences:
        count, outcome = len(self.front), self._outcome(self.value)
        answer = (
            f"{count:,} placements trade survival against delay; the safest has "
            f"{phrases.controllers_at(self.controllers)}, and {outcome}"
        )
        if count == 1:
            answer = f"one placement is best for both survival and delay: {self._with}, {outcome}"
        elif self.front[-1]["value"] == self.value:
            answer = f"{count:,} placements differ only in their delays: with each, {outcome}"
        if self.status == Status.OPTIMAL:
            return Sentences(answer, "it is proven that no placement outside this front is better")
        return Sentences(answer, self._proof_of_guarantee())

    def _situation(self, number: int, point: FrontPoint) -> Situation:
        title = f"placement {number:,} of {len(self.front):,}"
        placed = phrases.controllers_at(point["controllers"])
        facts = [
            ("controllers", wording.some(point["controllers"])),
            ("attack", wording.some(point["attack"])),
        ]
        return Situation.under(title, point["controllers"], point["attack"])._replace(
            answer=f"{title} has {placed}, and {self._outcome(point['value'])}",
            facts=facts + delay_facts(self.network, point),
        )

    def _describe(self, view: View) -> None:
        view.showing = f"The map shows placement 1 of {len(self.front):,}."
        clickable = enumerate(self.front[:MOST_SITUATIONS], 1)
        shown = view.add_situations(self._situation(*each) for each in clickable)
        table = Table.of("Front", self.front, (columns.value(1, self._axis), *_FRONT))
        view.tables = [table._replace(situations=shown, is_common=True)]
        values, *delays = ([row[index] for row in table.rows] for index in range(4))
        for column, across in ((columns.AVG_SC, delays[0]), (columns.MAX_CC, delays[2])):
            points = Series(across, values, "placements", "points", situations=shown)
            if self.front[1:]:
                view.charts.append(Chart(column.title(self.network), self._axis, [points]))
