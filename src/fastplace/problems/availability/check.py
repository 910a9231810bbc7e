"""The checker for `availability`, which enumerates the states with the fewest failures."""

import itertools
import math
import statistics
from collections import Counter, defaultdict
from functools import partial
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import as_attack, group_members, tally
from fastplace.checking.claims import Claim, exceeds
from fastplace.checking.downtime import components_of, rates_of, unavailabilities
from fastplace.network import Link

_CLAIM = "each node's interval holds its unavailability"


def _check_rates(audit: Audit) -> None:
    stated, actual = audit.result.rates, rates_of(audit)
    audit.same("the list of groups that fail", set(stated["groups"]), set(actual["groups"]))
    pairs = [
        *zip(stated["nodes"], actual["nodes"], strict=True),
        *zip(stated["links"], actual["links"], strict=True),
        *((stated["groups"][name], down) for name, down in actual["groups"].items()),
    ]
    for down, right in pairs:
        close = math.isclose(down, right, rel_tol=1e-9, abs_tol=1e-15)
        audit.require("the rates are right", close, f"{down} should be {right}")


def _other_causes(result: Any, field: str, answer: Any) -> str:
    """Time can cut a list short, so only one that comes with exact figures is held to another."""
    if answer.status != "optimal" or result.status == "estimate" or result.interrupted:
        return ""
    ours, theirs = ([each["share"] for each in one.solution[field]] for one in (result, answer))
    if len(ours) < len(theirs) or any(map(exceeds, theirs, ours)):
        return f"their shares are {theirs}"
    return ""


def _check_causes(audit: Audit, field: str, weights: dict[Any, float]) -> None:
    """A share is the chance of the failures times the weight lost, over all downtime."""
    result, graph = audit.result, audit.graph

    def served(attack: list[Any]) -> float:
        return sum(
            weights.get(v, 0) for each in audit.served(result.controllers, attack) for v in each
        )

    downtime = sum(row["low"] * weights.get(row["node"], 0) for row in result.nodes)
    chances = defaultdict(list)
    for down, taken in components_of(audit):
        chances[frozenset(tally(graph, taken).items())].append((down, taken))
    intact = served([])
    for cause in result.solution[field]:
        parts = [chances[_taken_by(audit, each)] for each in cause["failed"]]
        shares = []
        for choice in itertools.product(*parts):
            taken = set().union(*(each for _, each in choice))
            lost = intact - served(as_attack(graph, taken))
            shares.append(min(math.prod(down for down, _ in choice) * lost / downtime, 1))
        holds = any(math.isclose(cause["share"], share, rel_tol=1e-6) for share in shares)
        audit.require("the causes are right", holds, f"not {cause['failed']}")
    given = {"at": result.controllers, "controllers": None, "max_sc": None, "max_cc": None}
    question = result._question() | given
    text = "that no other causes cost more"
    audit.defer(
        Claim(text, result.problem, question, partial(_other_causes, result, field), listed=False)
    )


def _taken_by(audit: Audit, failed: Any) -> frozenset[Any]:
    if isinstance(failed, list | Link):
        return frozenset([(frozenset(failed), 1)])
    if failed in audit.result.rates["groups"]:
        members = group_members(audit.graph, audit.parameters["risks"][failed])
        return frozenset(tally(audit.graph, members).items())
    return frozenset([(failed, 1)])


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    if "at" in asked:
        audit.same("the list of controllers", result.controllers, asked["at"])
    else:
        audit.placement(result.controllers, asked["controllers"])
    audit.covers_bound = "at" in asked
    ends = result.worst if asked["aggregate"] == "worst" else result.mean
    audit.require("the value is right", result.value == ends[1])
    if "at" in asked and result.status == "estimate":
        audit.at_most("the bound is the low end", result.bound or 0, ends[0])
    audit.delays(result.solution)
    audit.quorum_delay(result.solution)
    _check_rates(audit)
    weight_of = dict(audit.graph.nodes(data="weight", default=1))
    _check_causes(audit, "causes", weight_of)
    if "worst_causes" in result.solution:
        worst = next(row["node"] for row in result.nodes if weight_of[row["node"]])
        _check_causes(audit, "worst_causes", {worst: 1})
    listed = Counter(each["node"] for each in result.nodes)
    audit.require("each node is listed once", listed == Counter(list(audit.graph)))
    for row in result.nodes:
        audit.same("each node's unavailability", row["unavailability"], row["high"])
        audit.same("each node's minutes a year", float(row["minutes"]), 525_600 * row["high"])
    if result.status != "estimate":
        low, high = result.worst
        audit.at_most("the figures are exact", high, low * (1 + 1e-8))
    lost, rest = unavailabilities(audit, result.controllers)
    rows = {each["node"]: each for each in result.nodes}
    for node in audit.graph:
        low, high = rows[node]["low"], rows[node]["high"]
        holds = low <= (lost[node] + rest) * (1 + 1e-6) and lost[node] <= high * (1 + 1e-6)
        holds &= low <= rows[node]["unavailability"] <= high
        audit.require(_CLAIM, holds, f"not for {node}")
    if rest > 1e-6 * result.value:
        audit.leave(f"the unavailabilities to better than {min(rest, 1):.1g}")
    weights = [audit.attribute(node, "weight", 1) for node in rows]
    for end, key in enumerate(("low", "high")):
        figures = [row[key] for row in rows.values()]
        holds = math.isclose(result.worst[end], max(itertools.compress(figures, weights)))
        holds &= math.isclose(result.mean[end], statistics.fmean(figures, weights))
        audit.require("the worst and the mean are right", holds)
