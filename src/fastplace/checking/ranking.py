"""That some attacks are those which leave the fewest connected pairs."""

import copy
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import Claim, attacker, exceeds

_OF_PLACEMENTS = ("measure", "quorum")


def connected_pairs(audit: Audit, attack: list[Any]) -> float:
    counting = copy.copy(audit)
    counting.pairs = True
    return sum(map(counting.worth, audit.components(attack)))


def check_distinct(audit: Audit, attacks: list[list[Any]]) -> None:
    """Other causes may take the same links."""
    may_repeat = audit.is_compound or "target" in audit.parameters
    distinct = len(set(map(frozenset, attacks))) == len(attacks)
    audit.require("the attacks are distinct", distinct or may_repeat)


def ranking(audit: Audit, values: list[float], top: int, text: str) -> None:
    """The `top` best attacks leave no less than the values, and no further one exists."""

    def fault_in(best: list[float]) -> str:
        if len(best[:top]) > len(values):
            return f"only {len(values)} of the best {len(best[:top])} attacks are listed"
        for rank, (claimed, actual) in enumerate(zip(values, best, strict=False), 1):
            if exceeds(claimed, actual):
                return f"at rank {rank}, an attack leaves {actual} pairs, not {claimed}"
        return ""

    def fault(answer: Any) -> str:
        return fault_in([each["value"] for each in answer.attacks])

    attacks = audit.all_attacks(audit.parameters["attack_size"])
    if attacks is not None:
        best = sorted(connected_pairs(audit, each) for each in attacks)
        return audit.settle(text, fault_in(best))
    question = {k: v for k, v in attacker(audit.parameters).items() if k not in _OF_PLACEMENTS}
    audit.defer(Claim(text, "critical", question | {"top": top}, fault))
