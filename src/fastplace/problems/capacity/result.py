from typing import Annotated, ClassVar, TypedDict

from fastplace.errors import amount, printable
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question, within
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.view import BLUE, ORANGE, Stroke, Table, View
from fastplace.report.wording import Rounding
from fastplace.results.fields import PlacementResult

_DRAWN_BACKUPS = 200  # on more nodes, their lines would hide the map


class NodeSites(TypedDict):
    """The sites of one node, the primary first."""

    node: Name
    sites: list[Name]  # the primary, then the backups


class Statistics(TypedDict):
    """The spread of some loads or delays."""

    min: float
    max: float
    mean: float
    deviation: float


class CapacityQuestion(Question):
    """The backups of each node, the weight of delay, and values for the nodes that have none."""

    backups: Annotated[int, within(0, 100)]
    failure_probability: float
    delay_weight: Annotated[float, amount]
    load: float | None
    capacity: float | None
    cost: float | None
    bounds: DelayBounds


class CapacityResult(PlacementResult):
    """Its `value` is the cost of the sites and of the delay."""

    _name, _sense = "capacity", -1
    _unanswered: ClassVar = {"controllers": [], "assignments": []}
    _title = "Controllers of limited capacity"
    _quantity = "cost"
    _choice = "plan"

    parameters: CapacityQuestion
    assignments: list[NodeSites]
    """The sites that serve each node."""
    loads: list[float]
    """The load on each of the controllers."""
    load_statistics: Statistics
    """Of those loads."""
    delay_statistics: list[Statistics]
    """Of the delays to the primary sites, and then to each level of backups."""

    def _describe(self, view: View) -> None:
        cost = wording.ceiling(self.value)
        view.headline = f"cost {cost} with {self._placed}"
        view.answer = f"{self._placed} carry the load, at a cost of {cost} for sites and delay"
        view.has_assignment = True
        levels = ["primary", *(f"backup_{n + 1}" for n in range(self.parameters["backups"]))]
        rows = [[each["node"], *each["sites"]] for each in self.assignments]
        names = ["load", *(f"{name} delay" for name in levels)]
        figures = zip(names, [self.load_statistics, *self.delay_statistics], strict=True)
        statistics = [{"of": name, **each} for name, each in figures]
        loads = [list(each) for each in zip(self.controllers, self.loads, strict=True)]
        summary = (
            *columns.plain("of", "min"),
            Column("max", rounding=Rounding.UP),
            *columns.plain("mean", "deviation"),
        )
        view.tables = [
            Table("Assignments", columns.plain("node", *levels), rows, brief=False),
            Table.of("Statistics", statistics, summary),
            Table("Loads", columns.plain("controller", "load"), loads, brief=False),
        ]
        view.node_marks = [
            (node, {f"site_{level}": printable(site) for level, site in enumerate(sites)})
            for node, *sites in rows
        ]
        drawn = len(levels) if len(rows) <= _DRAWN_BACKUPS else 1
        for level, label, colour in ((1, "first backup", ORANGE), (0, "primary", BLUE)):
            pairs = [(row[0], row[level + 1]) for row in rows if level < drawn]
            stroke = Stroke(f"{label} assignment", pairs, colour, 1.2 - 0.5 * level)
            view.strokes.append(stroke._replace(dashed=level > 0, routed=False))
