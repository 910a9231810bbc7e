"""The checker for `capacity`."""

import math
import statistics
from collections import Counter
from collections.abc import Mapping
from typing import Any

from fastplace.checking.audit import Audit


def _check_statistics(
    audit: Audit, what: str, stated: Mapping[str, float], values: list[float]
) -> None:
    actual = {"min": min(values), "max": max(values), "mean": statistics.fmean(values)}
    for name, figure in actual.items():
        audit.same(what, stated[name], figure)
    mean = actual["mean"]  # it sets the scale of the tolerance
    audit.same(what, stated["deviation"] + mean, statistics.pstdev(values) + mean)


def check(audit: Audit) -> None:
    result, parameters, graph = audit.result, audit.parameters, audit.graph

    def given(node: Any, name: str) -> float:
        default = parameters[name]
        degree = 1 if result.network.direct else max(graph.degree(node), 1)
        return audit.attribute(node, name, 1 / degree if default is None else default)

    audit.placement(result.controllers)
    assigned = Counter(each["node"] for each in result.assignments)
    audit.require("each node is assigned", assigned == Counter(list(graph)))
    failure, levels = parameters["failure_probability"], parameters["backups"] + 1
    loads = {site: list[float]() for site in result.controllers}
    by_level = [list[float]() for _ in range(levels)]
    max_sc = parameters["max_sc"]
    delay = 0.0
    for entry in result.assignments:
        node, sites = entry["node"], entry["sites"]
        distinct = len(sites) == len(set(sites) & loads.keys()) == levels
        audit.require("each node has distinct open sites", distinct, f"not {node}")
        for level, site in enumerate(sites):
            distance = audit.distances(site)[node]
            audit.at_most("the bound on the delay to controller is met", distance, max_sc)
            loads[site].append(given(node, "load"))
            by_level[level].append(distance)
            delay += given(node, "load") * distance * failure**level * (1 - failure)
    demands = [given(node, "load") for node in graph]
    whole = all(each % 1 == 0 for each in demands) and sum(demands) < 2**53
    totals = [math.fsum(each) for each in loads.values()]
    for site, load, stated in zip(loads, totals, result.loads, strict=True):
        fits = load <= given(site, "capacity") * (1 if whole else 1 + 1e-11)
        audit.require("no site is overloaded", fits, f"{site} carries {load}")
        audit.same("each site's load", stated, load)
    _check_statistics(audit, "each load statistic", result.load_statistics, totals)
    for stated, distances in zip(result.delay_statistics, by_level, strict=True):
        _check_statistics(audit, "each delay statistic", stated, distances)
    scale = sum(demands) * audit.diameter() or 1
    dearest = max(given(node, "cost") for node in graph) or 1
    opening = sum(given(site, "cost") for site in loads) / dearest
    audit.same("the value", result.value, opening + parameters["delay_weight"] * delay / scale)
