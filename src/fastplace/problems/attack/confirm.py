"""Testing that no attack beats the bound."""

import time

from fastplace.checking.audit import Audit
from fastplace.checking.worst_attack import confirm_guarantee
from fastplace.problems.attack.api import attack


def by_proof(audit: Audit, seconds: float) -> None:
    result, claim = audit.result, "that no attack beats the bound"
    if "at" in result.parameters and result.bound:
        confirm_guarantee(
            audit, result.parameters["at"], result.bound, claim, time.monotonic() + seconds
        )
    if claim in audit.unchecked:  # a worse attack can still refute it
        worst = attack(result.network, **result._question() | {"time_limit": seconds / 2})
        audit.at_most("no attack beyond the bound is found", result.bound or 0, worst.value)
