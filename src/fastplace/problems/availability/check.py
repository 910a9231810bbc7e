"""The checker for `availability`, which enumerates the states with the fewest failures."""

import math
from collections import Counter
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import group_members, tally
from fastplace.network import Link

_MOST_STATES = 30_000
_CLAIM = "each node's interval holds its unavailability"


def _components(audit: Audit) -> list[tuple[float, set[Any]]]:
    """Each thing that can fail: how likely that is, and what it takes."""
    network, rates, graph = audit.result.network, audit.result.rates, audit.graph
    links = [
        {(frozenset(network.link(link)), nth + 1)}
        for link in range(0 if network.direct else network.link_count)
        for nth in range(network.multiplicity[link])
    ]
    found = [
        *zip(rates["nodes"], ({name} for name in network.names), strict=True),
        *zip(rates["links"], links, strict=True),
    ]
    found += [
        (down, group_members(graph, audit.parameters["risks"][name]))
        for name, down in rates["groups"].items()
    ]
    return sorted((each for each in found if each[0]), key=lambda each: -each[0])


def _enumerate(audit: Audit) -> tuple[Counter[Any], float]:
    """Sum over the states with the fewest failures. Also return a bound on the rest."""
    things, hosts, graph = _components(audit), set(audit.result.controllers), audit.graph
    all_up, lost = math.prod(1 - down for down, _ in things), Counter[Any]()
    layer: list[tuple[int, float, set[Any]]] = [(0, all_up, set())]
    seen = order = 0
    while layer:
        for _, chance, taken in layer:
            attack = [
                Link(*e) if isinstance(e, frozenset) else e for e in tally(graph, taken).elements()
            ]
            served = [
                each
                for each in audit.components(attack)
                if len(each & hosts) >= audit.quorum(len(hosts))
            ]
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


def _check_rates(audit: Audit) -> None:
    network, asked, rates = audit.result.network, audit.parameters, audit.result.rates
    by_length = network.availability is None and network.unit == "km" and not network.direct
    if network.parallels is None and by_length:
        for down, length in zip(
            rates["links"], network.lengths.repeat(network.multiplicity).tolist(), strict=True
        ):
            audit.same(
                "each link's rate",
                float(down),
                asked["mttr"] * length / asked["cut_distance"] / 8760,
            )


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    if "at" in asked:
        audit.same("the list of controllers", result.controllers, asked["at"])
    else:
        audit.placement(result.controllers, asked["controllers"])
    audit.covers_bound = "at" in asked
    audit.delays(result.solution)
    audit.quorum_delay(result.solution)
    _check_rates(audit)
    (lost, rest), rows = _enumerate(audit), {each["node"]: each for each in result.nodes}
    for node in audit.graph:
        low, high = rows[node]["low"], rows[node]["high"]
        holds = low <= (lost[node] + rest) * (1 + 1e-6) and lost[node] <= high * (1 + 1e-6)
        audit.require(
            _CLAIM, holds and low <= rows[node]["unavailability"] <= high, f"not for {node}"
        )
    if rest > 1e-6 * result.value:
        audit.unchecked.append(f"the unavailabilities to better than {min(rest, 1):.1g}")
    weights = {node: audit.attribute(node, "weight", 1) for node in audit.graph}
    for end, key in enumerate(("low", "high")):
        worst = max(rows[node][key] for node, weight in weights.items() if weight)
        mean = sum(rows[node][key] * weight for node, weight in weights.items()) / sum(
            weights.values()
        )
        audit.require(
            "the worst and the mean are right",
            math.isclose(result.worst[end], worst) and math.isclose(result.mean[end], mean),
        )
    audit.require(
        "the value is right",
        result.value == (result.worst if asked["aggregate"] == "worst" else result.mean)[1],
    )
