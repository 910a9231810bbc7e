"""Checkers for `evaluate`, `attack` and `critical`."""

from itertools import pairwise
from typing import Any

from fastplace.problems.audit import Audit


def check_evaluate(audit: Audit) -> None:
    result, attacks = audit.result, audit.parameters["attacks"]
    audit.outcome(result.solution, result.value)
    values = [audit.survivors(result.controllers, each) for each in attacks]
    for claimed, actual in zip(result.values, values, strict=True):
        audit.same("each attack's value", claimed, actual)
    audit.same("the least value", result.value, min(values))
    audit.delays(result.solution)


def _best_defence(audit: Audit, attack: list[Any]) -> float:
    parameters = audit.parameters
    if "controllers" not in parameters:
        placements = parameters.get("placements") or [parameters["at"]]
        return max(audit.survivors(each, attack) for each in placements)
    components = audit.components(attack)
    held = sum(audit.worth(each) for each in components if each & audit.fixed)
    vacant = [
        audit.worth(each) for each in components if each & audit.sites and not each & audit.fixed
    ]
    return held + sum(sorted(vacant, reverse=True)[: parameters["controllers"] - len(audit.fixed)])


def check_attack(audit: Audit) -> None:
    result, size = audit.result, audit.parameters["attack_size"]
    audit.attack(result.attack, size)
    audit.outcome(result.solution, result.value)
    audit.same("the best defence's value", result.value, _best_defence(audit, result.attack))
    for attack in audit.all_attacks(size, "that no attack beats the bound"):
        audit.at_most("no attack beats the bound", result.bound or 0, _best_defence(audit, attack))


def check_critical(audit: Audit) -> None:
    result, size = audit.result, audit.parameters["attack_size"]
    for each in result.attacks:
        audit.attack(each["nodes"], size)
        audit.same(
            "each attack's value", each["value"], audit.survivors(audit.graph, each["nodes"])
        )
    values = [each["value"] for each in result.attacks]
    distinct = len({frozenset(each["nodes"]) for each in result.attacks}) == len(values)
    audit.require("the attacks are distinct", distinct)
    for earlier, later in pairwise(values):
        audit.at_most("the attacks are in order", earlier, later)
    audit.same("the value", result.value, audit.survivors(audit.graph, result.attack))
    if result.status == "optimal":
        attacks = audit.all_attacks(size, "that no attack is better")
        best = sorted(audit.survivors(audit.graph, each) for each in attacks)
        for claimed, actual in zip(values, best, strict=False):
            audit.same("the ranking", claimed, actual)
