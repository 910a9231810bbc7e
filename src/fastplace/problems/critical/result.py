from typing import Annotated, Any, ClassVar, Literal

from fastplace.errors import FAILURE_OPTIONS
from fastplace.network import Name
from fastplace.options.question import Question, within
from fastplace.report import columns, phrases
from fastplace.report.columns import Column
from fastplace.report.view import Chart, Sentences, Series, Table, View
from fastplace.results.fields import FailureRow, proof_of_attack
from fastplace.results.result import Result, Status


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

    def _sentences(self) -> Sentences:
        asked, is_proven = self.parameters, self.status == Status.OPTIMAL
        attack = phrases.the_worst(self.network, asked, is_proven=is_proven)
        if asked.by:
            size = phrases.things(self.network, asked, asked["attack_size"])
            attack = f"the attack by {asked.by} on {size}"
        answer = f"{attack} leaves {phrases.pairs_of_sites(self.network, self.value)} connected"
        if is_proven and self.attacks[1:]:
            return Sentences(
                answer, "it is proven that no attack outside this ranking does more harm"
            )
        return Sentences(answer, proof_of_attack(self))

    def _describe(self, view: View) -> None:
        values = [each["value"] for each in self.attacks]
        view.pairs = True
        header = columns.value(-1, "connected pairs"), Column("nodes", "attack")
        view.tables = [Table.of("Attacks", self.attacks, header, len(values) > 1)]
        view.sets = [each["nodes"] for each in self.attacks]
        if len(values) > 1:
            ranking = Series(range(1, len(values) + 1), values)
            view.charts = [Chart("rank of the attack", "connected pairs", [ranking])]
