"""The checker for `place`."""

from fastplace.checking.audit import Audit


def check(audit: Audit) -> None:
    result, attacks = audit.result, audit.parameters.get("attacks")
    if attacks is None and result.status != "estimate":
        attacks = audit.all_attacks(audit.parameters["attack_size"], "that no attack is worse")
    audit.guarantee(result.solution, result.value, attacks or [])
