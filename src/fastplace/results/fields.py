"""The fields and the wording that the results of several problems share."""

from typing import Any, TypedDict

from fastplace.network import Name
from fastplace.report import phrases
from fastplace.results.result import Result, Status


class DelayFields:
    """The delays of a placement in the intact network. None where there are no lengths."""

    avg_sc: float | None
    """From a node without a controller to its nearest one, on average."""
    avg_cc: float | None
    """Between two controllers, on average."""
    max_sc: float | None
    """From any node to its nearest controller, at most."""
    max_cc: float | None
    """Between two controllers, at most."""


class FailureRow(TypedDict, total=False):
    """What a row gains from the failure model. `SurvivalResult` explains each."""

    no_quorum: list[Name]
    quorum_delay: float | None
    groups: list[str]
    disasters: list[dict[str, float]]
    cut_copies: list[list[Any]]


class DelayRow(TypedDict):
    """A placement with its delays, as a row of a table."""

    controllers: list[Name]
    avg_sc: float
    avg_cc: float
    max_sc: float
    max_cc: float


class PlacementResult(Result):
    """A result that places controllers."""

    _choice = "placement"
    controllers: list[Name]
    """The nodes that hold a controller."""

    @property
    def _with(self) -> str:
        """How a sentence about the placement opens."""
        return phrases.with_controllers(self.controllers, self.parameters)


class SurvivalResult(PlacementResult):
    """A result that has controllers and the worst attack on them."""

    _quantity = "survivors"
    _guarantees = True
    attack: list[Name]
    """The nodes and links that the worst attack takes."""
    lost: list[Name]
    """The nodes that it cuts off, besides those."""
    no_quorum: list[Name]
    """Under a quorum: those of them that still reach a controller."""
    quorum_delay: float | None
    """Under a quorum: the delay from the worst leader to the last controller that it needs."""
    groups: list[str]
    """With risk groups: those that the attack takes."""
    disasters: list[dict[str, float]]
    """With a disaster radius: the centres, as `lat` and `lon`, or `x` and `y`."""
    cut_copies: list[list[Any]]
    """Where some of unequal parallel links are cut: [source, target, which of them from 1]."""

    @property
    def _proven(self) -> bool:
        """Whether no attack is worse than the one that is shown."""
        return self.status != (Status.ESTIMATE if self._sense > 0 else Status.FEASIBLE)

    @property
    def _axis(self) -> str:
        return phrases.guaranteed(self.network, self.parameters)

    def _outcome(self, value: Any) -> str:
        """What a value means, as a clause."""
        worst = phrases.the_worst(self.network, self.parameters, is_proven=self._proven)
        return f"{phrases.under_control(self.network, value, self.parameters)} after {worst}"

    def _proof_of_guarantee(self) -> str:
        claim, choice = "it is proven that no such attack does more harm", self._choice
        if self.status == Status.OPTIMAL:
            return f"{claim}, and that no {choice} does better"
        doubt = f"{claim}, but a better {choice} may exist"
        if self.status == Status.ESTIMATE:
            doubt = "the worst attack is not proven, so less may survive"
        if not self.bound:
            return doubt
        rest = f"; no {choice}" if self.status == Status.ESTIMATE else ", though none"
        return f"{doubt}{rest} keeps more than {self._bound_in_words(self.bound)}"


def proof_of_attack(result: Result) -> str:
    if result.status == Status.OPTIMAL:
        return "it is proven that no such attack does more harm"
    if not result.bound:
        return "a worse attack may exist"
    least = result._bound_in_words(result.bound)
    return f"a worse attack may exist, but none leaves less than {least}"
