"""From the failure table to a result."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from fastplace import catalogue
from fastplace.arrays import NO_NODES, Nodes, number, numbers
from fastplace.catalogue import SURVIVORS, Shown
from fastplace.criteria.base import Assessment, Criterion
from fastplace.errors import InputError, counted, option, warn
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import cause_fields, copy_fields
from fastplace.planning.failure_table import FailureTable
from fastplace.planning.figures import assess_all, metric_fields
from fastplace.planning.goals import Goals
from fastplace.search.budget import Budget, OutOfTime

MOST_ROWS = 100_000
_SEARCHING = 0.85  # of the time; the rest is for naming what each failure takes


def _columns(goals: Goals) -> list[Criterion]:
    """The worst cases that a scorecard has, as far as the network allows, and those required."""
    found = [goals.criteria[SURVIVORS]]
    for info in catalogue.metrics():
        if info.worst_case and info.shown is not Shown.NEVER:
            with contextlib.suppress(InputError):
                found.append(goals.criteria[info])
    required = [each for each in goals.levels if each.info.worst_case]
    return list(dict.fromkeys([*found, *required]))


def _named(failures: FailureModel, attack: list[int]) -> dict[str, Any]:
    targets = sorted(set(attack))
    has_causes = failures.group_count or failures.network.parallels is not None
    if not has_causes:
        return {"attack": failures.names(targets)}
    taken = np.array(targets, np.int32)
    causes = cause_fields(failures, taken) | copy_fields(failures, taken)
    return {"attack": failures.describe(taken)} | causes


def _rows(table: FailureTable, failures: FailureModel, budget: Budget) -> Iterator[dict[str, Any]]:
    attacks, keys = table.rows
    names = [each.name for each in table.criteria]
    values = numbers(keys * [each.sign for each in table.criteria])
    for attack, own, missed in zip(
        attacks.tolist(), values, table.missed(keys).tolist(), strict=True
    ):
        unmet = [name for name, is_missed in zip(names, missed, strict=True) if is_missed]
        metrics = dict(zip(names, own, strict=True))
        yield _named(failures, attack) | {"metrics": metrics, "unmet": unmet}
        if budget.expired:
            return


def _overall(table: FailureTable, goals: Goals, budget: Budget) -> dict[Criterion, Assessment]:
    """The survivors and each required metric at their worst, which may be with nothing down."""
    placement, figures = goals.context.today, {}
    for criterion in [table.criteria[0], *goals.levels]:
        if criterion.info.worst_case:
            attack, key = table.worst_for(criterion)
            if (intact := criterion.key_under(placement, NO_NODES)) > key:
                attack, key = NO_NODES, intact
            high = key if table.tried == table.count else np.inf
            figures[criterion] = Assessment(key, key, high, attack)
    figures = assess_all(placement, [*figures, *goals.levels], figures, budget)
    if not figures.keys() >= goals.levels.keys():
        raise OutOfTime
    return figures


class Tabulated:
    """The table of today's controllers, as the fields of a result."""

    def __init__(self, goals: Goals, top: int | None, budget: Budget) -> None:
        failures = goals.context.failures
        if why := failures.network.why_no_lengths:
            warn(f"the table has no delays or loads: {why}")
        table = FailureTable(goals.context, _columns(goals), goals.limits, top or MOST_ROWS)
        table.fill(budget.share(_SEARCHING))
        if table.tried == 0:
            raise OutOfTime
        figures = _overall(table, goals, budget.at_least(seconds=0.3))
        rows = list(_rows(table, failures, budget.at_least(seconds=0.5)))
        self.worst: Nodes = figures[table.criteria[0]].attack
        self.is_estimate = table.tried < table.count or not failures.is_complete
        self.fields: dict[str, Any] = metric_fields(failures, figures) | {
            "unmet": [
                each.name for each, limit in goals.limits.items() if figures[each].low > limit
            ],
            "values": [number(each["metrics"][SURVIVORS.name]) for each in rows],
            "failures": rows,
            "failure_count": table.count,
        }
        self.shortfall = ""  # why the table is cut short, if it is
        every = counted(table.count, "failure")
        if table.tried < table.count:
            self.shortfall = (
                f"the table is cut short: {table.tried:,} of {every} were tried in time"
            )
        elif len(rows) < min(table.count, top or table.count):
            self.shortfall = (
                f"the table is cut short: it has the worst {len(rows):,} of {every}; "
                f"{option('top')} asks for fewer"
            )
