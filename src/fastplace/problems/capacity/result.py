import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, TypedDict

from fastplace.arrays import number, numbers
from fastplace.errors import amount, printable
from fastplace.network import Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question, within
from fastplace.report import columns, phrases, wording
from fastplace.report.columns import Column
from fastplace.report.view import BLUE, ORANGE, Sentences, Stroke, Table, View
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
    _quantity = "score"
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

    def _of_controllers(self, attribute: str) -> list[Any]:
        """Each one's own value, or else that of the option. None if there is neither."""
        own = self.network.column(attribute)[self.network.indices(self.controllers)]
        return [self.parameters[attribute] if each is None else each for each in numbers(own)]

    @property
    def _site_cost(self) -> float | None:
        costs = self._of_controllers("cost")
        return None if None in costs else number(math.fsum(costs))

    def _sentences(self) -> Sentences:
        carry = "carry" if self.controllers[1:] else "carries"
        answer = f"{phrases.controllers_at(self.controllers)} {carry} the load"
        if self._site_cost is not None:
            answer = f"{answer}, at a cost of {wording.ceiling(self._site_cost)}"
        return Sentences(answer, self._proof("the score"))

    def _loads(self) -> Table:
        capacities, costs = map(self._of_controllers, ("capacity", "cost"))
        rows = [
            [site, load, capacity, load / capacity if capacity else None, cost]
            for site, load, capacity, cost in zip(
                self.controllers, self.loads, capacities, costs, strict=True
            )
        ]
        header = (
            columns.name("controller"),
            *columns.plain("load", "capacity"),
            Column("utilization", rounding=Rounding.UP, is_share=True),
            replace(columns.COST, for_people=self._site_cost is not None),
        )
        total = ["total", math.fsum(self.loads), math.fsum(capacities), None, self._site_cost]
        return Table("Load on each controller", header, rows, key="controllers", total=total)

    def _delays(self) -> Table:
        ranks = ["primary", *(f"backup {n + 1}" for n in range(self.parameters.backups))]
        rows = [
            {"to": rank, **each} for rank, each in zip(ranks, self.delay_statistics, strict=True)
        ]
        header = (
            Column("to"),
            columns.delay("min", "least"),
            columns.delay("max", "worst", Rounding.UP),
            *map(columns.delay, ("mean", "deviation")),
        )
        return Table.of("One-way delays", rows, header)._replace(key="delays")

    def _describe(self, view: View) -> None:
        score = "which weighs the cost of the sites against the delay, and has no unit"
        view.facts.append(("score", f"{wording.ceiling(self.value)}, {score}"))
        view.has_assignment = True
        levels = ["primary", *(f"backup_{n + 1}" for n in range(self.parameters["backups"]))]
        rows = [[each["node"], *each["sites"]] for each in self.assignments]
        header = columns.SITE, *map(columns.name, levels)
        view.tables = [
            Table("Assignments", header, rows, brief=False),
            self._loads(),
            self._delays(),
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
