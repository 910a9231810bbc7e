"""The checker for `evaluate`."""

import math
from typing import Any

from fastplace.arrays import number
from fastplace.catalogue import MAX_DELAY_AFTER, MAX_LOAD_AFTER
from fastplace.checking.audit import Audit
from fastplace.checking.service import has_unequal_copies, service
from fastplace.problems.evaluate.table_check import check_table


def _readings(audit: Audit) -> list[bool]:
    """Whether nodes of weight 0 count for a largest delay. In format 3 and before, they did."""
    return [False, True] if audit.result._stated else [False]


def _nearest_to(stated: float | None, readings: list[Any]) -> Any:
    return min(readings, key=lambda each: abs((each or 0) - (stated or 0)))


def _largest_delay(audit: Audit, delays: dict[Any, float], everyone: bool) -> float | None:
    counted = (delays[node] for node in delays if everyone or audit.attribute(node, "weight", 1))
    return max(counted, default=0) if delays else None


def _check_assignment(audit: Audit, attack: list[object], when: str) -> None:
    """`when` is the ending of the fields: none, or "_after"."""
    result, hosts = audit.result, set(audit.result.controllers)
    measured = result.network.lengths is not None
    copies = result.solution.get("cut_copies", ()) if when else ()
    served = set().union(*audit.served(hosts, attack))
    live = hosts & served
    rows = {host: audit.nearest([host], attack, copies) for host in live}
    loads, delays = dict.fromkeys(live, 0.0), dict[Any, float]()
    audit.same("the list of sites", [each["node"] for each in result.sites], list(audit.graph))
    for site in result.sites:
        node, host = site["node"], site[f"controller{when}"]
        least = min((row.get(node, math.inf) for row in rows.values()), default=math.inf)
        audit.same("each site's controller", math.inf if host is None else rows[host][node], least)
        audit.same("whether each site is served", host is not None, node in served)
        known = measured and host is not None
        audit.same("each site's delay", site[f"delay{when}"], number(least) if known else None)
        if known:
            delays[node] = least
        if host is not None:
            loads[host] += audit.attribute(node, "weight", 1)
    listed = [each["controller"] for each in result.loads]
    audit.same("the list of loads", listed, result.controllers)
    for host, each in zip(listed, result.loads, strict=True):
        audit.same("each load", each[f"load{when}"], loads.get(host, None if when else 0))
    compared = [loads.get(host, 0) for host in (live if when else hosts)]
    spread = max(compared) - min(compared) if compared else None
    stated = result.solution[f"imbalance{when}"]
    close = spread is not None and math.isclose(spread, stated, abs_tol=1e-9 * max(compared))
    audit.require("the load imbalance is right", close or stated == spread)
    if when:
        readings = [
            number(_largest_delay(audit, delays, everyone)) for everyone in _readings(audit)
        ]
        worst = _nearest_to(result.worst_delay_after, readings)
        audit.same("the worst delay after the attack", result.worst_delay_after, worst)


def _check_over_the_list(audit: Audit) -> None:
    result, attacks = audit.result, audit.parameters["attacks"]
    if has_unequal_copies(audit, attacks):
        return audit.leave("max_delay_after, max_load_after and their worst_cases")
    services = [service(audit, result.controllers, each) for each in attacks]
    readings = []
    for everyone in _readings(audit):
        delays = [_largest_delay(audit, each.delay, everyone) for each in services]
        readings.append((max(filter(None, delays), default=0), delays))
    stated = result.max_delay_after or 0
    _, delays = min(readings, key=lambda reading: abs(reading[0] - stated))
    _check_worst_case(audit, MAX_DELAY_AFTER.name, delays)
    loads = [max(each.load.values(), default=0) for each in services]
    _check_worst_case(audit, MAX_LOAD_AFTER.name, loads)


def _check_worst_case(audit: Audit, name: str, values: list[Any]) -> None:
    """`values` has the metric under each of the listed attacks."""
    result, attacks = audit.result, audit.parameters["attacks"]
    if result.solution[name] is not None:
        audit.same(name, result.solution[name], max(each for each in values if each is not None))
        under_its_attack = values[attacks.index(result.worst_cases[name])]
        audit.same(f"the attack behind {name}", under_its_attack, result.solution[name])


def _check_list(audit: Audit) -> None:
    result, attacks = audit.result, audit.parameters["attacks"]
    audit.require("the attack is one that was given", result.attack in attacks)
    audit.same("the bound", result.bound, result.value)
    values = [audit.survivors(result.controllers, each) for each in attacks]
    for claimed, actual in zip(result.values, values, strict=True):
        audit.same("each attack's value", claimed, actual)
    audit.same("the least value", result.value, min(values))


def check(audit: Audit) -> None:
    audit.covers_bound = True
    result = audit.result
    audit.same("the list of controllers", result.controllers, audit.parameters["at"])
    audit.outcome(result.solution, result.value)
    if result.solution.keys() & {"groups", "disasters"}:
        audit.attack(result.attack, None, result.solution)
    if audit.parameters.attack_size:
        check_table(audit)
    else:
        _check_list(audit)
    audit.delays(result.solution)
    if "sites" in result.solution:
        _check_assignment(audit, [], "")
        _check_assignment(audit, result.attack, "_after")
    if result.solution.get("max_load_after") is not None:
        _check_over_the_list(audit)
