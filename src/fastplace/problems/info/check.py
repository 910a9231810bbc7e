"""The checker for `info`."""

from fastplace.checking.audit import Audit


def check(audit: Audit) -> None:
    audit.covers_bound = True
    result = audit.result
    audit.same("the value", result.value, len(audit.graph))
    audit.same("the number of components", result.components, len(audit.components([])))
    audit.same("the bound", result.bound, len(audit.graph))
    audit.same("the unit", result.unit, result.network.unit)
    audit.same("the list of notes", result.notes, list(result.network.notes))
    if result.diameter is not None and len(audit.graph) <= 1000:
        audit.same("the diameter", result.diameter, audit.diameter())
    elif result.diameter is not None:
        audit.unchecked.append("the diameter")
