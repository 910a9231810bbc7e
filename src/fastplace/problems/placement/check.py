"""Checkers for `place` and `pareto`."""

import itertools
from collections.abc import Mapping
from typing import Any

from fastplace.problems.audit import Audit

_DELAYS = ("avg_sc", "max_sc", "max_cc")


def _check_plan(audit: Audit, entry: Mapping[str, Any], value: Any, attacks: list[Any]) -> None:
    audit.placement(entry["controllers"], audit.parameters["controllers"])
    audit.attack(entry["attack"], audit.parameters.get("attack_size"))
    audit.outcome(entry, value)
    audit.delays(entry)
    for attack in attacks:
        audit.at_most("no attack is worse", value, audit.survivors(entry["controllers"], attack))


def check_place(audit: Audit) -> None:
    result, attacks = audit.result, audit.parameters.get("attacks")
    if attacks is None and result.status != "estimate":
        attacks = audit.all_attacks(audit.parameters["attack_size"], "that no attack is worse")
    _check_plan(audit, result.solution, result.value, attacks or [])


def check_pareto(audit: Audit) -> None:
    result, front = audit.result, audit.result.front
    attacks = audit.all_attacks(
        audit.parameters["attack_size"], "that no attack is worse", len(front)
    )
    _check_plan(audit, result.solution, result.value, [])
    for point in front:
        _check_plan(audit, point, point["value"], attacks if point["status"] != "estimate" else [])
    keys = [(-point["value"], *(point[key] for key in _DELAYS)) for point in front]
    beaten = any(
        a <= e and b <= f and c <= g and d <= h
        for (a, b, c, d), (e, f, g, h) in itertools.permutations(keys, 2)
    )
    audit.require("no point of the front beats another", not beaten)
