from typing import Any

from fastplace.report.view import View
from fastplace.result import DelayFields, SurvivalResult


class EvaluateResult(SurvivalResult, DelayFields):
    """Its `value` is what the worst of the given attacks leaves."""

    _name, _sense = "evaluate", -1
    values: list[float]
    """What each attack leaves."""

    def _options(self) -> dict[str, Any]:
        options = dict(self.parameters)
        return (
            options
            if options["attacks"][1:]
            else options | {"attack": options["attacks"][0], "attacks": None}
        )

    def _describe(self, view: View) -> None:
        super()._describe(view)
        view.proof = "the figures are exact"
        if self.parameters["attacks"] == [[]]:
            view.headline = view.headline.replace("under one attack", "and no attack")
