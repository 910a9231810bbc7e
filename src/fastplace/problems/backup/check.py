"""The checker for `backup`."""

from functools import partial
from itertools import pairwise
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import Claim, beyond, exceeds
from fastplace.checking.ranking import check_distinct, connected_pairs, ranking


def _check_row(audit: Audit, row: Any, count: int) -> None:
    asked = audit.parameters
    everyone = [*row["controllers"], *row["backups"]]
    if "at" in asked:
        audit.same("the list of primaries", row["controllers"], asked["at"])
    else:
        is_allowed = len(row["controllers"]) in asked["controllers"]
        audit.require("the number of primaries is allowed", is_allowed)
    audit.placement(everyone, len(row["controllers"]) + count)
    audit.delays(row, over_all_nodes=True)
    audit.quorum_delay(row)
    values = [audit.survivors(everyone, attack) for attack in asked["attacks"]]
    weights = asked["attack_weights"]
    mean = sum(w * value for w, value in zip(weights, values, strict=True)) / sum(weights)
    audit.same("the value", row["value"], mean if asked["aggregate"] == "avg" else min(values))


def _defer_bound(audit: Audit, row: Any) -> None:
    question = audit.result._question() | {"backups": len(row["backups"])}
    if audit.parameters["primaries"] == "best":  # other primaries may tie with these
        question |= {"at": row["controllers"], "controllers": None}
    text = "that nothing beats the bound in any row of the front"
    audit.defer(Claim(text, "backup", question, beyond(row["bound"])))


def _better_primaries(result: Any, answer: Any) -> str:
    if answer.value is None:
        return ""
    ours, theirs = (
        (each.max_sc, len(each.controllers), each.placements[0]["avg_sc"])
        for each in (result, answer)
    )
    for own, other in zip(ours, theirs, strict=True):
        if exceeds(own, other):
            return f"{answer.placements[0]['controllers']} are better"
        if exceeds(other, own):
            return ""
    if answer.status == "optimal" and answer.placement_count != result.placement_count:
        return f"there are {answer.placement_count} placements of them"
    return ""


def _check_primaries(audit: Audit) -> None:
    result, listed = audit.result, audit.result.placements
    for each in listed:
        audit.placement(each["controllers"], len(result.controllers))
        radius = result.max_sc if result.bound else None
        audit.delays(each | {"max_sc": radius}, over_all_nodes=True)
    for earlier, later in pairwise(each["avg_sc"] for each in listed):
        audit.at_most("the placements are in order", earlier or 0, later)
    audit.same("the number of placements", len(listed), min(result.placement_count, 100))
    if audit.parameters["primaries"] == "best":
        audit.same("the choice of primaries", result.controllers, listed[0]["controllers"])
    if "at" in audit.parameters:
        audit.same("the number of placements", result.placement_count, 1)
    elif result.bound is None:
        audit.leave("the placement_count")
    else:
        text = "that the primaries are the best, and their placement_count"
        fewest = result.parameters["backups"][0]
        audit.ask_again(text, partial(_better_primaries, result), backups=fewest)


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    audit.covers_bound = True
    audit.sites.update(asked.get("at", ()))
    audit.same("the list of rows", [len(row["backups"]) for row in result.front], asked["backups"])
    audit.front(result.front[-1:], result.front[-1])
    audit.same("the bound", result.bound, result.front[-1]["bound"])
    _check_row(audit, audit.whole, asked["backups"][-1])
    for row in result.front:
        audit.claim_of(row)
        _check_row(audit, row, len(row["backups"]))
        if asked["primaries"] == "best":
            audit.same("each row's primaries", row["controllers"], result.controllers)
        if row["bound"] is not None:
            _defer_bound(audit, row)
    _check_primaries(audit)
    if "attack_size" in asked:
        for attack in () if audit.has_causes else asked["attacks"]:
            audit.attack(attack, asked["attack_size"])
        if any(row["bound"] is not None for row in result.front):
            values = sorted(connected_pairs(audit, each) for each in asked["attacks"])
            ranking(audit, values, asked["top"], "that the attacks are the most harmful")
            check_distinct(audit, asked["attacks"])
