from dataclasses import replace
from typing import Any, ClassVar, NotRequired, TypedDict

import numpy as np

from fastplace.io.risks import read_risks
from fastplace.network import Name, Network
from fastplace.options.question import MetricQuestion
from fastplace.problems.reinforce.building import built
from fastplace.problems.reinforce.sentences import sentences
from fastplace.problems.reinforce.view import describe
from fastplace.report.metrics import MetricWords
from fastplace.report.view import Sentences, View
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
    optimize: list[str] | None = None  # the one goal, unless that is the guarantee


class ReinforceResult(SurvivalResult):
    """Its `value` is the guarantee, or the goal's. `network` is as it was before the purchase."""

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
    _since_format_4 = (*SurvivalResult._since_format_4, "optimize")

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
    guarantee: float
    """With `optimize`: what the worst attack leaves of the reinforced network."""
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
        return max(3 if further or combined else 1, super()._format())

    def reinforced(self) -> Network:
        """Return the network with the nodes hardened, the links built, and the risk groups."""
        network = self.network
        ends = np.array([network.indices(each["link"]) for each in self.new_links], np.int32)
        costs = np.array([each["cost"] for each in self.new_links], float)
        risks = read_risks(network, self.parameters.get("risks"))
        return replace(
            built(network, network.indices(self.hardened), ends, costs), risks=risks, origin={}
        )

    @property
    def _words(self) -> MetricWords:
        return MetricWords(self.network, self.parameters, self._typed)

    @property
    def _axis(self) -> str:
        goal = self.parameters.optimize
        return self._words.title(goal[0]) if goal else super()._axis

    def _bound_in_words(self, bound: float) -> str:
        if goal := self.parameters.optimize:
            return self._words.level(goal[0], bound, is_bound=True)
        return super()._bound_in_words(bound)

    def _sentences(self) -> Sentences:
        return sentences(self)

    def _describe(self, view: View) -> None:
        describe(view, self)
