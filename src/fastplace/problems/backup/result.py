from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, TypedDict

from fastplace.errors import FAILURE_OPTIONS, counted
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question, within
from fastplace.report import columns, phrases
from fastplace.report.columns import Column
from fastplace.report.view import Chart, Sentences, Series, Table, View
from fastplace.results.fields import DelayFields, FailureRow, PlacementResult
from fastplace.results.result import Status

Aggregate = Literal["avg", "worst"]
PrimaryChoice = Literal["best", "all"]


class PrimaryPlacement(TypedDict):
    """One of the best placements of the primaries."""

    controllers: list[Name]
    avg_sc: float | None


class BackupRow(FailureRow):
    """The best backups for one number of them."""

    controllers: list[Name]
    backups: list[Name]
    value: float
    bound: float | None
    status: Status


class BackupQuestion(Question):
    """How the primaries are chosen, how many backups follow, and how the attacks count."""

    aggregate: Aggregate
    bounds: DelayBounds
    primaries: PrimaryChoice
    backups: Sequence[int] = ()
    top: Annotated[int, within(1, 10_000)] | None = None
    attack_weights: Sequence[float] = ()


class BackupResult(PlacementResult, DelayFields):
    """Its `controllers` and delays are the primaries'. Here `avg_sc` is over all nodes."""

    _name = "backup"
    _unanswered: ClassVar = {"controllers": [], "backups": [], "front": []}
    _title = "Primary and backup controllers"
    _quantity = "survivors"
    _averaged = "all sites"
    _since_format_2 = (*FAILURE_OPTIONS, "target")

    parameters: BackupQuestion
    backups: list[Name]
    """The nodes that hold a backup."""
    placement_count: int
    """How many placements of the primaries were found."""
    placements: list[PrimaryPlacement]
    """The first 100 of them, by rising average delay to controller."""
    front: list[BackupRow]
    """A row for each number of backups. The result is the last."""

    def _question(self) -> dict[str, Any]:
        return super()._question() | {"attack_size": None}

    def _options(self) -> dict[str, Any]:
        size = self.parameters.attack_size
        listed = None if size else self.parameters.attacks
        return super()._options() | {"attack_size": size, "attacks": listed, "attack_weights": None}

    @property
    def _axis(self) -> str:
        return f"surviving {phrases.counted_as(self.network, self.parameters)}"

    def _sentences(self) -> Sentences:
        asked, count = self.parameters, len(self.parameters["attacks"])
        spare = "no backup"
        if self.backups[phrases.MOST_NAMED :]:
            spare = counted(len(self.backups), "backup")
        elif self.backups:
            noun = "backups" if self.backups[1:] else "a backup"
            spare = f"{noun} at {phrases.named(self.backups, 'site')}"
        when = f"on average over {count:,} attacks"
        if asked.aggregate != "avg" or count == 1:
            when = f"after {phrases.the_worst(self.network, asked)}"
        kept = phrases.under_control(self.network, self.value, asked)
        answer = f"with {phrases.controllers_at(self.controllers)}, and {spare}, {kept} {when}"
        return Sentences(answer, self._proof("that figure"))

    def _describe(self, view: View) -> None:
        if self.parameters.quorum != 1:
            view.facts.append(("quorum", phrases.quorum_rule(self.parameters)))
        rows = [{"count": len(each["backups"]), **each} for each in self.front]
        average = columns.delay("avg_sc", "average delay over all sites")
        shown = (
            Column("count", "backups"),
            columns.value(1, self._axis),
            columns.STATUS,
            columns.CONTROLLERS,
            Column("backups", "backup sites"),
        )
        view.tables = [
            Table.of("Backups", rows, shown, len(rows) > 1),
            Table.of(
                "Primary placements", self.placements, (average, columns.CONTROLLERS), brief=False
            ),
        ]
        if len(rows) > 1:
            view.charts = [Chart("backups", self._axis, [Series.of(rows, "count")])]
