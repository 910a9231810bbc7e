from typing import Annotated, Any, ClassVar, Literal

from fastplace.errors import FAILURE_OPTIONS
from fastplace.network import Name
from fastplace.options.question import Question, within
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.view import Chart, Series, Table, View
from fastplace.results.fields import FailureRow
from fastplace.results.result import Result


class RankedAttack(FailureRow):
    """An attack with the pairs that it leaves connected."""

    nodes: list[Name]
    value: float


Centrality = Literal["degree", "closeness", "betweenness"]


class CriticalQuestion(Question):
    """How many attacks to rank, or the centrality that gives the one attack."""

    top: Annotated[int, within(1, 10_000)]
    by: Centrality | None


class CriticalResult(Result):
    """Its `value` is the number of pairs that stay connected."""

    _name, _sense = "critical", -1
    _unanswered: ClassVar = {"attack": [], "attacks": []}
    _title = "The critical nodes"
    _quantity = "connected pairs"
    _since_format_2 = (*FAILURE_OPTIONS, "target")

    parameters: CriticalQuestion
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
        weighted = "weighted " if "weight" in self.network.node_data else ""
        view.answer = (
            f"{worst} leaves {wording.show(self.value)} {weighted}pairs of sites connected"
        )
        view.pairs = True
        if self.status != "optimal" or len(values) == 1:
            view.proof = wording.attack_proof(self.status == "optimal", self.bound)
        else:
            view.proof = "it is proven that no attack outside this ranking leaves less"
        view.tables = [
            Table.of("Attacks", self.attacks, (columns.value(-1), Column("nodes")), len(values) > 1)
        ]
        view.sets = [each["nodes"] for each in self.attacks]
        if len(values) > 1:
            ranking = Series(range(1, len(values) + 1), values)
            view.charts = [Chart("rank of the attack", "connected pairs", [ranking])]
