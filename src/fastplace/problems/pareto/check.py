"""The checker for `pareto`."""

import itertools
import operator
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import exceeds, rows_of

_DELAYS = ("avg_sc", "max_sc", "max_cc")


def _key(point: Any) -> tuple[float, ...]:
    return (-point["value"], *(point[key] for key in _DELAYS))


def _missing(front: list[Any], answer: Any) -> str:
    for rival in rows_of(answer):
        if all(any(map(exceeds, _key(point), _key(rival))) for point in front):
            return f"it lacks {rival['controllers']}"
    return ""


def check(audit: Audit) -> None:
    result, front = audit.result, audit.result.front
    count = audit.parameters["controllers"]
    audit.guarantee(audit.whole | {"status": "estimate"}, count)
    audit.front(front, front[0])
    for point in front:
        audit.guarantee(point, count, len(front))
    if any(point["status"] == "estimate" for point in front):
        audit.require("the status fits the front", result.status == "estimate")
    if any(point["status"] == "optimal" for point in front):
        audit.ask_again("that the front is whole", lambda answer: _missing(front, answer))
    keys = list(map(_key, front))
    beaten = any(all(map(operator.le, a, b)) for a, b in itertools.permutations(keys, 2))
    audit.require("no point of the front beats another", not beaten)
