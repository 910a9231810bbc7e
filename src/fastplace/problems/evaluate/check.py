"""The checker for `evaluate`."""

from fastplace.checking.audit import Audit


def check(audit: Audit) -> None:
    audit.covers_bound = True
    result, attacks = audit.result, audit.parameters["attacks"]
    audit.outcome(result.solution, result.value)
    if result.solution.keys() & {"groups", "disasters"}:
        audit.attack(result.attack, None, result.solution)
    values = [audit.survivors(result.controllers, each) for each in attacks]
    for claimed, actual in zip(result.values, values, strict=True):
        audit.same("each attack's value", claimed, actual)
    audit.same("the least value", result.value, min(values))
    audit.delays(result.solution)
