"""The checker for `pareto`."""

import itertools

from fastplace.checking.audit import Audit

_DELAYS = ("avg_sc", "max_sc", "max_cc")


def check(audit: Audit) -> None:
    result, front = audit.result, audit.result.front
    attacks = audit.all_attacks(
        audit.parameters["attack_size"], "that no attack is worse", len(front)
    )
    audit.guarantee(result.solution, result.value, [])
    for point in front:
        audit.guarantee(point, point["value"], attacks if point["status"] != "estimate" else [])
    keys = [(-point["value"], *(point[key] for key in _DELAYS)) for point in front]
    beaten = any(
        a <= e and b <= f and c <= g and d <= h
        for (a, b, c, d), (e, f, g, h) in itertools.permutations(keys, 2)
    )
    audit.require("no point of the front beats another", not beaten)
