"""The checker for `enumerate`."""

import math

from fastplace.checking.audit import Audit

_CHECKED_STEPS = 2_000_000


def check(audit: Audit) -> None:
    result, placements = audit.result, audit.result.placements
    audit.same("the value", result.value, result.count)
    audit.require("the status fits", result.complete == (result.status == "optimal"))
    distinct = set(map(frozenset, placements))
    audit.require("the placements are distinct", len(distinct) == len(placements))
    audit.at_most("the count covers the list", len(placements), result.count)
    sample = placements[:: math.ceil(len(placements) * len(audit.graph) / _CHECKED_STEPS) or 1]
    for placement in sample:
        audit.placement(placement, audit.parameters["controllers"])
        audit.delays({"controllers": placement})
        if not audit.parameters["delay_only"]:
            audit.path_property(placement)
    if len(sample) < result.count:
        audit.leave(f"{result.count - len(sample):,} of the `placements`")
