"""The checker for `attack`."""

from typing import Any

from fastplace.checking.audit import Audit


def _best_defence(audit: Audit, attack: list[Any]) -> float:
    parameters = audit.parameters
    if "controllers" not in parameters:
        placements = parameters.get("placements") or [parameters["at"]]
        return max(audit.survivors(each, attack) for each in placements)
    return audit.best_reply(attack)


def check(audit: Audit) -> None:
    audit.covers_bound = True
    result, size = audit.result, audit.parameters["attack_size"]
    audit.attack(result.attack, size, result.solution)
    audit.outcome(result.solution, result.value)
    audit.same("the best defence's value", result.value, _best_defence(audit, result.attack))
    for attack in audit.all_attacks(size, "that no attack beats the bound"):
        audit.at_most("no attack beats the bound", result.bound or 0, _best_defence(audit, attack))
