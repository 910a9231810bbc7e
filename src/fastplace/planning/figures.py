"""The metrics of a placement, as a result states them."""

import contextlib
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fastplace.arrays import Nodes, number
from fastplace.errors import InputError
from fastplace.failures.outcome import cause_fields, copy_fields
from fastplace.metrics.cost import MostAlike
from fastplace.metrics.criterion import Assessment, Criterion
from fastplace.metrics.setting import Setting
from fastplace.search.budget import Budget, OutOfTime

_CHEAP = ("controllers", "max_delay", "mean_delay", "max_load", "imbalance")
_AMONG = ("max_delay_between", "mean_delay_between")
_WORST_CASES = ("survivors", "cut_off", "max_delay_after", "max_load_after")
_CHEAP_STEPS = 5_000_000  # controllers times nodes


def further_criteria(
    setting: Setting, size: int, *, thorough: bool, everything: bool
) -> list[Criterion]:
    """Those that are worth reporting unasked, as far as the network has what they need."""
    network = setting.network
    names = [*_CHEAP]
    if "cost" in network.node_data or everything:
        names.insert(1, "cost")
    if len(setting.today):
        names.insert(1, "moves")
    if size * network.node_count <= _CHEAP_STEPS or everything:
        names += _AMONG
        if setting.failures.quorum != 1 or everything:
            names += ["quorum_delay", "commit_delay"]
    if thorough:
        names += _WORST_CASES
    if everything:
        names += [*setting.per_names(), "downtime"]
    found = []
    for name in names:
        with contextlib.suppress(InputError):
            found.append(setting.criterion(name))
    return found


def uses_attacks(criteria: Iterable[Criterion]) -> bool:
    return any(each.name in _WORST_CASES for each in criteria)


def assess_all(
    placement: Nodes,
    criteria: Iterable[Criterion],
    known: Mapping[Criterion, Assessment],
    budget: Budget,
) -> dict[Criterion, Assessment]:
    criteria = list(dict.fromkeys(criteria))
    waiting = sorted((each for each in criteria if each not in known), key=lambda each: each.cost)
    figures = dict(known)
    for index, criterion in enumerate(waiting):
        with contextlib.suppress(OutOfTime):
            part = budget.share(1 / (len(waiting) - index)).aside()
            figures[criterion] = criterion.assess(placement, np.inf, part)
    return _reconciled(placement, {each: figures[each] for each in criteria if each in figures})


def _reconciled(
    placement: Nodes, figures: dict[Criterion, Assessment]
) -> dict[Criterion, Assessment]:
    """Raise each estimated worst case to what the attacks behind the other metrics give."""
    worst_cases = [each for each in figures if each.name in _WORST_CASES]
    for criterion, other in itertools.permutations(worst_cases, 2):
        found, attack = figures[criterion], figures[other].attack
        if not found.is_proven and (key := criterion.key_under(placement, attack)) > found.key:
            figures[criterion] = Assessment(key, key, max(found.high, key), attack)
    return figures


def stated(criteria: Iterable[Criterion], levels: Mapping[Criterion, float]) -> dict[str, Any]:
    """The requirements, and what a checker must know of the metrics' names."""
    criteria = list(criteria)
    fields = {
        "require": {each.name: number(level) for each, level in levels.items()},
        "per": {each.name: each.title for each in criteria if isinstance(each, MostAlike)},
        "own": {each.name: each.sign < 0 for each in criteria if each.unit == "own"},
    }
    return {key: value for key, value in fields.items() if value}


def values_of(figures: Mapping[Criterion, Assessment]) -> dict[str, Any]:
    return {each.name: number(each.sign * found.key) for each, found in figures.items()}


def metric_fields(setting: Setting, figures: Mapping[Criterion, Assessment]) -> dict[str, Any]:
    failures = setting.failures
    attacks = {each.name: figures[each].attack for each in figures if each.name in _WORST_CASES}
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
