"""Unavailability, by going through the states with the fewest failures."""

import math
from collections import Counter
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import as_attack, group_members
from fastplace.options.values import as_number

_MOST_STATES = 30_000


def components_of(audit: Audit) -> list[tuple[float, set[Any]]]:
    """Each thing that can fail: how likely that is, and what it takes."""
    network, rates, graph = audit.network, rates_of(audit), audit.graph
    links = [
        {(frozenset(network.link(link)), nth + 1)}
        for link in range(0 if network.direct else network.link_count)
        for nth in range(network.multiplicity[link])
    ]
    found = list(zip(rates["nodes"], ({name} for name in network.names), strict=True))
    found += zip(rates["links"], links, strict=True)
    for name, down in rates["groups"].items():
        found.append((down, group_members(graph, audit.parameters["risks"][name])))
    return sorted((each for each in found if each[0]), key=lambda each: -each[0])


def unavailabilities(audit: Audit, controllers: list[Any]) -> tuple[Counter[Any], float]:
    """Sum over the states with the fewest failures. Also return a bound on the rest."""
    things, graph = components_of(audit), audit.graph
    all_up, lost = math.prod(1 - down for down, _ in things), Counter[Any]()
    layer: list[tuple[int, float, set[Any]]] = [(0, all_up, set())]
    seen = order = 0
    while layer:
        for _, chance, taken in layer:
            served = audit.served(controllers, as_attack(graph, taken))
            lost.update(dict.fromkeys(graph.nodes - set().union(*served), chance))
        seen, order = seen + len(layer), order + 1
        if (seen + math.comb(len(things), order)) * len(graph) > _MOST_STATES:
            return lost, sum(down for down, _ in things) ** order / math.factorial(order)
        layer = [
            (index + 1, chance * down / (1 - down), taken | more)
            for first, chance, taken in layer
            for index, (down, more) in enumerate(things[first:], first)
        ]
    return lost, 0.0


def _down(availability: Any) -> float:
    return 1 - as_number(availability, "an availability")


def _link_rates(audit: Audit) -> list[float]:
    network, asked = audit.network, audit.parameters
    per_km = asked["mttr"] / asked["cut_distance"] / 8760
    km = 200 if network.unit == "ms" else 1
    links = [] if network.direct else network.physical_links.tolist()
    return [length * km * per_km if math.isnan(given) else 1 - given for length, given in links]


def rates_of(audit: Audit) -> dict[str, Any]:
    network, asked = audit.network, audit.parameters
    nodes = []
    for node, name in enumerate(network.names):
        stated = network.node_availability.get(node, asked["node_availability"])
        nodes.append(0 if audit.attribute(name, "hardened", False) else _down(stated))
    stated = asked.get("group_availability", {})
    groups = {name: _down(each) for name, each in stated.items() if _down(each)}
    return {"nodes": nodes, "links": _link_rates(audit), "groups": groups}
