"""The checker for `reinforce`, which builds each plan on a plain graph."""

import copy
import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import distance_on_globe
from fastplace.checking.claims import Claim, attacker, differs, exceeds
from fastplace.checking.metrics import MetricCheck, check_requirements
from fastplace.problems.reinforce.claims import check_before, fault_of_curve, limits_of


def _price(audit: Audit, link: Any) -> float | None:
    """The length of a link that may be built by its length."""
    u, v = (audit.graph.nodes[end] for end in link)
    if "lat" in u:
        span = distance_on_globe((u["lon"], u["lat"]), *[(v["lon"], v["lat"])] * 2)
    else:
        span = math.dist((u["x"], u["y"]), (v["x"], v["y"]))
    allowed = span <= audit.parameters["new_links"] * (1 + 1e-9) and not audit.graph.has_edge(*link)
    return span if allowed else None


def _priced(audit: Audit, entry: Any) -> list[tuple[str, Any, float]]:
    asked = audit.parameters
    usual = asked.get("hardening_cost", 1)
    items = []
    for node in entry["hardened"]:
        own = audit.attribute(node, "hardening_cost", usual)
        items.append(("harden", node, own if "priced" in asked else usual))
    for node in entry.get("new_controllers", ()):
        items.append(("add", node, audit.attribute(node, "cost", asked.get("controller_cost", 1))))
    return items + [("build", list(each["link"]), each["cost"]) for each in entry["new_links"]]


def _check_purchase(audit: Audit, entry: Any, most: float | None) -> None:
    offered, links = audit.parameters.get("new_links"), entry["new_links"]
    if isinstance(offered, list):
        stock = Counter((frozenset(each[:2]), each[2]) for each in offered)
        taken = Counter((frozenset(each["link"]), each["cost"]) for each in links)
        audit.require("the links are on offer", taken <= stock)
    else:
        distinct = {frozenset(each["link"]) for each in links}
        audit.require("the links are on offer", len(distinct) == len(links))
        for each in links:
            audit.same("each link's cost", float(each["cost"]), _price(audit, each["link"]))
    asked, added = audit.parameters, entry.get("new_controllers", [])
    kinds = {"harden": entry["hardened"], "add_controllers": added, "new_links": links}
    bought = {key for key in kinds if kinds[key]}
    audit.require("only what was asked for is bought", bought <= asked.keys())
    hosts = audit.sites & set(entry["controllers"])
    audit.require("the new controllers are on sites", set(added) <= hosts)
    audit.same("the cost", entry["cost"], sum(cost for _, _, cost in _priced(audit, entry)))
    audit.at_most("the cost is within the budget", entry["cost"], most)


def _built(audit: Audit, entry: Any) -> tuple[Audit, int]:
    """An audit of the reinforced network, and the size of an attack on it."""
    asked, built = audit.parameters, copy.copy(audit)
    vars(built).pop("targets", None)
    built.rows = {}
    built.network = replace(audit.result, solution=entry).reinforced()
    graph = built.graph = audit.graph.copy()
    for node in entry["hardened"]:
        graph.nodes[node]["hardened"] = True
    for each in entry["new_links"]:
        known = graph.get_edge_data(*each["link"], {})
        graph.add_edge(*each["link"], multiplicity=known.get("multiplicity", 0) + 1)
        if built.network.lengths is not None:
            link = built.network.link_between(*built.network.indices(each["link"]))
            graph.edges[each["link"]]["length"] = float(built.network.lengths[link])
    size = min(asked["attack_size"], built.targets.total() + len(asked.get("risks") or ()))
    return built, asked["attack_size"] if "disaster" in asked else size


