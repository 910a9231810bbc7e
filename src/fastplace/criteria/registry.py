"""From the names of metrics to their criteria, and from levels as people write them to numbers."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fastplace import catalogue
from fastplace.catalogue import MIN_PER_PREFIX, PER_PREFIX, RECORDS, MetricInfo, Unit

# Importing a family of metrics registers its classes.
from fastplace.criteria import aftermath, cost, delay, downtime, levels, survival  # noqa: F401
from fastplace.criteria.base import CRITERIA, Criterion
from fastplace.criteria.context import MetricContext
from fastplace.criteria.own import Metric, OwnCriterion
from fastplace.delays.matrix import parse_bound, require_delays
from fastplace.errors import InputError, amount, listed, option, suggest
from fastplace.network import Network
from fastplace.options.ranges import share_of
from fastplace.options.values import UNITS, as_duration, as_number, as_quantity, converted, words
from fastplace.routing.distances import diameter_of
from fastplace.search.budget import Budget

Goal: TypeAlias = str | Metric
Requirements: TypeAlias = Mapping[Any, float | str] | Iterable[str] | str
_MOST = 70  # percent; a level from here up reads like a service level


class _Requirement(NamedTuple):
    """A requirement as it was written."""

    goal: Goal
    level: float | str
    sign: str = ""  # the < of <=, or the > of >=


def requirements_of(given: Requirements | None) -> list[_Requirement]:
    """Take a mapping, or texts like "survivors=95%" and "max_delay<=2ms"."""
    if isinstance(given, Mapping):
        return [_Requirement(*each) for each in given.items()]
    found = []
    for text in [given] if isinstance(given, str) else given or ():
        left, _, level = str(text).rpartition("=")
        sign = left[-1:] if left.endswith(("<", ">")) else ""
        name = left.removesuffix(sign)
        if not (name and level.strip()):
            raise InputError(
                f'{option("require")} is METRIC=LEVEL, for that level or better, not "{text}"'
            )
        found.append(_Requirement(name, level, sign))
    return found


def _check_sign(info: MetricInfo, sign: str) -> None:
    if sign in ("", ">" if info.maximize else "<"):
        return
    opposite = {
        catalogue.PER_COLUMN.name: f"min_{info.name}",
        catalogue.MIN_PER_COLUMN.name: info.name.removeprefix("min_"),
        catalogue.SURVIVORS.name: catalogue.CUT_OFF.name,
        catalogue.CUT_OFF.name: catalogue.SURVIVORS.name,
    }.get(info.declared_as)
    hint = f"; did you mean {opposite}?" if opposite else ""
    side = "least" if info.maximize else "most"
    raise InputError(
        f"a requirement on {info.name} means at {side} that level, so it takes no {sign}={hint}"
    )


def _per_name(title: str, prefix: str = PER_PREFIX) -> str:
    return prefix + "_".join(words(title))


def length_in(network: Network, what: str, given: Any, budget: Budget) -> float:
    """A length or a delay in the network's unit. A share is one of the diameter."""
    diameter = 1.0
    if isinstance(given, str) and given.strip().endswith("%"):
        require_delays(network, matrix=False)
        diameter = diameter_of(network, budget)
    return parse_bound(what, amount(what, given) if given is None else given, network, diameter)


class Criteria:
    """The criteria of one question. Each is made when it is first asked for, and then kept."""

    def __init__(self, context: MetricContext) -> None:
        self.context = context
        self._made: dict[Goal, Criterion] = {}
        self._written: list[_Requirement] = []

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
        name = goal.name if isinstance(goal, Metric) else goal
        # A caller's metric may keep a name that was given to one of ours in a later release.
        is_ours = isinstance(goal, Metric) and name in RECORDS and RECORDS[name].since_format == 3
        if is_ours or any(each.name == name for each in self._made.values()):
            raise InputError(f'two metrics are called "{name}"')
        if isinstance(goal, Metric):
            return OwnCriterion(self.context, goal)
        record = catalogue.record_of(name)
        if record is None:
            known = suggest(name, RECORDS) or f"; there are {', '.join(RECORDS)}"
            raise InputError(f'there is no metric "{name}"{known}')
        if record is catalogue.PER_COLUMN:
            return cost.MostAlike(self.context, name, self._title(name, PER_PREFIX))
        if record is catalogue.MIN_PER_COLUMN:
            return cost.FewestAlike(self.context, name, self._title(name, MIN_PER_PREFIX))
        if record in catalogue.FAMILIES:
            kind = levels.PercentileAfter if record.worst_case else levels.Percentile
            return kind(self.context, name)
        return CRITERIA[name](self.context)

    def _title(self, written: str, prefix: str) -> str:
        """The node column that a metric names."""
        titles = {_per_name(title, prefix): title for title in self.context.network.labels}
        column = written.removeprefix(prefix)
        if (name := _per_name(column, prefix)) not in titles:
            hint = "; give one in a node table"
            if titles:
                hint = suggest(name, titles) or f"; there are {listed(list(titles), 8)}"
            raise InputError(f'{written} needs a node column "{column}"{hint}')
        return titles[name]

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
            return length_in(context.network, what, given, context.budget)
        if is_share and info.unit not in (Unit.WEIGHT, Unit.RATIO):
            raise InputError(f'{what} cannot be a share, as "{given}" is')
        if info.unit is Unit.MINUTES:
            return as_duration(what, given, "min")
        level = as_number(given, what)
        if info.unit is Unit.OWN and not np.isnan(level):
            return level
        level = amount(what, level)
        if info.unit is Unit.RATIO:
            return level
        failures = context.counted if info is catalogue.SURVIVORS else context.failures
        return share_of(level, failures.intact) if is_share else level

    def levels(self, given: Requirements | None) -> dict[Criterion, float]:
        found: dict[Criterion, float] = {}
        self._written = requirements_of(given)
        for goal, level, sign in self._written:
            if (criterion := self[goal]) in found:
                raise InputError(f"{criterion.name} is required twice")
            _check_sign(criterion.info, sign)
            if isinstance(criterion, OwnCriterion) and criterion.unit and isinstance(level, str):
                length = as_quantity(
                    f"the level of {criterion.name}", level, UNITS, "a length or a delay"
                )
                level = converted(length, criterion.unit)
            found[criterion] = self.level(criterion.info, level)
        return found

    @property
    def typed(self) -> dict[str, str]:
        """The levels that were written with a unit, or as a share."""
        texts = ((self[each.goal].name, str(each.level).strip()) for each in self._written)
        return {name: text for name, text in texts if not re.fullmatch(r"[\d.,e+-]+", text)}

    def look_alikes(self) -> Iterator[str]:
        """Notes on requirements that are valid, but are often written for another metric."""
        for goal, level, sign in self._written:
            info, text = self[goal].info, str(level).strip()
            written, after = f"{info.name}={text}", "_after" * info.worst_case
            percent = 100 * as_number(text, "") if text.endswith("%") else 0
            if info in (catalogue.MAX_DELAY, catalogue.MAX_DELAY_AFTER) and _MOST <= percent < 100:
                yield (
                    f"{written} is a share of the diameter; to serve {text} of the weight within "
                    f"a delay, require p{percent:.10g}_delay{after}"
                )
            elif info in (catalogue.MAX_LOAD, catalogue.MAX_LOAD_AFTER) and percent >= _MOST:
                yield (
                    f"{written} is a share of all weight; for a share of each site's capacity, "
                    f"require utilization{after}"
                )
            elif info.family == catalogue.PER_COLUMN.name and text == "1" and not sign:
                yield f"{written} means at most one; for at least one, require min_{info.name}"
