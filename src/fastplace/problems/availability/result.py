from typing import Any, ClassVar, Literal, TypedDict

from fastplace.errors import counted
from fastplace.network import Link, Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.view import Rows, Shading, Table, View
from fastplace.report.wording import Rounding
from fastplace.results.fields import DelayFields, PlacementResult
from fastplace.results.result import Status

Aggregate = Literal["worst", "avg"]
_SHOWN = 10


class NodeDowntime(TypedDict):
    """The interval of one node's unavailability."""

    node: Name
    unavailability: float  # equal to high, which is the safe side
    low: float
    high: float
    minutes: float  # a year


class Cause(TypedDict):
    """Things that fail together, with their share of all downtime."""

    failed: list[Name]
    share: float


def _row(each: NodeDowntime) -> list[Any]:
    nines = wording.nines(each["high"]) if each["high"] else None
    return [each["node"], nines, each["minutes"], each["high"], each["low"], each["high"]]


class AvailabilityQuestion(Question):
    """The controllers are `at` some nodes, or so many `controllers` are placed."""

    aggregate: Aggregate
    bounds: DelayBounds


class AvailabilityResult(PlacementResult, DelayFields):
    """Its `value` is the worst or the mean unavailability, at the high end of its interval."""

    _name, _sense = "availability", -1
    _unanswered: ClassVar = {"controllers": [], "nodes": [], "causes": []}
    _title = "Time without control"
    _quantity = "unavailability"
    _since_format_2 = ("aggregate",)

    parameters: AvailabilityQuestion
    nodes: list[NodeDowntime]
    """Every node, the worst first. Its unavailability is proven to lie from `low` to `high`."""
    worst: list[float]
    """The low and high ends of the worst unavailability, over the nodes of positive weight."""
    mean: list[float]
    """The same for the weighted mean."""
    causes: list[Cause]
    """Joint failures. A share is its probability times the weight lost, over all downtime."""
    rates: dict[str, Any]
    """The chance of being down that was assumed: for `nodes`, `links` and `groups`."""
    quorum_delay: float | None
    """Under a quorum: the delay from the worst leader to the last controller that it needs."""

    def _options(self) -> dict[str, Any]:
        return super()._options() | {"group_availability": None}

    def _assumed(self) -> str:
        asked, network = self.parameters, self.network
        parts = [f"one cut a year in {asked['cut_distance']:g} km, repaired in {asked['mttr']:g} h"]
        if network.availability is not None:
            parts[0] = f"links as the file says, and otherwise {parts[0]}"
        if network.direct:
            parts[0] = "the network between the sites never fails"
        usual = f"are up {100 * asked.node_availability:.12g}% of the time"
        parts.append(f"nodes {'never fail' if asked.node_availability == 1 else usual}")
        if network.node_availability:
            parts[-1] += ", unless the file says otherwise"
        if groups := self.rates["groups"]:
            parts.append(f"{counted(len(groups), 'risk group')} can fail")
        return "; ".join([*parts, "all failures are independent"])

    def _describe(self, view: View) -> None:
        worst = self.parameters["aggregate"] == "worst"
        site, span = ("worst", self.worst) if worst else ("average", self.mean)
        placed = self._placed + wording.a_quorum(self.parameters)
        outcome = f"the {site} site is without control for {wording.yearly(*span)}"
        view.headline = f"{outcome}, with {placed}"
        view.answer = f"{self._with}, {outcome}"
        if self.status == Status.ESTIMATE:
            view.proof = "the downtimes are proven to lie in their intervals; time may narrow them"
        elif "at" in self.parameters:
            view.proof = "the figures are exact, for the assumed failure rates"
        elif self.status == Status.FEASIBLE:
            view.proof = "the figures are exact for this placement, but a better one may exist"
        label, other = ("mean", self.mean) if worst else ("worst", self.worst)
        view.facts += [(label, wording.yearly(*other)), ("assumed", self._assumed())]
        header = (
            *columns.plain("node", "nines"),
            Column("minutes a year", rounding=Rounding.UP, is_rough=True),
            Column("unavailability", rounding=Rounding.UP, is_rough=True),
            Column("low", rounding=Rounding.DOWN, is_rough=True),
            Column("high", rounding=Rounding.UP, is_rough=True),
        )
        rows = Rows(self.nodes, _row)
        top = [row[:3] for row in rows[:_SHOWN]]
        shares = []
        for cause in self.causes:
            failed = [Link(*each) if isinstance(each, list) else each for each in cause["failed"]]
            shares.append([f"{cause['share']:.1%}", failed])
        view.tables = [
            Table("All sites", header, rows, brief=False),
            Table("The worst sites", header[:3], top),
            Table("Main causes", columns.plain("share of all downtime", "failed together"), shares),
        ]
        nines = Rows(self.nodes, lambda each: (each["node"], min(wording.nines(each["high"]), 9)))
        view.shading = Shading("nines", nines)
        view.node_marks = Rows(
            self.nodes, lambda each: (each["node"], {"unavailability": each["high"]})
        )
