"""The checker for the failure table."""

import itertools
import math
from collections import Counter
from typing import Any

from fastplace import catalogue
from fastplace.checking.audit import Audit
from fastplace.checking.causes import as_attack
from fastplace.checking.claims import Claim, attacker, beyond, differs
from fastplace.checking.metrics import MetricCheck, key_of, worst_cases_among
from fastplace.checking.recounts import Situation
from fastplace.network import Link
from fastplace.report.metrics import meets

_RECOUNTED_NODES = 400_000  # rows times nodes
_ORDER = catalogue.SURVIVORS, catalogue.MAX_DELAY_AFTER, catalogue.MAX_LOAD_AFTER


def _recounted(audit: Audit, names: list[str], attack: list[Any], copies: Any) -> dict[str, Any]:
    asked, situation = audit.parameters, Situation(audit, audit.result.controllers, attack, copies)
    values = {name: situation.recount(catalogue.info_in(asked, name)) for name in names}
    metrics = {name: None if value == math.inf else value for name, value in values.items()}
    unmet = [
        name for name in names if name in asked.require and not meets(asked, name, metrics[name])
    ]
    return {"attack": attack, "metrics": metrics, "unmet": unmet}


def _is_worse(asked: Any, row: Any, other: Any) -> bool:
    if len(row["unmet"]) != len(other["unmet"]):
        return len(row["unmet"]) > len(other["unmet"])
    for name in (each.name for each in _ORDER if each.name in row["metrics"]):
        first, second = (key_of(asked, name, each["metrics"][name]) for each in (row, other))
        if first != second and not differs(first, second) and math.inf not in (first, second):
            return False  # so near a tie that rounding may decide
        if first != second:
            return first > second
    return False


def _taken(row: Any) -> frozenset[Any]:
    ends = (frozenset(each) if isinstance(each, Link) else each for each in row["attack"])
    return frozenset(Counter(ends).items())


def _check_row(audit: Audit, row: Any, names: list[str]) -> None:
    most = audit.parameters.attack_size
    audit.attack(row["attack"], most if audit.has_causes else None, row)
    audit.at_most("the attack is allowed", 0 if audit.has_causes else len(row["attack"]), most)
    actual = _recounted(audit, names, row["attack"], row.get("cut_copies", ()))
    for name in names:
        audit.same(f"each failure's {name}", row["metrics"][name], actual["metrics"][name])
    audit.same("what each failure breaks", row["unmet"], actual["unmet"])


def _every_failure(audit: Audit, names: list[str]) -> list[dict[str, Any]] | None:
    rows = []
    for size in range(audit.parameters.attack_size, 0, -1):
        if (causes := audit.all_causes(size)) is None:
            return None
        for taken in causes:
            copies = [[*each[0], each[1]] for each in taken if each not in audit.graph]
            rows.append(_recounted(audit, names, as_attack(audit.graph, taken), copies))
    return rows


def _check_completeness(audit: Audit, names: list[str]) -> None:
    result, asked = audit.result, audit.parameters
    wanted = min(result.failure_count, asked.top or result.failure_count)
    is_whole = len(result.failures) == wanted
    audit.require(
        "a table that is cut short is not optimal", is_whole or result.status != "optimal"
    )
    if result.status == "estimate":
        return
    if (everything := _every_failure(audit, names)) is None:
        audit.leave("the `failure_count`, and that no worse failure is left out of the `failures`")
        question = attacker(asked) | {"at": result.controllers}
        audit.defer(Claim("that no attack is worse", "attack", question, beyond(result.value)))
        return
    audit.same("the number of failures", result.failure_count, len(everything))
    listed = Counter(map(_taken, result.failures))
    worse = [row for row in everything if _is_worse(asked, row, result.failures[-1])]
    is_there = Counter(map(_taken, worse)) <= listed <= Counter(map(_taken, everything))
    audit.require("no worse failure is left out, and none is listed twice", is_there)


def _check_overall(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    audit.same("the value", result.value, result.metrics[catalogue.SURVIVORS.name])
    audit.same(
        "the list of worst cases", set(result.worst_cases), worst_cases_among(asked, result.metrics)
    )
    for name in MetricCheck(audit, result.controllers).check(
        result.metrics, result.estimated, result.solution
    ):
        audit.leave(f"that the metric {name} has its worst case")
    missed = {name for name in asked.require if not meets(asked, name, result.metrics[name])}
    audit.same("the list of unmet requirements", set(result.unmet), missed)
    audit.require("the status fits", result.status == "estimate" or not result.estimated)


def check_table(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    rows = result.failures
    names = list(rows[0]["metrics"])
    count = max(_RECOUNTED_NODES // len(audit.graph), 1)
    for row in rows[:count]:
        _check_row(audit, row, names)
    if rows[count:]:
        audit.leave(f"the `failures` after the first {count:,}")
    in_order = not any(_is_worse(asked, later, row) for row, later in itertools.pairwise(rows))
    audit.require("the failures are in order", in_order)
    survivors = [row["metrics"][catalogue.SURVIVORS.name] for row in rows]
    audit.same("each attack's value", result.values, survivors)
    _check_overall(audit)
    _check_completeness(audit, names)
