from fastplace.report import wording
from fastplace.report.view import View
from fastplace.result import DelayFields, PlacementResult


class DelayResult(PlacementResult, DelayFields):
    """Its `value` is the delay that was minimised."""

    _name, _sense = "delay", -1
    _title = "Controllers for the least delay"
    _quantity = "delay"

    def _describe(self, view: View) -> None:
        goal = wording.DELAY_NAMES[self.parameters["minimize"].replace("-", "_")]
        least = wording.length(self.network, self.value)
        view.headline = f"{goal} {least} with {self._placed}"
        view.answer = f"{self._with}, the {goal} is {least}"
