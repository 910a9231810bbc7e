"""The checker for `critical`."""

from itertools import pairwise

from fastplace.checking.audit import Audit


def check(audit: Audit) -> None:
    audit.covers_bound = audit.pairs = True
    result, size = audit.result, audit.parameters["attack_size"]
    for each in result.attacks:
        audit.attack(each["nodes"], size, each)
        audit.same(
            "each attack's value", each["value"], audit.survivors(audit.graph, each["nodes"])
        )
    values = [each["value"] for each in result.attacks]
    distinct = len({frozenset(each["nodes"]) for each in result.attacks}) == len(values)
    distinct |= audit.is_compound or "target" in audit.parameters  # other causes, the same links
    audit.require("the attacks are distinct", distinct)
    for earlier, later in pairwise(values):
        audit.at_most("the attacks are in order", earlier, later)
    audit.same("the value", result.value, audit.survivors(audit.graph, result.attack))
    if result.status == "optimal":
        attacks = audit.all_attacks(size, "that no attack is better")
        best = sorted(audit.survivors(audit.graph, each) for each in attacks)
        for claimed, actual in zip(values, best, strict=False):
            audit.same("the ranking", claimed, actual)
