from typing import Annotated, Any, Literal

from fastplace.errors import FAILURE_OPTIONS
from fastplace.fields import FailureRow
from fastplace.network import Name
from fastplace.report import wording
from fastplace.report.view import Chart, Series, Table, View
from fastplace.request import Request, within
from fastplace.result import Result


class RankedAttack(FailureRow):
    nodes: list[Name]
    value: float


Centrality = Literal["degree", "closeness", "betweenness"]


class CriticalRequest(Request):
    top: Annotated[int, within(1, 10_000)]
    by: Centrality | None


class CriticalResult(Result):
    """Its `value` is the number of pairs that stay connected."""

    _name, _sense = "critical", -1
    _title = "The critical nodes"
    _quantity = "connected pairs"
    _since_format_2 = (*FAILURE_OPTIONS, "target")

    parameters: CriticalRequest
    attack: list[Name]
    """The best attack."""
    attacks: list[RankedAttack]
    """The best distinct attacks, in order."""
    groups: list[str]
    """With risk groups: those that the best attack takes."""
    disasters: list[dict[str, float]]
    """With a disaster radius: the centres of its disks."""

    def _question(self) -> dict[str, Any]:
        return super()._question() | {"by": None}

    def _options(self) -> dict[str, Any]:
        return super()._options() | {"by": self.parameters["by"]}

    def _describe(self, view: View) -> None:
        values = [each["value"] for each in self.attacks]
        attack = wording.an_attack(self.network, self.parameters)
        view.headline = f"{wording.show(self.value)} connected pairs are left by an {attack}"
        worst = wording.the_worst(self.network, self.parameters, self.status == "optimal")
        weighted = "weighted " * ("weight" in self.network.node_data)
        view.answer = (
            f"{worst} leaves {wording.show(self.value)} {weighted}pairs of sites connected"
        )
        view.pairs = True
        if self.status != "optimal" or len(values) == 1:
            view.proof = wording.attack_proof(self.status == "optimal", self.bound)
        else:
            view.proof = "it is proven that no attack outside this ranking leaves less"
        view.tables = [Table.of("Attacks", self.attacks, "value nodes", len(values) > 1)]
        view.sets = [each["nodes"] for each in self.attacks]
        if len(values) > 1:
            ranking = Series(range(1, len(values) + 1), values)
            view.charts = [Chart("rank of the attack", "connected pairs", [ranking])]
