"""The checker for `critical`."""

from functools import partial
from itertools import pairwise
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import INEXACT_RULE, Claim
from fastplace.checking.ranking import check_distinct, ranking

_CENTRAL = "that the attack takes the most central nodes"


def _other(result: Any, answer: Any) -> str:
    is_exact = not any(INEXACT_RULE in each.message for each in (result, answer))
    differs = answer.attack not in ([], result.attack)
    return f"those are {answer.attack}" if is_exact and differs else ""


def check(audit: Audit) -> None:
    audit.covers_bound = audit.pairs = True
    result, size = audit.result, audit.parameters["attack_size"]
    for each in result.attacks:
        audit.attack(each["nodes"], size, each)
        left = audit.survivors(audit.graph, each["nodes"])
        audit.same("each attack's value", each["value"], left)
    values = [each["value"] for each in result.attacks]
    check_distinct(audit, [each["nodes"] for each in result.attacks])
    for earlier, later in pairwise(values):
        audit.at_most("the attacks are in order", earlier, later)
    audit.same("the value", result.value, audit.survivors(audit.graph, result.attack))
    first = result.attacks[0]
    audit.same("the best attack", result.attack, first["nodes"])
    for key in ("groups", "disasters"):
        audit.same("the best attack", result.solution.get(key), first.get(key))
    audit.at_most("the ranking is no longer than was asked", len(values), audit.parameters["top"])
    if audit.parameters["by"]:
        question = result._question() | {"by": audit.parameters["by"]}
        audit.defer(Claim(_CENTRAL, "critical", question, partial(_other, result), ilp=False))
    if result.status == "optimal":
        ranking(audit, values, audit.parameters["top"], "that no attack is better")
    elif result.bound:
        ranking(audit, [result.bound], 1, "that no attack beats the bound")
