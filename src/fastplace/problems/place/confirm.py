"""Testing by ILP that a placement has no worse attack."""

from typing import Any

from fastplace.checking.audit import Audit
from fastplace.problems.attack.api import attack


def confirm(audit: Audit, options: dict[str, Any]) -> None:
    result = audit.result
    if "attack_size" in result.parameters and result.status in ("optimal", "feasible"):
        same = {key: result.parameters[key] for key in ("attack_size", "measure", "target")}
        worst = attack(result.network, at=result, start=result, **same, **options)
        audit.at_most("the ILP finds no worse attack", result.value, worst.value)
        if worst.status == "optimal":
            audit.unchecked = [each for each in audit.unchecked if "attack" not in each]
