"""What a result of `reinforce` says of other purchases, held against a second solve."""

from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import Claim, attacker, differs, exceeds, rows_of


def limits_of(asked: Any, rows: list[Any]) -> list[float | None]:
    """What each row may spend. None for a step of a curve, which is the least for its value."""
    if "require" in asked and len(rows) > 1:  # what cannot meet them has no row
        return [row.get("limit") for row in rows]
    if isinstance(asked.get("harden"), list):
        return asked["harden"][-1:] if "require" in asked else asked["harden"]
    if "require" in asked and asked.get("budget", [])[1:]:
        return [rows[0].get("limit")]
    return [*asked.get("budget", ())[:1], *[None] * len(rows)][: len(rows)]


def fault_of_curve(result: Any, rows: list[Any], answer: Any) -> str:
    asked = result.parameters
    limits = limits_of(asked, rows)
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


def check_before(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    text = "that `before` is what survives with nothing bought"

    def agrees(answer: Any) -> bool:
        return not differs(answer.value, result.before)

    def fault(answer: Any) -> str:
        binds = answer.status == "optimal" and (result.status == "optimal" or "at" in asked)
        return f"that is {answer.value}" if binds and not agrees(answer) else ""

    problem, key = ("attack", "at") if "at" in asked else ("place", "controllers")
    question = attacker(asked) | {key: asked[key]}
    audit.defer(Claim(text, problem, question, fault, confirms=agrees))
