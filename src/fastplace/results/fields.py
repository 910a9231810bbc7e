"""The fields and the wording that the results of several problems share."""

from typing import Any, TypedDict

from fastplace.errors import counted
from fastplace.network import Name
from fastplace.report import wording
from fastplace.report.view import View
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
    def _placed(self) -> str:
        return counted(len(self.controllers), "controller")

    @property
    def _with(self) -> str:
        """How the plain answer starts."""
        quorum = wording.a_quorum(self.parameters)
        return f"with {wording.controllers_at(self.controllers)}{',' if quorum else ''}{quorum}"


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
        return wording.guaranteed(self.network, self.parameters)

    @property
    def _outcome(self) -> str:
        """How the plain answer ends."""
        left = wording.under_control(self.network, self.value, self.parameters["measure"])
        return f"{left} after {wording.the_worst(self.network, self.parameters, self._proven)}"

    def _proof(self) -> str:
        if self.value is None or self._sense < 0 or self.status == Status.ESTIMATE:
            return super()._proof()
        claim = wording.attack_proof(True, None)
        if self.status == Status.OPTIMAL:
            return f"{claim}, and that no {self._choice} does better"
        most = f", though none is above {wording.ceiling(self.bound)}" if self.bound else ""
        return f"{claim}, but a better {self._choice} may exist{most}"

    def _describe(self, view: View) -> None:
        left = wording.survivors(self.network, self.value, self.parameters["measure"])
        worst = wording.the_worst(self.network, self.parameters, self._proven)
        view.headline = (
            f"{left} with {self._placed}{wording.a_quorum(self.parameters)}, under {worst}"
        )
        view.answer = f"{self._with}, {self._outcome}"
