from dataclasses import replace
from typing import Any, ClassVar, NotRequired, TypedDict

import numpy as np

from fastplace.errors import counted
from fastplace.io.risks import read_risks
from fastplace.network import Link, Name, Network
from fastplace.options.question import MetricQuestion
from fastplace.problems.reinforce.building import built
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.metrics import level_of, required
from fastplace.report.view import GREEN, Chart, Series, Stroke, Table, View
from fastplace.report.wording import Rounding
from fastplace.results.fields import FailureRow, SurvivalResult
from fastplace.results.result import Status


class NewLink(TypedDict):
    """A link that is built."""

    link: tuple[Name, Name]
    cost: float


class CurveRow(FailureRow):
    """The best purchase for one budget or target."""

    controllers: list[Name]
    hardened: list[Name]
    new_links: list[NewLink]
    cost: float
    attack: list[Name]
    lost: list[Name]
    value: float
    bound: float | None
    status: Status
    limit: NotRequired[float]  # what it was free to spend, or how many nodes to harden
    new_controllers: NotRequired[list[Name]]
    metrics: NotRequired[dict[str, Any]]
    worst_cases: NotRequired[dict[str, list[Name]]]
    causes: NotRequired[dict[str, dict[str, Any]]]
    estimated: NotRequired[list[str]]


class Item(TypedDict):
    """One thing that is bought, and the guarantee without it."""

    action: str  # "harden", "add" or "build"
    item: Any  # a node, or the two ends of a link
    cost: float
    without: float | None  # the guarantee without it, if that was proven in time


_ACTIONS = {"harden": "harden", "add": "add a controller at", "build": "build"}


def _items(entry: Any) -> list[Any]:
    mixed = entry.get("new_controllers") or entry["new_links"]
    hardened = [f"harden {each}" if mixed else each for each in entry["hardened"]]
    added = [f"controller at {each}" for each in entry.get("new_controllers", ())]
    return [*hardened, *added, *(Link(*each["link"]) for each in entry["new_links"])]


class ReinforceQuestion(MetricQuestion):
    """What is on offer at which prices, and the budget or the value to reach."""

    harden: list[int] | bool | None = None
    add_controllers: bool = False
    hardening_cost: float | None = None
    controller_cost: float | None = None
    priced: bool = False  # whether the nodes' own hardening costs count
    new_links: float | list[list[Any]] | None = None
    budget: list[float] | None = None  # one amount, or the two ends of a range
    survive: list[float] | None = None


