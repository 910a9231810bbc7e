"""The metrics of a placement, as a result states them."""

import contextlib
import itertools
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

import numpy as np

from fastplace import catalogue
from fastplace.arrays import Nodes, number
from fastplace.catalogue import Shown, Unit
from fastplace.criteria.base import Assessment, Criterion
from fastplace.criteria.context import MetricContext
from fastplace.criteria.cost import OfColumn
from fastplace.criteria.own import OwnCriterion
from fastplace.criteria.registry import Criteria
from fastplace.errors import InputError
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import cause_fields, copy_fields
from fastplace.search.budget import Budget, OutOfTime

_CHEAP_STEPS = 5_000_000  # controllers times nodes


def _occasions(context: MetricContext, size: int) -> set[Shown]:
    """Those on which a plan of this size states a metric that was not named."""
    are_few = size * context.network.node_count <= _CHEAP_STEPS
    applies = {
        Shown.ALWAYS: True,
        Shown.WITH_COSTS: "cost" in context.network.node_data,
        Shown.IF_FEW: are_few,
        Shown.WITH_QUORUM: are_few and context.failures.quorum != 1,
    }
    return {occasion for occasion in applies if applies[occasion]}


def further_criteria(criteria: Criteria, size: int, *, is_scorecard: bool) -> list[Criterion]:
    """The criteria that are reported unasked, as far as the network has what they need."""
    occasions = set(Shown) - {Shown.NEVER} if is_scorecard else _occasions(criteria.context, size)
    found = []
    for info in catalogue.metrics():
        if info.shown in occasions:
            for name in criteria.per_names() if info is catalogue.PER_COLUMN else [info.name]:
                with contextlib.suppress(InputError):
                    found.append(criteria[name])
    return found


def uses_attacks(criteria: Iterable[Criterion]) -> bool:
    return any(each.info.worst_case for each in criteria)


def assess_all(
    placement: Nodes,
    criteria: Iterable[Criterion],
    known: Mapping[Criterion, Assessment],
    budget: Budget,
) -> dict[Criterion, Assessment]:
    criteria = list(dict.fromkeys(criteria))
    waiting = sorted((each for each in criteria if each not in known), key=lambda each: each.effort)
    figures = dict(known)
    for index, criterion in enumerate(waiting):
        with contextlib.suppress(OutOfTime):
            part = budget.share(1 / (len(waiting) - index)).silent()
            figures[criterion] = criterion.assess(placement, np.inf, part)
    return _reconciled(placement, {each: figures[each] for each in criteria if each in figures})


def _reconciled(
    placement: Nodes, figures: dict[Criterion, Assessment]
) -> dict[Criterion, Assessment]:
    """Raise each estimated worst case to what the attacks behind the other metrics give."""
    worst_cases = [each for each in figures if each.info.worst_case]
    for criterion, other in itertools.permutations(worst_cases, 2):
        found, attack = figures[criterion], figures[other].attack
        if not found.is_proven and (key := criterion.key_under(placement, attack)) > found.key:
            figures[criterion] = Assessment(key, key, max(found.high, key), attack)
    return figures


class NamedMetrics(TypedDict):
    """The fields of a `MetricQuestion`."""

    require: dict[str, float]
    per: dict[str, str]
    own: dict[str, bool]
    units: dict[str, str]


def named_metrics(criteria: Iterable[Criterion], levels: Mapping[Criterion, float]) -> NamedMetrics:
    """The requirements, and what a checker must know of the metrics that have no record."""
    criteria = list(criteria)
    return NamedMetrics(
        require={each.name: number(level) for each, level in levels.items()},
        per={each.name: each.title for each in criteria if isinstance(each, OfColumn)},
        own={each.name: each.info.maximize for each in criteria if each.info.unit is Unit.OWN},
        units={e.name: e.unit for e in criteria if isinstance(e, OwnCriterion) and e.unit},
    )


def values_of(figures: Mapping[Criterion, Assessment]) -> dict[str, Any]:
    return {each.name: number(each.sign * found.key) for each, found in figures.items()}


def metric_fields(
    failures: FailureModel, figures: Mapping[Criterion, Assessment]
) -> dict[str, Any]:
    attacks = {each.name: figures[each].attack for each in figures if each.info.worst_case}
    causes = {}
    for name, attack in attacks.items():
        if fields := cause_fields(failures, attack) | copy_fields(failures, attack):
            causes[name] = fields
    return {
        "metrics": values_of(figures),
        "worst_cases": {name: failures.describe(each) for name, each in attacks.items()},
        "causes": causes,
        "estimated": [each.name for each, found in figures.items() if not found.is_proven],
    }
