from fastplace.report import wording
from fastplace.report.view import View
from fastplace.result import DelayFields, PlacementResult


class DelayResult(PlacementResult, DelayFields):
    """Its `value` is the delay that was minimised."""

    _name, _sense = "delay", -1

    def _describe(self, view: View) -> None:
        goal = wording.DELAY_NAMES[self.parameters["minimize"].replace("-", "_")]
        view.headline = (
            f"{goal} delay {wording.length(self.network, self.value)} with {self._placed}"
        )
