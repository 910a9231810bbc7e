import random
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NotRequired, TypedDict

from fastplace.catalogue import SURVIVORS
from fastplace.errors import FAILURE_OPTIONS, counted
from fastplace.network import Link, Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import STOPPING, Question
from fastplace.report import columns, phrases, wording
from fastplace.report.columns import Column
from fastplace.report.view import (
    BLUE,
    VERMILION,
    Chart,
    Frequency,
    Sentences,
    Series,
    Situation,
    Table,
    View,
)
from fastplace.results.fields import DelayFields, FailureRow, SurvivalResult
from fastplace.results.result import Status


class SizingRow(FailureRow):
    """The best placement for one number of controllers."""

    controllers: list[Name]
    attack: list[Name]
    lost: list[Name]
    value: float
    bound: float
    status: Status
    avg_sc: NotRequired[float]
    avg_cc: NotRequired[float]
    max_sc: NotRequired[float]
    max_cc: NotRequired[float]


class Drawn(TypedDict):
    """A placement of a mixed strategy, with its probability."""

    controllers: list[Name]
    probability: float


class DrawnAttack(FailureRow):
    """An attack of a mixed strategy, with its probability."""

    attack: list[Name]
    probability: float


def _frequencies(rows: Sequence[Any], key: str) -> dict[Name, float]:
    shares: dict[Name, float] = {}
    for row in rows:
        for each in dict.fromkeys(row[key]):
            shares[each] = min(shares.get(each, 0.0) + row["probability"], 1.0)
    return shares


class PlaceQuestion(Question):
    """One number of controllers, a range of them, or the fewest that let so much survive."""

    bounds: DelayBounds
    counts: list[int] | None = None  # with a range; `controllers` is then that of the last row
    survive: float | None = None
    mixed: bool = False


class PlaceResult(SurvivalResult, DelayFields):
    """No placement is worth more than `bound`. The delays are there only under delay bounds."""

    _name = "place"
    _unanswered: ClassVar = {"controllers": [], "attack": [], "lost": [], "attacks": []}
    _title = "Where to place the controllers"
    _since_format_2 = (*FAILURE_OPTIONS, "counts", "survive")
    _since_format_3 = (*STOPPING, "mixed")

    parameters: PlaceQuestion
    attacks: list[list[Name]]
    """Attacks that hold other placements down."""
    front: list[SizingRow]
    """With a range of controllers: a row for each number, rising. The result is the last."""
    strategy: list[Drawn]
    """If mixed: the placements to draw from, the likeliest first. `controllers` is that one."""
    attack_strategy: list[DrawnAttack]
    """If mixed: the attacks that hold every placement to the bound. `attack` is the likeliest."""

    def draw(self, seed: int | None = None) -> list[Name]:
        """Pick a placement by the strategy. An attacker who knows the seed knows the placement."""
        rows = self.solution.get("strategy") or [
            {"controllers": self.controllers, "probability": 1}
        ]
        odds = [each["probability"] for each in rows]
        return list(random.Random(seed).choices(rows, odds)[0]["controllers"])

    def _sentences_of_game(self) -> Sentences:
        asked, size = self.parameters, counted(len(self.controllers), "controller")
        drawn = self._with
        if self.strategy[1:]:
            drawn = f"with {size} placed at random in one of {len(self.strategy):,} ways"
        kept = phrases.under_control(self.network, self.value, asked)
        answer = f"{drawn}, {kept} on average after {phrases.the_worst(self.network, asked)}"
        claim = "it is proven that no such attack does more harm on average"
        if self.status == Status.OPTIMAL:
            return Sentences(answer, f"{claim}, and that no strategy does better")
        if not self.bound:
            return Sentences(answer, f"{claim}, but a better strategy may exist")
        return Sentences(
            answer, f"{claim}; no strategy keeps more than {self._bound_in_words(self.bound)}"
        )

    def _sentences(self) -> Sentences:
        asked = self.parameters
        if asked.mixed:
            return self._sentences_of_game()
        answer = f"{self._with}, {self._outcome(self.value)}"
        if asked.survive is not None and self.status == Status.OPTIMAL:
            target = wording.ceiling(asked.survive)
            return Sentences(
                answer, f"it is proven that fewer controllers cannot guarantee {target}"
            )
        return Sentences(answer, self._proof_of_guarantee())

    def _describe_game(self, view: View) -> None:
        held = _frequencies(self.strategy, "controllers")
        hit = _frequencies(self.attack_strategy, "attack")
        hit = {each: share for each, share in hit.items() if not isinstance(each, Link)}
        view.frequencies = [
            Frequency("holds a controller", BLUE, held),
            Frequency("is attacked", VERMILION, hit),
        ]
        view.clear_placement()
        view.strategy = [(each["probability"], each["controllers"]) for each in self.strategy]
        if self.parameters.quorum != 1:
            view.facts.append(("quorum", phrases.quorum_rule(self.parameters)))
        view.add_situations(
            Situation(f"placement {number:,} of the strategy", each["controllers"])
            for number, each in enumerate(self.strategy, 1)
        )
        sites = [[each, held.get(each, 0.0), hit.get(each, 0.0)] for each in held | hit]
        strategy = Table.of("Strategy", self.strategy, (columns.PROBABILITY, columns.CONTROLLERS))
        shares = (Column(key, is_share=True) for key in ("holds a controller", "is attacked"))
        header = columns.name("site"), *shares
        view.tables = [
            strategy._replace(situations=range(len(self.strategy))),
            Table.of(
                "The attacker's strategy",
                self.attack_strategy,
                (columns.PROBABILITY, Column("attack")),
            )._replace(key="attack_strategy"),
            Table("Each site's share of the time", header, sites, brief=False, key="sites"),
        ]
        view.node_marks = [
            (each[0], {"controller_probability": each[1], "attack_probability": each[2]})
            for each in sites
        ]

    def _metrics(self) -> Mapping[str, Any]:
        return {} if self.parameters.mixed else {SURVIVORS.name: self.value}

    def _question(self) -> dict[str, Any]:
        is_open = self.value is None and "survive" in self.parameters
        return super()._question() | {"controllers" if is_open else "survive": None}

    def _options(self) -> dict[str, Any]:
        asked = self.parameters
        count = None if "survive" in asked else asked.get("counts", asked["controllers"])
        return super()._options() | {"controllers": count, "survive": asked.get("survive")}

    def _describe(self, view: View) -> None:
        if "mixed" in self.parameters:
            return self._describe_game(view)
        if "front" in self.solution:
            rows = [{"m": len(each["controllers"]), **each} for each in self.front]
            size = Column("m", "controllers")
            claims = (size, columns.value(1, self._axis), columns.bound(1), columns.STATUS)
            sites = (size, columns.CONTROLLERS, Column("attack"))
            view.tables.insert(0, Table.of("Guarantees", rows, claims))
            view.tables.insert(1, Table.of("Placements", rows, sites, brief=False))
            view.showing = f"The map shows {counted(len(self.controllers), 'controller')}."
            view.charts = [Chart("controllers", self._axis, [Series.of(rows, "m")])]
