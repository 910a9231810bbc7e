from typing import Literal

from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question
from fastplace.report import wording
from fastplace.report.view import View
from fastplace.results.fields import DelayFields, PlacementResult

Goal = Literal["avg-sc", "avg-cc", "max-sc"]


class DelayQuestion(Question):
    """Which delay to minimise, and within which bounds."""

    minimize: Goal
    bounds: DelayBounds


class DelayResult(PlacementResult, DelayFields):
    """Its `value` is the delay that was minimised."""

    _name, _sense = "delay", -1
    _title = "Controllers for the least delay"
    _quantity = "delay"

    parameters: DelayQuestion

    def _describe(self, view: View) -> None:
        goal = wording.DELAY_NAMES[self.parameters["minimize"].replace("-", "_")]
        write = wording.longest if self.parameters["minimize"] == "max-sc" else wording.length
        least = write(self.network, self.value)
        view.headline = f"{goal} {least} with {self._placed}"
        view.answer = f"{self._with}, the {goal} is {least}"
