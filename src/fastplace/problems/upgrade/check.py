"""The checker for `upgrade`."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import networkx as nx

from fastplace.checking.audit import Audit


def _availability(audit: Audit, path: list[Any], levels: Mapping[frozenset[Any], int]) -> float:
    parameters, product = audit.parameters, 1.0
    for link in pairwise(path):
        data = audit.graph.edges[link]
        down = parameters["mttr"] * data["length"] / (parameters["cut_distance"] * 8760)
        down = 1 - data["availability"] if "availability" in data else down
        product *= 1 - down * (1 - parameters["reduction"]) ** levels.get(frozenset(link), 0)
    return product


def _check_route(
    audit: Audit, route: Any, controllers: set[Any], levels: Mapping[frozenset[Any], int]
) -> None:
    parameters = audit.parameters
    redundancy = parameters["redundancy"]
    fault = f"not for {route['node']}"
    for kind in ("primary",) if redundancy == "none" else ("primary", "backup"):
        path = route[kind]
        leads = nx.is_simple_path(audit.graph, path) and path[0] == route["node"]
        audit.require("each path leads to a controller", leads and path[-1] in controllers, fault)
        availability = _availability(audit, path, levels)
        audit.same("each path's availability", route[f"{kind}_availability"], availability)
        audit.at_most(f"the {kind} availability is met", parameters[kind], availability)
    primary, backup = route["primary"], route["backup"]
    length = nx.path_weight(audit.graph, primary, "length")
    audit.at_most("each primary path is within the delay bound", length, parameters["max_sc"])
    if redundancy != "none":
        shared = {primary[0], primary[-1]} if redundancy == "path" else {primary[0]}
        apart = set(primary) & set(backup) == shared and primary != backup
        ends = (primary[-1] == backup[-1]) == (redundancy == "path")
        audit.require("the two paths are disjoint, and end as they should", apart and ends, fault)


def _check_plan(audit: Audit, plan: Mapping[str, Any], cost: Any, count: int | None) -> None:
    parameters, graph, controllers = audit.parameters, audit.graph, set(plan["controllers"])
    audit.placement(plan["controllers"], count)
    audit.delays(plan)
    levels = {frozenset(each["link"]): each["level"] for each in plan["upgrades"]}
    allowed = all(level in range(1, parameters["levels"] + 1) for level in levels.values())
    audit.require("the levels are allowed", allowed and len(levels) == len(plan["upgrades"]))
    size = sum(graph.edges[link]["length"] * level for link, level in levels.items())
    audit.same("the cost", cost, -size * math.log(1 - parameters["reduction"]))
    routed = Counter(route["node"] for route in plan["routes"])
    audit.require("every other node has routes", routed == Counter(set(graph) - controllers))
    for route in plan["routes"]:
        _check_route(audit, route, controllers, levels)
    audit.require("the spine is made of links", all(each in graph.edges for each in plan["spine"]))
    if parameters["redundancy"] == "none":
        audit.same("the spine", set(map(frozenset, plan["spine"])), set(levels))
    elif levels:
        spine: Any = nx.Graph([tuple(link) for link in plan["spine"]])
        through = all(spine.has_edge(*link) for link in levels)
        audit.require("the upgraded links lie in a tree, the spine", through and nx.is_tree(spine))
        leaves = (frozenset([node, *spine[node]]) for node in spine if spine.degree(node) == 1)
        audit.require("the spine is pruned", all(link in levels for link in leaves))


def _check_front(audit: Audit, front: list[Any]) -> None:
    audit.same("the list of rows", [row["count"] for row in front], audit.parameters["controllers"])
    solved = [row for row in front if row["value"] is not None]
    audit.front([], min(solved, key=lambda row: row["value"]))
    for row in solved:
        _check_plan(audit, row, row["value"], row["count"])
    for row in front:
        audit.claim_of(row)
        if row["bound"] or row["status"] == "infeasible":
            text = f"that nothing beats the bound in the front's row for m = {row['count']}"
            audit.bound(text, row["bound"], controllers=row["count"])


def check(audit: Audit) -> None:
    result, front = audit.result, audit.result.solution.get("front", [])
    count = None if front else audit.parameters["controllers"]
    _check_plan(audit, result.solution, result.value, count)
    if isinstance(audit.parameters["controllers"], list):
        _check_front(audit, front)