class ReinforceResult(SurvivalResult):
    """Its `value` is the guarantee of the reinforced network. `network` is as it was before."""

    _name = "reinforce"
    _unanswered: ClassVar = {
        "controllers": [],
        "hardened": [],
        "new_controllers": [],
        "new_links": [],
        "attack": [],
        "lost": [],
    }
    _title = "What to buy"
    _choice = "purchase"
    _since_format_2 = ("attack_size",)

    parameters: ReinforceQuestion
    hardened: list[Name]
    """The nodes to harden."""
    new_links: list[NewLink]
    """The links to build."""
    new_controllers: list[Name]
    """Where controllers are added. They are among the `controllers` too."""
    purchases: list[Item]
    """All three kinds, each with its price and the guarantee without it."""
    metrics: dict[str, Any]
    """With requirements: their values in the reinforced network."""
    worst_cases: dict[str, list[Name]]
    """With requirements: as in `plan`. So are `causes` and `estimated`."""
    causes: dict[str, dict[str, Any]]
    estimated: list[str]
    cost: float
    """The total cost, or the number of nodes."""
    before: float
    """What the worst attack found leaves with nothing bought, and the best placement found."""
    front: list[CurveRow]
    """With a range: a row for each number of nodes, or for each step of the curve."""

    def _question(self) -> dict[str, Any]:
        question = super()._question()
        for key in question.keys() & {"budget", "survive"}:
            question[key] = "..".join(map(str, question[key]))
        return question

    def _format(self) -> int:
        """Earlier releases know one kind at a time, and no price for hardening."""
        asked = self.parameters
        further = asked.keys() & {"add_controllers", "hardening_cost", "require"}
        combined = "harden" in asked and asked.keys() & {"new_links", "budget"}
        return 3 if further or combined else super()._format()

    def reinforced(self) -> Network:
        """Return the network with the nodes hardened, the links built, and the risk groups."""
        network = self.network
        ends = np.array([network.indices(each["link"]) for each in self.new_links], np.int32)
        costs = np.array([each["cost"] for each in self.new_links], float)
        risks = read_risks(network, self.parameters.get("risks"))
        return replace(
            built(network, network.indices(self.hardened), ends, costs), risks=risks, origin={}
        )

    def _shopping_list(self) -> Table:
        """A result of an earlier release has only the nodes and the links."""
        bare = [{"action": "harden", "item": each, "cost": 1} for each in self.hardened]
        bare += [
            {"action": "build", "item": each["link"], "cost": each["cost"]}
            for each in self.new_links
        ]
        rows = []
        for each in self.solution.get("purchases", bare):
            item = Link(*each["item"]) if each["action"] == "build" else each["item"]
            rows.append([_ACTIONS[each["action"]], item, each["cost"], each.get("without")])
        without = Column("without", "guarantee without it", rounding=Rounding.DOWN)
        return Table(
            "Shopping list", (*columns.plain("action", "item"), columns.COST, without), rows
        )

    def _describe_curve(self, view: View, spending: str) -> None:
        curve = [{**each, "items": _items(each)} for each in self.solution["front"]]
        counts = self.parameters.get("harden")
        shown = [columns.COST, columns.value(1), columns.STATUS, Column("items")]
        across = "cost"
        if isinstance(counts, list):
            curve = [{"limit": count} | each for each, count in zip(curve, counts, strict=False)]
            shown.insert(0, Column("limit", "at most"))
            across = "limit"
        view.tables.insert(0, Table.of("The curve", curve, shown))
        view.charts = [Chart(spending, self._axis, [Series.of(curve, across, "steps")])]

    def _describe(self, view: View) -> None:
        super()._describe(view)
        asked = self.parameters
        links = [each["link"] for each in self.new_links]
        added = self.solution.get("new_controllers", [])
        kinds = {
            "harden": counted(len(self.hardened), "hardened node"),
            "add_controllers": counted(len(added), "new controller"),
            "new_links": counted(len(links), "new link"),
        }
        offered = [text for key, text in kinds.items() if key in asked]
        bought = ", ".join([text for text in offered if not text.startswith("0 ")] or offered)
        priced = {"add_controllers", "new_links", "hardening_cost", "priced"}
        counts_nodes = priced.isdisjoint(asked)
        price = "" if counts_nodes else f" at a cost of {wording.ceiling(self.cost)}"
        view.headline = view.headline.replace(" with ", f" with {bought} and ", 1)
        view.answer = (
            f"with {bought}{price}, and {self._with.removeprefix('with ')}, {self._outcome}, "
            f"against {wording.floor(self.before)} before"
        )
        view.facts.insert(0, ("before", wording.floor(self.before)))
        view.facts.insert(1, ("cost", wording.ceiling(self.cost)))
        view.network = self.reinforced()
        view.roles |= {"hardened": self.hardened, "added": added}
        view.node_marks = [(node, {"new": True}) for node in added]
        view.strokes.append(Stroke("new link", links, GREEN, 3))
        view.link_marks += [(link, {"new": True}) for link in links]
        met = [
            [name, level_of(self.network, asked, name, value), required(self.network, asked, name)]
            for name, value in self.solution.get("metrics", {}).items()
        ]
        requirements = Table(
            "Requirements", columns.plain("metric", "reinforced", "requirement"), met
        )
        view.tables[:0] = [self._shopping_list(), requirements]
        if "front" in self.solution:
            self._describe_curve(view, "hardened nodes" if counts_nodes else "cost")
