"""The checker for `place`."""

import math
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import rows_of

NO_BETTER_ATTACK = "that no attack leaves the strategy less than the value"
NO_BETTER_PLACEMENT = "that no placement expects more than the bound"
GAME_TOLERANCE = 1e-6


def row_claim(count: int) -> str:
    return f"that nothing beats the bound in the front's row for m = {count}"


def _check_front(audit: Audit) -> None:
    asked, front = audit.parameters, audit.result.front
    counts = [len(row["controllers"]) for row in front]
    wanted = [count for count in asked["counts"] if count in counts]
    audit.same("the list of rows", counts, wanted)
    audit.front(front, front[-1])
    for row, count in zip(front, counts, strict=True):
        audit.guarantee(row, count, len(front))
        if row is not front[-1] or row["bound"] != audit.result.bound:
            audit.bound(row_claim(count), row["bound"], controllers=count)
    missing = [count for count in asked["counts"] if count not in counts]
    bounded = asked.get("max_sc") is not None or asked.get("max_cc") is not None
    if audit.result.status == "optimal":
        audit.require("no row is missing", bounded or not missing, f"that for m = {missing[:1]}")
        for count in missing:
            text = f"that the front rightly has no row for m = {count}"
            audit.bound(text, None, controllers=count)


def _check_fewest(audit: Audit) -> None:
    count, target = audit.parameters["controllers"], audit.parameters["survive"]

    def fault(answer: Any) -> str:
        fewer = [row for row in rows_of(answer) if len(row["controllers"]) < count]
        return f"{fewer[0]['controllers']} do" if fewer else ""

    audit.at_most("the target is reached", target, audit.result.value)
    if audit.result.status == "optimal":
        text = "that no fewer controllers suffice"
        audit.ask_again(text, fault, controllers=None, survive=target)


def _expected(audit: Audit, placements: list[Any], attack: list[Any]) -> float:
    """What the rows of a strategy expect under an attack."""
    parts = [(each, audit.worth(each)) for each in audit.components(attack)]
    total = 0.0
    for row in placements:
        hosts = set(row["controllers"])
        served = (worth for each, worth in parts if len(each & hosts) >= audit.quorum(len(hosts)))
        total += row["probability"] * sum(served)
    return total


def _check_game(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    ours, theirs = result.strategy, result.attack_strategy
    audit.covers_bound = True
    for rows in (ours, theirs):
        odds = [each["probability"] for each in rows]
        audit.require("the probabilities add up to 1", min(odds) > 0 and math.isclose(sum(odds), 1))
    likeliest: list[Any] = [ours[0]["controllers"], theirs[0]["attack"], []]
    audit.same("the likeliest draw", [result.controllers, result.attack, result.attacks], likeliest)
    audit.outcome(result.solution, audit.survivors(result.controllers, result.attack))
    audit.delays(result.solution)
    for row in ours:
        audit.placement(row["controllers"], asked["controllers"])
        audit.delays(row)
    for row in theirs:
        audit.attack(row["attack"], asked.get("attack_size"), row)
        is_listed = "attacks" not in asked or row["attack"] in asked["attacks"]
        audit.require("the attack is allowed", is_listed)
    everything = asked.get("attacks") or audit.all_attacks(asked["attack_size"])
    for attack in everything or [row["attack"] for row in theirs]:
        expected = _expected(audit, ours, attack) * (1 + GAME_TOLERANCE)
        audit.at_most("the strategy expects the value", result.value, expected)
    if not everything:
        audit.leave(NO_BETTER_ATTACK)
    for row in ours if result.bound is not None else ():
        hosts = row["controllers"]
        values = (each["probability"] * audit.survivors(hosts, each["attack"]) for each in theirs)
        expected = sum(values) * (1 - GAME_TOLERANCE)
        audit.at_most("the attacker holds each placement to the bound", expected, result.bound)
    if result.bound is not None:
        audit.leave(NO_BETTER_PLACEMENT)


def check(audit: Audit) -> None:
    asked = audit.parameters
    if "mixed" in asked:
        return _check_game(audit)
    audit.guarantee(audit.whole, asked["controllers"])
    for attack in audit.result.attacks:
        if "attacks" in asked:
            audit.require("the attacks on rivals are allowed", attack in asked["attacks"])
        elif not audit.has_causes:
            audit.attack(attack, None)
            audit.at_most("the attacks on rivals are allowed", len(attack), asked["attack_size"])
    if "survive" in asked:
        _check_fewest(audit)
    if "counts" in asked or "front" in audit.result.solution:
        _check_front(audit)
