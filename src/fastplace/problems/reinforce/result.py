from dataclasses import replace
from typing import Any, NotRequired, TypedDict

import numpy as np

from fastplace.errors import counted
from fastplace.fields import FailureRow, SurvivalResult
from fastplace.network import Link, Name, Network
from fastplace.problems.reinforce.building import with_links
from fastplace.report import wording
from fastplace.report.view import GREEN, Chart, Series, Stroke, Table, View
from fastplace.request import Request
from fastplace.result import Status


class NewLink(TypedDict):
    link: tuple[Name, Name]
    cost: float


class CurveRow(FailureRow):
    controllers: list[Name]
    hardened: list[Name]
    new_links: list[NewLink]
    cost: float
    attack: list[Name]
    lost: list[Name]
    value: float
    bound: float | None
    status: Status
    limit: NotRequired[int]  # how many nodes it was free to harden


def _items(entry: Any) -> list[Any]:
    return [*entry["hardened"], *(Link(*each["link"]) for each in entry["new_links"])]


class ReinforceRequest(Request):
    harden: list[int] | bool | None = None
    new_links: float | list[list[Any]] | None = None
    budget: list[float] | None = None  # one amount, or the two ends of a range
    survive: list[float] | None = None


class ReinforceResult(SurvivalResult):
    """Its `value` is the guarantee of the reinforced network. `network` is as it was before."""

    _name = "reinforce"
    _title = "What to buy"
    _choice = "purchase"
    _since_format_2 = ("attack_size",)

    parameters: ReinforceRequest
    hardened: list[Name]
    """The nodes to harden."""
    new_links: list[NewLink]
    """The links to build."""
    cost: float
    """Their total cost, or the number of nodes."""
    before: float
    """What the worst attack found leaves with nothing bought, and the best placement found."""
    front: list[CurveRow]
    """With a range: a row for each number of nodes, or for each step of the curve."""

    def _question(self) -> dict[str, Any]:
        question = super()._question()
        return question | {
            key: "..".join(map(str, question[key]))
            for key in ("budget", "survive")
            if key in question
        }

    def reinforced(self) -> Network:
        """Return the network with the nodes hardened and the links built."""
        network, hardened = self.network, self.network.column("hardened")
        hardened[network.indices(self.hardened)] = True
        ends = np.array([network.indices(each["link"]) for each in self.new_links], np.int32)
        network = with_links(
            network, ends.reshape(-1, 2), np.array([each["cost"] for each in self.new_links], float)
        )
        data = {**network.node_data, "hardened": hardened} if self.hardened else network.node_data
        return replace(network, node_data=data, origin={})

    def _describe(self, view: View) -> None:
        super()._describe(view)
        hardens, links = "harden" in self.parameters, [each["link"] for each in self.new_links]
        bought = (
            counted(len(self.hardened), "hardened node")
            if hardens
            else counted(len(links), "new link")
        )
        view.headline = view.headline.replace(" with ", f" with {bought} and ", 1)
        price = f" at a cost of {wording.show(self.cost)}" * (not hardens)
        view.answer = (
            f"with {bought}{price}, and {self._with.removeprefix('with ')}, {self._outcome}, "
            f"against {wording.floor(self.before)} before"
        )
        view.facts[:0] = [("before", wording.show(self.before)), ("cost", wording.show(self.cost))]
        view.network, view.roles["hardened"] = self.reinforced(), self.hardened
        view.strokes.append(Stroke("new link", links, GREEN, 3))
        view.link_marks += [(link, {"new": True}) for link in links]
        costs = [1] * len(self.hardened) + [each["cost"] for each in self.new_links]
        rows = [
            ["harden" if hardens else "build", item, cost]
            for item, cost in zip(_items(self.solution), costs, strict=True)
        ]
        view.tables.insert(0, Table("Shopping list", ("action", "item", "cost"), rows))
        if curve := [{**each, "items": _items(each)} for each in self.solution.get("front", ())]:
            counts = self.parameters.harden
            spent = counts if isinstance(counts, list) else [each["cost"] for each in curve]
            keys = "cost value status items"
            if isinstance(counts, list):
                curve = [each | {"limit": count} for each, count in zip(curve, counts, strict=True)]
                keys = f"limit {keys}"
            view.tables.insert(0, Table.of("The curve", curve, keys))
            steps = Series(spent, [each["value"] for each in curve], style="steps")
            view.charts = [
                Chart(
                    "hardened nodes" if hardens else "cost of new links",
                    wording.guaranteed(self.network, self.parameters),
                    [steps],
                )
            ]
