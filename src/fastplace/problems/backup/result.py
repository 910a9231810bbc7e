from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, TypedDict

from fastplace.errors import FAILURE_OPTIONS, counted
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question, within
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.view import Chart, Series, Table, View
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
        return f"surviving {wording.counted_as(self.network, self.parameters)}"

    def _describe(self, view: View) -> None:
        asked = self.parameters
        rows = [{"count": len(each["backups"]), **each} for each in self.front]
        how = f"on average over {counted(len(asked['attacks']), 'attack')}"
        if asked["aggregate"] != "avg":
            how = f"under {wording.the_worst(self.network, asked)}"
        backups = counted(len(self.backups), "backup")
        left = wording.survivors(self.network, self.value, asked["measure"])
        view.headline = f"{left} with {self._placed} and {backups}, {how}"
        kept = wording.under_control(self.network, self.value, asked["measure"])
        view.answer = f"{self._with}, and {backups}, {kept} {how}"
        shown = (
            Column("count"),
            columns.value(1),
            columns.STATUS,
            columns.CONTROLLERS,
            Column("backups"),
        )
        view.tables = [
            Table.of("Backups", rows, shown, len(rows) > 1),
            Table.of(
                "Primary placements",
                self.placements,
                (columns.AVG_SC, columns.CONTROLLERS),
                brief=False,
            ),
        ]
        if len(rows) > 1:
            view.charts = [Chart("backups", self._axis, [Series.of(rows, "count")])]
