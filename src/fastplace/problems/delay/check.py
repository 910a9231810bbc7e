"""Checkers for `delay`, `enumerate` and `robust`."""

import math
from collections.abc import Mapping
from typing import Any

from fastplace.problems.audit import TOLERANCE, Audit

_CHECKED_STEPS = 2_000_000


def check_delay(audit: Audit) -> None:
    result, goal = audit.result, audit.parameters["minimize"].replace("-", "_")
    audit.placement(result.controllers, audit.parameters["controllers"])
    audit.delays(result.solution)
    audit.same("the value", result.value, result.solution[goal])


def check_enumerate(audit: Audit) -> None:
    result, placements = audit.result, audit.result.placements
    audit.same("the value", result.value, result.count)
    audit.require("the status fits", result.complete == (result.status == "optimal"))
    audit.require(
        "the placements are distinct", len(set(map(frozenset, placements))) == len(placements)
    )
    audit.at_most("the count covers the list", len(placements), result.count)
    sample = placements[:: math.ceil(len(placements) * len(audit.graph) / _CHECKED_STEPS) or 1]
    for placement in sample:
        audit.placement(placement, audit.parameters["controllers"])
        audit.delays({"controllers": placement})
        if not audit.parameters["delay_only"]:
            audit.path_property(placement)
    if len(sample) < result.count:
        audit.unchecked.append(f"{result.count - len(sample):,} of the placements")


def _check_counts(audit: Audit, entry: Mapping[str, Any]) -> None:
    audit.placement(entry["controllers"], audit.parameters["controllers"])
    audit.delays(entry)
    bound = audit.parameters["max_sc"]
    limit = math.inf if bound is None else bound * (1 + TOLERANCE)
    reached = [audit.nearest(entry["controllers"], each) for each in audit.parameters["attacks"]]
    audit.same("n_s", entry["n_s"], min(map(len, reached)))
    audit.same(
        "n_sc", entry["n_sc"], min(sum(d <= limit for d in each.values()) for each in reached)
    )


def check_robust(audit: Audit) -> None:
    result = audit.result
    for entry in (result.solution, *result.least_delay):
        _check_counts(audit, entry)
    audit.path_property(result.controllers)
    audit.same("the value", result.value, result.n_sc)
