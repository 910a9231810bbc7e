"""The checker for `delay`."""

from fastplace.checking.audit import Audit


def check(audit: Audit) -> None:
    result, goal = audit.result, audit.parameters["minimize"].replace("-", "_")
    audit.placement(result.controllers, audit.parameters["controllers"])
    audit.delays(result.solution)
    audit.same("the value", result.value, result.solution[goal])
