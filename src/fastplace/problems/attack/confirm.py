"""Testing that no attack beats the bound."""

import time

from fastplace.checking.audit import Audit
from fastplace.checking.worst_attack import confirm_guarantee


def by_proof(audit: Audit, seconds: float) -> None:
    result, claim = audit.result, "that no attack beats the bound"
    if "at" in result.parameters and result.bound:
        deadline = time.monotonic() + seconds
        confirm_guarantee(audit, result.parameters["at"], result.bound, claim, deadline)