def _check_entry(audit: Audit, entry: Any, repeats: int) -> None:
    asked = audit.parameters
    built, size = _built(audit, entry)
    given = [each for each in entry["controllers"] if each not in entry.get("new_controllers", ())]
    if "at" in asked:
        audit.same("the list of controllers", given, asked["at"])
    else:
        audit.placement(given, asked["controllers"])
    built.attack(entry["attack"], size, entry)
    built.outcome(entry, entry["value"])
    if entry["status"] != "estimate" and size:
        changes: Any = {"network": built.network, "attack_size": size}
        built.no_attack_is_worse(entry["controllers"], entry["value"], repeats, **changes)
    if "require" in asked or asked.optimize:
        built.pairs = False
        recount = MetricCheck(built, entry["controllers"], repeats)
        for name in recount.check(entry["metrics"], entry["estimated"], entry):
            audit.leave(f"that the metric {name} has its worst case")
        check_requirements(audit, entry["metrics"], recount.doubtful)


def _without(entry: Any, action: str, item: Any) -> dict[str, Any]:
    if action == "build":
        first = [list(each["link"]) for each in entry["new_links"]].index(item)
        return entry | {"new_links": entry["new_links"][:first] + entry["new_links"][first + 1 :]}
    key = "hardened" if action == "harden" else "controllers"
    return entry | {key: [each for each in entry[key] if each != item]}


def _other_guarantee(stated: float, answer: Any) -> str:
    refutes = differs if answer.status == "optimal" else exceeds
    return f"it is {answer.value}" if refutes(stated, answer.value) else ""


def _check_shopping_list(audit: Audit) -> None:
    whole, listed = audit.whole, audit.result.purchases
    stated = [(each["action"], each["item"], each["cost"]) for each in listed]
    audit.same("the list of purchases", stated, _priced(audit, whole))
    for each in (each for each in listed if each["without"] is not None):
        rest = _without(whole, each["action"], each["item"])
        built, size = _built(audit, rest)
        if (attacks := built.all_attacks(size, len(listed))) is not None:
            worst = min(built.survivors(rest["controllers"], attack) for attack in attacks)
            audit.same("the guarantee without each of the purchases", each["without"], worst)
        else:
            question = attacker(audit.parameters) | {"at": rest["controllers"], "attack_size": size}
            fault = partial(_other_guarantee, each["without"])
            text = "that the guarantee without each of the purchases is right"
            audit.defer(Claim(text, "attack", question, fault, built.network))


def _check_goal(audit: Audit, money: float | None) -> None:
    result = audit.result
    entry = audit.whole | {"value": result.guarantee}
    audit.same("the value", result.value, result.metrics[audit.parameters.optimize[0]])
    _check_purchase(audit, entry, money)
    _check_entry(audit, entry, 1)


def _check_curve(audit: Audit, limits: list[Any]) -> None:
    result, asked = audit.result, audit.parameters
    audit.covers_bound = True
    rows = result.solution.get("front") or [audit.whole]
    audit.front(rows, rows[-1])
    audit.same("the value", result.value, rows[-1]["value"])
    audit.at_most("the bound is that of the last row", rows[-1]["bound"] or 0, result.bound)
    own_limits = limits_of(asked, rows)
    audit.same("the number of rows", len(rows), len(own_limits))
    for row, limit in zip(rows, own_limits, strict=True):
        _check_purchase(audit, row, limits[-1] if limit is None else limit)
        _check_entry(audit, row, len(rows))
        audit.same("each row's limit", row.get("limit", limit), limit)
        if "survive" in asked and row["status"] != "estimate":
            audit.at_most("the target is reached", asked["survive"][0], row["value"])
    if any(row["bound"] is not None for row in rows):
        text = "that no purchase beats a bound or costs less, and that no row is missing"
        audit.ask_again(text, partial(fault_of_curve, result, rows))


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    limits: Any = asked.budget or (asked.harden if isinstance(asked.harden, list) else [None])
    if asked.optimize:
        _check_goal(audit, limits[0])
    else:
        _check_curve(audit, limits)
    check_before(audit)
    if "purchases" in result.solution:
        _check_shopping_list(audit)
