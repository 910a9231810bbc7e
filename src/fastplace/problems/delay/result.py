from typing import Literal

from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question
from fastplace.report import wording
from fastplace.report.view import Sentences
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

    def _bound_in_words(self, bound: float) -> str:
        return wording.length(self.network, bound, wording.Rounding.DOWN)

    def _sentences(self) -> Sentences:
        mean, worst = (
            write(self.network, self.value) for write in (wording.length, wording.longest)
        )
        outcomes = {
            "avg-sc": f"the other sites have an average one-way delay of {mean}",
            "avg-cc": f"the average one-way delay between them is {mean}",
            "max-sc": f"no site has a one-way delay above {worst}",
        }
        return Sentences(
            f"{self._with}, {outcomes[self.parameters.minimize]}", self._proof("that delay")
        )
