"""The checker for `reinforce`, which builds each plan on a plain graph."""

import copy
import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import distance_on_globe
from fastplace.checking.claims import Claim, attacker, exceeds, rows_of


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
    if entry["status"] != "estimate" and size:
        network = replace(audit.result, solution=entry).reinforced()
        built.no_attack_is_worse(
            entry["controllers"], entry["value"], repeats, network=network, attack_size=size
        )


def _limits(asked: Any, count: int) -> list[float | None]:
    """What each row may spend. None for a step of a curve, which is the least for its value."""
    if isinstance(asked.get("harden"), list):
        return asked["harden"]
    return [*asked.get("budget", ())[:1], *[None] * count][:count]


def _fault(result: Any, rows: list[Any], answer: Any) -> str:
    asked = result.parameters
    limits = _limits(asked, len(rows))
    for rival in rows_of(answer):
        shown = f"{rival['cost']} buys {rival['value']}"
        for row, limit in zip(rows, limits, strict=True):
            affordable = not exceeds(rival["cost"], row["cost"] if limit is None else limit)
            if affordable and row["bound"] is not None and exceeds(rival["value"], row["bound"]):
                return shown
            as_good = not exceeds(row["value"], rival["value"])
            if limit is None and row["status"] == "optimal" and as_good and _cheaper(rival, row):
                return shown
        wanted = min([rival["value"], *asked.get("survive", ())[-1:]])
        matched = (
            not exceeds(wanted, row["value"]) and (limit is not None or not _cheaper(rival, row))
            for row, limit in zip(rows, limits, strict=True)
        )
        if result.status == "optimal" and not any(matched):
            return f"{shown}, which no row matches"
    return ""


def _cheaper(rival: Any, row: Any) -> bool:
    return rival["cost"] < row["cost"] * (1 - 2e-6)


def _check_before(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    text = "that `before` is what survives with nothing bought"

    def differs(answer: Any) -> bool:
        return exceeds(answer.value, result.before) or exceeds(result.before, answer.value)

    def fault(answer: Any) -> str:
        refutes = answer.status == "optimal" and differs(answer)
        if refutes and (result.status == "optimal" or "at" in asked):
            return f"that is {answer.value}"
        return ""

    problem, key = ("attack", "at") if "at" in asked else ("place", "controllers")
    question = attacker(asked) | {key: asked[key]}
    audit.defer(Claim(text, problem, question, fault, confirms=lambda answer: not differs(answer)))


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    limits = asked.get("budget") or (
        asked["harden"] if isinstance(asked.get("harden"), list) else [None]
    )
    audit.covers_bound = True
    rows = result.solution.get("front") or [audit.whole]
    audit.front(rows, rows[-1])
    audit.at_most("the bound is that of the last row", rows[-1]["bound"] or 0, result.bound)
    own_limits = _limits(asked, len(rows))
    audit.same("the number of rows", len(rows), len(own_limits))
    for row, limit in zip(rows, own_limits, strict=True):
        _check_purchase(audit, row, limits[-1] if limit is None else limit)
        _check_entry(audit, row, len(rows))
        audit.same("each row's limit", row.get("limit", limit), limit)
        if "survive" in asked and row["status"] != "estimate":
            audit.at_most("the target is reached", asked["survive"][0], row["value"])
    if any(row["bound"] is not None for row in rows):
        text = "that no purchase beats a bound or costs less, and that no row is missing"
        audit.ask_again(text, partial(_fault, result, rows))
    _check_before(audit)
