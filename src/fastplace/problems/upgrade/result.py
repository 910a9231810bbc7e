from typing import Annotated, ClassVar, Literal, NotRequired, TypedDict

from fastplace.errors import counted
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question, within
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.view import BLUE, GREEN, SKY, Chart, Sentences, Series, Stroke, Table, View
from fastplace.report.wording import Rounding
from fastplace.results.fields import PlacementResult
from fastplace.results.result import Status

Redundancy = Literal["none", "controller", "path"]


class Upgrade(TypedDict):
    """A link with its level of upgrade."""

    link: list[Name]
    level: int


class Route(TypedDict):
    """The paths of one node to its controllers."""

    node: Name
    primary: list[Name]
    backup: list[Name] | None
    primary_availability: float
    backup_availability: NotRequired[float]


class UpgradeRow(TypedDict):
    """The cheapest upgrade for one number of controllers."""

    count: int
    value: float | None
    bound: float | None
    status: Status
    message: NotRequired[str]  # in place of the fields below, where there is no plan
    controllers: NotRequired[list[Name]]
    upgrades: NotRequired[list[Upgrade]]
    routes: NotRequired[list[Route]]
    spine: NotRequired[list[list[Name]]]


class UpgradeQuestion(Question):
    """The paths that each node needs, their availabilities, and what an upgrade does."""

    redundancy: Redundancy
    levels: Annotated[int, within(1, 30)]
    reduction: float
    primary: float
    backup: float
    mttr: float  # hours
    cut_distance: float  # km
    bounds: DelayBounds


class UpgradeResult(PlacementResult):
    """Its `value` is the cost of the upgrades."""

    _name, _sense = "upgrade", -1
    _unanswered: ClassVar = {"controllers": [], "upgrades": [], "routes": [], "spine": []}
    _title = "Links to upgrade"
    _quantity = "cost"
    _choice = "plan"

    parameters: UpgradeQuestion
    upgrades: list[Upgrade]
    """The links to upgrade, each with its level."""
    routes: list[Route]
    """The paths of each node that has no controller."""
    spine: list[list[Name]]
    """The links of a tree through the upgraded ones."""
    front: list[UpgradeRow]
    """Only for a range of controller counts: the plan for each. The result is the cheapest."""

    def _sentences(self) -> Sentences:
        need = "no upgrade"
        if self.upgrades:
            links = counted(len(self.upgrades), "link")
            need = f"an upgrade of {links}, at a cost of {wording.ceiling(self.value)}"
        return Sentences(
            f"{self._with}, the availability targets need {need}", self._proof("the cost")
        )

    def _describe(self, view: View) -> None:
        front, ends = (
            self.solution.get("front", ()),
            (columns.name("source"), columns.name("target")),
        )
        view.has_assignment = True
        paths = (
            columns.SITE,
            Column("primary"),
            Column("primary_availability", rounding=Rounding.DOWN),
            Column("backup"),
            Column("backup_availability", rounding=Rounding.DOWN),
        )
        claims = (
            Column("count", "controllers"),
            columns.value(-1, "cost"),
            columns.bound(-1),
            columns.STATUS,
        )
        upgrades = [[*each["link"], each["level"]] for each in self.upgrades]
        view.tables = [
            Table("Upgrades", (*ends, Column("level")), upgrades),
            Table.of("Cost by number of controllers", front, claims),
            Table.of("Routes", self.routes, paths, brief=False),
            Table("Spine", ends, self.spine, brief=False),
        ]
        if front:
            view.charts = [Chart("controllers", "upgrade cost", [Series.of(front, "count")])]
        view.link_marks = [(link, {"spine": True}) for link in self.spine]
        view.link_marks += [(each["link"], {"level": each["level"]}) for each in self.upgrades]
        levels = {frozenset(each["link"]): each["level"] for each in self.upgrades}
        bare = [link for link in self.spine if frozenset(link) not in levels]
        view.strokes.append(Stroke("spine, not upgraded", bare, "#555555", 1.5, dashed=True))
        for level in sorted(set(levels.values())):
            pairs = [each["link"] for each in self.upgrades if each["level"] == level]
            colour = (SKY, BLUE, GREEN, "#000000")[min(level, 4) - 1]
            width = level / max(4, *levels.values())
            view.strokes.append(Stroke(f"level {level}", pairs, colour, 1 + 4.5 * width))
