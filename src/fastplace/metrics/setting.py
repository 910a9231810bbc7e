"""What the metrics of one question share, their names, and levels as people write them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.matrix import parse_bound
from fastplace.errors import InputError, amount, listed, option, suggest
from fastplace.failures.model import FailureModel
from fastplace.metrics import aftermath, cost, delay, survival
from fastplace.metrics.criterion import Criterion
from fastplace.metrics.downtime import WorstDowntime
from fastplace.metrics.own import Metric, OwnCriterion
from fastplace.metrics.service import Service
from fastplace.ranges import share_of
from fastplace.routing.distances import diameter_of
from fastplace.search.budget import Budget
from fastplace.values import as_duration, as_number, words

if TYPE_CHECKING:
    from fastplace.downtime.outages import Outages

Goal: TypeAlias = str | Metric
Requirements: TypeAlias = Mapping[Any, float | str] | Iterable[str] | str

CRITERIA: dict[str, Callable[[str, "Setting"], Criterion]] = {
    "controllers": cost.Controllers,
    "cost": cost.Cost,
    "moves": cost.MovedSites,
    "max_delay": delay.MaxDelay,
    "mean_delay": delay.MeanDelay,
    "max_delay_between": delay.MaxDelayBetween,
    "mean_delay_between": delay.MeanDelayBetween,
    "quorum_delay": delay.QuorumDelay,
    "commit_delay": delay.CommitDelay,
    "max_load": delay.MaxLoad,
    "imbalance": delay.Imbalance,
    "downtime": WorstDowntime,
    "survivors": survival.Survivors,
    "cut_off": survival.CutOffWeight,
    "max_delay_after": aftermath.MaxDelayAfter,
    "max_load_after": aftermath.MaxLoadAfter,
}


def requirements_of(given: Requirements | None) -> list[tuple[Goal, float | str]]:
    """Take a mapping, or texts like "survivors=95%"."""
    if isinstance(given, Mapping):
        return list(given.items())
    pairs: list[tuple[Goal, float | str]] = []
    for text in [given] if isinstance(given, str) else given or ():
        name, _, level = str(text).rpartition("=")
        if not (name and level.strip()) or name[-1] in "<>":
            raise InputError(
                f'{option("require")} is METRIC=LEVEL, for that level or better, not "{text}"'
            )
        pairs.append((name, level))
    return pairs


@dataclass(eq=False)
class Setting:
    failures: FailureModel  # in which a majority is not yet settled
    attack_size: int | None
    budget: Budget
    today: Nodes = field(default_factory=lambda: NO_NODES)
    outages: Callable[[], "Outages"] | None = None
    is_symmetric = False  # whether twins may stand in for each other

    def __post_init__(self) -> None:
        self.network = self.failures.network
        self._made: dict[Any, Criterion] = {}

    @cached_property
    def service(self) -> Service:
        return Service(self.failures, self.attack_size or 0, self.budget)

    def attack_size_for(self, name: str) -> int:
        if self.attack_size is None:
            raise InputError(
                f"{name} is a worst case; say how much fails with {option('attack_size')}"
            )
        return self.attack_size

    def per_names(self) -> list[str]:
        """The metrics for the columns that sort all nodes into a few kinds."""
        titles = []
        for title, cells in self.network.labels.items():
            if None not in cells and 1 < len(set(cells)) <= self.network.node_count / 2:
                titles.append(title)
        return [f"per_{'_'.join(words(title))}" for title in titles]

    def _per(self, written: str) -> Criterion:
        titles = {f"per_{'_'.join(words(title))}": title for title in self.network.labels}
        name = f"per_{'_'.join(words(written[4:]))}"
        if name not in titles:
            hint = "; give one in a node table"
            if titles:
                hint = suggest(name, titles) or f"; there are {listed(list(titles), 8)}"
            raise InputError(f'{written} needs a node column "{written[4:]}"{hint}')
        return cost.MostAlike(written, self, titles[name])

    def _make(self, goal: Goal) -> Criterion:
        if isinstance(goal, Metric):
            if goal.name in CRITERIA or any(each.name == goal.name for each in self._made.values()):
                raise InputError(f'two metrics are called "{goal.name}"')
            return OwnCriterion(goal, self)
        if goal.startswith("per_"):
            return self._per(goal)
        if goal not in CRITERIA:
            known = suggest(goal, CRITERIA) or f"; there are {', '.join(CRITERIA)} and per_COLUMN"
            raise InputError(f'there is no metric "{goal}"{known}')
        if goal == "moves" and len(self.today) == 0:
            raise InputError(f"moves needs today's controllers; name them with {option('today')}")
        return CRITERIA[goal](goal, self)

    def criterion(self, goal: Goal) -> Criterion:
        if isinstance(goal, str):
            goal = goal.strip().replace("-", "_")
        elif not isinstance(goal, Metric):
            raise InputError(f"a metric is a name or an fp.Metric, not {goal!r}")
        if goal not in self._made:
            self._made[goal] = self._make(goal)
        return self._made[goal]

    def level(self, criterion: Criterion, given: Any) -> float:
        """A level in the metric's own unit."""
        what = f"the level of {criterion.name}"
        is_share = isinstance(given, str) and given.strip().endswith("%")
        if criterion.unit == "delay":
            diameter = diameter_of(self.network, self.budget) if is_share else 1.0
            length = amount(what, given) if given is None else given
            return parse_bound(what, length, self.network, diameter)
        if is_share and criterion.unit != "weight":
            raise InputError(f'{what} cannot be a share, as "{given}" is')
        if criterion.unit == "minutes":
            return as_duration(what, given, "min")
        level = as_number(given, what)
        if criterion.unit == "own" and not np.isnan(level):
            return level
        level = amount(what, level)
        return share_of(level, self.failures.intact) if is_share else level

    def goal_of(self, criterion: Criterion) -> Goal:
        return next(goal for goal, made in self._made.items() if made is criterion)

    def levels(self, given: Requirements | None) -> dict[Criterion, float]:
        levels: dict[Criterion, float] = {}
        for goal, level in requirements_of(given):
            if (criterion := self.criterion(goal)) in levels:
                raise InputError(f"{criterion.name} is required twice")
            levels[criterion] = self.level(criterion, level)
        return levels
