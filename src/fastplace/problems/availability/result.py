from typing import Any, ClassVar, Literal, TypedDict

from fastplace.errors import counted
from fastplace.network import Link, Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import Question
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.view import Rows, Sentences, Shading, Table, View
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


def _causes(title: str, whole: str, causes: list[Cause], key: str) -> Table:
    rows = [
        [
            each["share"],
            [Link(*part) if isinstance(part, list) else part for part in each["failed"]],
        ]
        for each in causes
    ]
    header = (
        Column("share", f"share of {whole}", is_share=True),
        Column("failed", "what fails at once"),
    )
    return Table(title, header, rows, key=key)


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
    worst_causes: list[Cause]
    """Those that cut off the worst node of positive weight, with their shares of its downtime."""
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

    def _sentences(self) -> Sentences:
        if self.parameters.aggregate == "worst":
            site, span = f"the worst site, {wording.name_of(self._worst_site)},", self.worst
        else:
            site, span = "the average site", self.mean
        answer = f"{self._with}, {site} is without control for {wording.yearly(*span)}"
        if self.status == Status.ESTIMATE:
            return Sentences(
                answer, "each downtime is proven to lie in its interval, but is not exact"
            )
        if self.parameters.at:
            return Sentences(answer, "the figures are exact, for the assumed failure rates")
        return Sentences(answer, self._proof("that downtime"))

    def _bound_in_words(self, bound: float) -> str:
        return f"{wording.figure(525_600 * bound, Rounding.DOWN, rough=True)} minutes a year"

    @property
    def _worst_site(self) -> Name:
        weight = self.network.column("weight")
        return next(each["node"] for each in self.nodes if weight[self.network.index(each["node"])])

    def _describe(self, view: View) -> None:
        worst = self.parameters["aggregate"] == "worst"
        label, other = ("average site", self.mean) if worst else ("worst site", self.worst)
        view.facts += [(label, wording.yearly(*other)), ("assumed", self._assumed())]
        header = (
            columns.SITE,
            Column("nines"),
            Column("minutes a year", rounding=Rounding.UP, is_rough=True),
            Column("unavailability", rounding=Rounding.UP, is_rough=True),
            Column("low", rounding=Rounding.DOWN, is_rough=True),
            Column("high", rounding=Rounding.UP, is_rough=True),
        )
        rows = Rows(self.nodes, _row)
        top = [row[:3] for row in rows[:_SHOWN]]
        own = f"Main causes for {wording.name_of(self._worst_site)}"
        view.tables = [
            Table("All sites", header, rows, brief=False, key="downtimes"),
            Table("The worst sites", header[:3], top),
            _causes(own, "its downtime", self.solution.get("worst_causes", []), "worst_causes"),
            _causes("Main causes for the whole network", "all downtime", self.causes, "causes"),
        ]
        nines = Rows(self.nodes, lambda each: (each["node"], min(wording.nines(each["high"]), 9)))
        view.shading = Shading("availability (nines)", nines, is_more_better=True, least_span=1)
        view.node_marks = Rows(
            self.nodes, lambda each: (each["node"], {"unavailability": each["high"]})
        )
