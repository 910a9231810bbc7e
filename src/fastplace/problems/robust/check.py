"""The checker for `robust`."""

import math
from collections.abc import Mapping
from typing import Any

from fastplace.checking.audit import TOLERANCE, Audit


def _check_counts(audit: Audit, entry: Mapping[str, Any]) -> None:
    audit.placement(entry["controllers"], audit.parameters["controllers"])
    audit.delays(entry)
    bound = audit.parameters["max_sc"]
    limit = math.inf if bound is None else bound * (1 + TOLERANCE)
    reached = [audit.nearest(entry["controllers"], each) for each in audit.parameters["attacks"]]
    audit.same("the least number of survivors", entry["n_s"], min(map(len, reached)))
    audit.same(
        "the least number within the delay bound",
        entry["n_sc"],
        min(sum(d <= limit for d in each.values()) for each in reached),
    )


def check(audit: Audit) -> None:
    result = audit.result
    for entry in (result.solution, *result.least_delay):
        _check_counts(audit, entry)
    audit.path_property(result.controllers)
    audit.same("the value", result.value, result.n_sc)
