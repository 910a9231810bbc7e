"""From the names of metrics to their criteria, and from levels as people write them to numbers."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from fastplace import catalogue
from fastplace.catalogue import PER_PREFIX, RECORDS, MetricInfo, Unit

# Importing a family of metrics registers its classes.
from fastplace.criteria import aftermath, cost, delay, downtime, survival  # noqa: F401
from fastplace.criteria.base import CRITERIA, Criterion
from fastplace.criteria.context import MetricContext
from fastplace.criteria.own import Metric, OwnCriterion
from fastplace.delays.matrix import parse_bound, require_delays
from fastplace.errors import InputError, amount, listed, option, suggest
from fastplace.options.ranges import share_of
from fastplace.options.values import UNITS, as_duration, as_number, as_quantity, converted, words
from fastplace.routing.distances import diameter_of

Goal: TypeAlias = str | Metric
Requirements: TypeAlias = Mapping[Any, float | str] | Iterable[str] | str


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


def _per_name(title: str) -> str:
    return PER_PREFIX + "_".join(words(title))


class Criteria:
    """The criteria of one question. Each is made when it is first asked for, and then kept."""

    def __init__(self, context: MetricContext) -> None:
        self.context = context
        self._made: dict[Goal, Criterion] = {}

    def __getitem__(self, goal: Goal | MetricInfo) -> Criterion:
        if isinstance(goal, MetricInfo):
            goal = goal.name
        if isinstance(goal, str):
            goal = catalogue.normalised(goal)
        elif not isinstance(goal, Metric):
            raise InputError(f"a metric is a name or an fp.Metric, not {goal!r}")
        if goal not in self._made:
            self._made[goal] = self._make(goal)
        return self._made[goal]

    def _make(self, goal: Goal) -> Criterion:
        if isinstance(goal, Metric):
            if goal.name in RECORDS or any(each.name == goal.name for each in self._made.values()):
                raise InputError(f'two metrics are called "{goal.name}"')
            return OwnCriterion(self.context, goal)
        if goal.startswith(PER_PREFIX):
            return self._per_column(goal)
        if goal not in RECORDS:
            known = suggest(goal, RECORDS) or f"; there are {', '.join(RECORDS)}"
            raise InputError(f'there is no metric "{goal}"{known}')
        return CRITERIA[goal](self.context)

    def _per_column(self, written: str) -> Criterion:
        titles = {_per_name(title): title for title in self.context.network.labels}
        column = written.removeprefix(PER_PREFIX)
        if (name := _per_name(column)) not in titles:
            hint = "; give one in a node table"
            if titles:
                hint = suggest(name, titles) or f"; there are {listed(list(titles), 8)}"
            raise InputError(f'{written} needs a node column "{column}"{hint}')
        return cost.MostAlike(self.context, written, titles[name])

    def per_names(self) -> list[str]:
        """The metrics for the columns that sort all nodes into a few kinds."""
        network = self.context.network
        return [
            _per_name(title)
            for title, cells in network.labels.items()
            if None not in cells and 1 < len(set(cells)) <= network.node_count / 2
        ]

    def goal_of(self, criterion: Criterion) -> Goal:
        return next(goal for goal, made in self._made.items() if made is criterion)

    def level(self, info: MetricInfo, given: Any) -> float:
        """Read a required level, in the metric's own unit."""
        context, what = self.context, f"the level of {info.name}"
        is_share = isinstance(given, str) and given.strip().endswith("%")
        if info.unit is Unit.DELAY:
            if is_share:
                require_delays(context.network, matrix=False)
            diameter = diameter_of(context.network, context.budget) if is_share else 1.0
            length = amount(what, given) if given is None else given
            return parse_bound(what, length, context.network, diameter)
        if is_share and info.unit is not Unit.WEIGHT:
            raise InputError(f'{what} cannot be a share, as "{given}" is')
        if info.unit is Unit.MINUTES:
            return as_duration(what, given, "min")
        level = as_number(given, what)
        if info.unit is Unit.OWN and not np.isnan(level):
            return level
        level = amount(what, level)
        failures = context.counted if info is catalogue.SURVIVORS else context.failures
        return share_of(level, failures.intact) if is_share else level

    def levels(self, given: Requirements | None) -> dict[Criterion, float]:
        levels: dict[Criterion, float] = {}
        for goal, level in requirements_of(given):
            if (criterion := self[goal]) in levels:
                raise InputError(f"{criterion.name} is required twice")
            if isinstance(criterion, OwnCriterion) and criterion.unit and isinstance(level, str):
                length = as_quantity(
                    f"the level of {criterion.name}", level, UNITS, "a length or a delay"
                )
                level = converted(length, criterion.unit)
            levels[criterion] = self.level(criterion.info, level)
        return levels
