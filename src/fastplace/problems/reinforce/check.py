"""The checker for `reinforce`, which builds each plan on a plain graph."""

import copy
import math
from collections import Counter
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import distance_on_globe


def _price(audit: Audit, link: Any) -> float | None:
    """The length of a link that may be built by its length."""
    u, v = (audit.graph.nodes[end] for end in link)
    if "lat" in u:
        span = distance_on_globe((u["lon"], u["lat"]), *[(v["lon"], v["lat"])] * 2)
    else:
        span = math.dist((u["x"], u["y"]), (v["x"], v["y"]))
    allowed = span <= audit.parameters["new_links"] * (1 + 1e-9) and not audit.graph.has_edge(*link)
    return span if allowed else None


def _check_purchase(audit: Audit, entry: Any, most: float | None) -> None:
    offered, links = audit.parameters.get("new_links"), entry["new_links"]
    if isinstance(offered, list):
        stock = Counter((frozenset(each[:2]), each[2]) for each in offered)
        taken = Counter((frozenset(each["link"]), each["cost"]) for each in links)
        audit.require("the links are on offer", taken <= stock)
    else:
        audit.require(
            "the links are on offer", len({frozenset(e["link"]) for e in links}) == len(links)
        )
        for each in links:
            audit.same("each link's cost", float(each["cost"]), _price(audit, each["link"]))
    audit.require(
        "only what was asked for is bought", not (entry["hardened"] and offered is not None)
    )
    audit.same(
        "the cost", entry["cost"], len(entry["hardened"]) + sum(each["cost"] for each in links)
    )
    audit.at_most("the cost is within the budget", entry["cost"], most)


def _check_entry(audit: Audit, entry: Any, repeats: int) -> None:
    asked, built = audit.parameters, copy.copy(audit)
    vars(built).pop("targets", None)
    graph = built.graph = audit.graph.copy()
    for node in entry["hardened"]:
        graph.nodes[node]["hardened"] = True
    for each in entry["new_links"]:
        graph.add_edge(
            *each["link"],
            multiplicity=graph.get_edge_data(*each["link"], {}).get("multiplicity", 0) + 1,
        )
    if "at" in asked:
        audit.same("the list of controllers", entry["controllers"], asked["at"])
    else:
        audit.placement(entry["controllers"], asked["controllers"])
    size = min(asked["attack_size"], built.targets.total() + len(asked.get("risks") or ()))
    size = asked["attack_size"] if "disaster" in asked else size
    built.attack(entry["attack"], size, entry)
    built.outcome({key: entry[key] for key in entry if key != "quorum_delay"}, entry["value"])
    for attack in (
        built.all_attacks(size, "that no attack is worse", repeats)
        if entry["status"] != "estimate"
        else ()
    ):
        audit.at_most(
            "no attack is worse", entry["value"], built.survivors(entry["controllers"], attack)
        )


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    limits = asked.get("budget") or (
        asked["harden"] if isinstance(asked.get("harden"), list) else [None]
    )
    entries = [
        *result.solution.get("front", ()),
        {**result.solution, "value": result.value, "status": result.status},
    ]
    for entry in entries:
        _check_purchase(audit, entry, limits[-1])
        _check_entry(audit, entry, len(entries))
        if "survive" in asked and entry["status"] != "estimate":
            audit.at_most("the target is reached", asked["survive"][0], entry["value"])
    audit.unchecked[:] = dict.fromkeys(audit.unchecked)
