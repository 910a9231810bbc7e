import random
from collections.abc import Sequence
from typing import Any, ClassVar, NotRequired, TypedDict

from fastplace.errors import FAILURE_OPTIONS, counted
from fastplace.network import Link, Name
from fastplace.options.groups import DelayBounds
from fastplace.options.question import STOPPING, Question
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.view import BLUE, VERMILION, Chart, Frequency, Series, Situation, Table, View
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

    def _proof(self) -> str:
        if self.value is None or "mixed" not in self.parameters:
            return super()._proof()
        claim = "it is proven that the strategy expects this much under any attack"
        if self.status == Status.OPTIMAL:
            return f"{claim}, and that no strategy does better"
        most = f"; none expects more than {wording.ceiling(self.bound)}" if self.bound else ""
        return claim + most

    def _describe_game(self, view: View) -> None:
        asked = self.parameters
        left = wording.survivors(self.network, self.value, asked["measure"])
        among = counted(len(self.strategy), "placement")
        drawn = f"{self._placed}{wording.a_quorum(asked)}, drawn from {among}"
        attack = "attack of the list"
        if "attack_size" in asked:
            attack = wording.an_attack(self.network, asked)
        view.headline = f"{left} expected with {drawn}"
        view.answer = f"with {drawn}, {left} can be expected under any {attack}"
        held = _frequencies(self.strategy, "controllers")
        hit = _frequencies(self.attack_strategy, "attack")
        hit = {each: share for each, share in hit.items() if not isinstance(each, Link)}
        view.frequencies = [
            Frequency("holds a controller", BLUE, held),
            Frequency("is attacked", VERMILION, hit),
        ]
        view.clear_placement()
        view.situations = [
            Situation(f"Placement {i + 1}", each["controllers"])
            for i, each in enumerate(self.strategy)
        ]
        sites = [[each, held.get(each, 0.0), hit.get(each, 0.0)] for each in held | hit]
        strategy = Table.of("Strategy", self.strategy, (columns.PROBABILITY, columns.CONTROLLERS))
        header = columns.plain("site", "holds a controller", "is attacked")
        view.tables = [
            strategy._replace(situations=range(len(self.strategy))),
            Table.of(
                "The attacker's strategy",
                self.attack_strategy,
                (columns.PROBABILITY, Column("attack")),
            ),
            Table("How often each site", header, sites, brief=False),
        ]
        view.node_marks = [
            (each[0], {"controller_probability": each[1], "attack_probability": each[2]})
            for each in sites
        ]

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
        super()._describe(view)
        if "survive" in self.parameters and self.status == Status.OPTIMAL:
            target = wording.ceiling(self.parameters["survive"])
            view.proof = f"it is proven that fewer controllers cannot guarantee {target}"
        if "front" in self.solution:
            rows = [{"m": len(each["controllers"]), **each} for each in self.front]
            size = Column("m", "controllers")
            claims = (size, columns.value(1), columns.bound(1), columns.STATUS)
            sites = (size, columns.CONTROLLERS, Column("attack"))
            view.tables.insert(0, Table.of("Guarantees", rows, claims))
            view.tables.insert(1, Table.of("Placements", rows, sites, brief=False))
            view.charts = [Chart("controllers", self._axis, [Series.of(rows, "m")])]
