"""The checker for `place`."""

from fastplace.checking.audit import Audit


def check(audit: Audit) -> None:
    result, attacks = audit.result, audit.parameters.get("attacks")
    if attacks is None and result.status != "estimate":
        attacks = audit.all_attacks(audit.parameters["attack_size"], "that no attack is worse")
    audit.guarantee(result.solution, result.value, attacks or [])
    if "survive" in audit.parameters:
        audit.at_most("the target is reached", audit.parameters["survive"], result.value)
        audit.unchecked += ["that no fewer controllers suffice"] * (result.status == "optimal")
    for row in result.solution.get("front", ()):
        audit.placement(row["controllers"])
        audit.attack(row["attack"], audit.parameters.get("attack_size"), row)
        audit.outcome(row, row["value"])
        audit.delays(row)
        for attack in attacks if attacks and row["status"] != "estimate" else ():
            audit.at_most(
                "no attack is worse", row["value"], audit.survivors(row["controllers"], attack)
            )
