"""The checker for `attack`."""

from typing import Any

from fastplace.checking.audit import Audit


def _best_defence(audit: Audit, attack: list[Any]) -> float:
    parameters = audit.parameters
    if "controllers" not in parameters:
        placements = parameters.get("placements") or [parameters["at"]]
        return max(audit.survivors(each, attack) for each in placements)
    return audit.best_reply(attack)


def _check_controllers(audit: Audit) -> None:
    asked, controllers = audit.parameters, audit.result.controllers
    if "controllers" in asked:
        audit.placement(controllers, asked["controllers"])
    else:
        given = asked.get("placements") or [asked["at"]]
        audit.require("the controllers are those that were given", controllers in given)


def check(audit: Audit) -> None:
    audit.covers_bound = True
    result, size = audit.result, audit.parameters["attack_size"]
    audit.attack(result.attack, size, result.solution)
    audit.outcome(result.solution, result.value)
    audit.same("the best defence's value", result.value, _best_defence(audit, result.attack))
    _check_controllers(audit)
    if not result.bound:
        return
    attacks = audit.all_attacks(size)
    if attacks is None:
        audit.bound("that no attack beats the bound", result.bound)
    for attack in attacks or ():
        audit.at_most("no attack beats the bound", result.bound, _best_defence(audit, attack))
