"""The checker for `evaluate`."""

import math

from fastplace.checking.audit import Audit
from fastplace.network import number


def _check_assignment(audit: Audit, attack: list[object], when: str) -> None:
    """`when` is the ending of the fields: none, or "_after"."""
    result, hosts = audit.result, set(audit.result.controllers)
    measured = result.network.lengths is not None
    copies = result.solution.get("cut_copies", ()) if when else ()
    parts = (
        each for each in audit.components(attack) if len(each & hosts) >= audit.quorum(len(hosts))
    )
    served = set().union(*parts)
    live = hosts & served
    rows = {host: audit.nearest([host], attack, copies) for host in live}
    loads, delays = dict.fromkeys(live, 0.0), []
    audit.same("the list of sites", [each["node"] for each in result.sites], list(audit.graph))
    for site in result.sites:
        node, host = site["node"], site[f"controller{when}"]
        least = min((row.get(node, math.inf) for row in rows.values()), default=math.inf)
        audit.same("each site's controller", math.inf if host is None else rows[host][node], least)
        audit.same("whether each site is served", host is not None, node in served)
        known = measured and host is not None
        audit.same("each site's delay", site[f"delay{when}"], number(least) if known else None)
        delays += [least] * known
        if host is not None:
            loads[host] += audit.attribute(node, "weight", 1)
    for each in result.loads:
        audit.same(
            "each load", each[f"load{when}"], loads.get(each["controller"], None if when else 0)
        )
    compared = [loads.get(host, 0) for host in (live if when else hosts)]
    spread = max(compared) - min(compared) if compared else None
    close = spread is not None and math.isclose(
        spread, result.solution[f"imbalance{when}"], abs_tol=1e-9 * max(compared)
    )
    audit.require(
        "the load imbalance is right", close or result.solution[f"imbalance{when}"] == spread
    )
    if when:
        audit.same(
            "the worst delay after the attack",
            result.worst_delay_after,
            number(max(delays, default=None)),
        )


def check(audit: Audit) -> None:
    audit.covers_bound = True
    result, attacks = audit.result, audit.parameters["attacks"]
    audit.outcome(result.solution, result.value)
    if result.solution.keys() & {"groups", "disasters"}:
        audit.attack(result.attack, None, result.solution)
    values = [audit.survivors(result.controllers, each) for each in attacks]
    for claimed, actual in zip(result.values, values, strict=True):
        audit.same("each attack's value", claimed, actual)
    audit.same("the least value", result.value, min(values))
    audit.delays(result.solution)
    if "sites" in result.solution:
        _check_assignment(audit, [], "")
        _check_assignment(audit, result.attack, "_after")
