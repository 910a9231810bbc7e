"""The checker for `place`."""

from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import rows_of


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
            audit.bound(
                f"that the front rightly has no row for m = {count}", None, controllers=count
            )


def _check_fewest(audit: Audit) -> None:
    count, target = audit.parameters["controllers"], audit.parameters["survive"]

    def fault(answer: Any) -> str:
        fewer = [row for row in rows_of(answer) if len(row["controllers"]) < count]
        return f"{fewer[0]['controllers']} do" if fewer else ""

    audit.at_most("the target is reached", target, audit.result.value)
    if audit.result.status == "optimal":
        audit.ask_again(
            "that no fewer controllers suffice", fault, controllers=None, survive=target
        )


def check(audit: Audit) -> None:
    asked = audit.parameters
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
