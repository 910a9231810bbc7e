"""Testing both halves of a placement's claim: that no attack is worse, and no placement better."""

import time
from typing import Any

from fastplace.checking import certificate as certificates
from fastplace.checking.audit import Audit
from fastplace.checking.certificate import Certificate, Cut
from fastplace.checking.worst_attack import confirm_guarantee
from fastplace.delays.matrix import Delays
from fastplace.errors import FAILURE_OPTIONS
from fastplace.failures.adversary import Adversary, FullAdversary
from fastplace.failures.given import given_attacks
from fastplace.failures.model import FailureModel
from fastplace.network import number
from fastplace.problems.attack.api import attack
from fastplace.problems.place import search
from fastplace.problems.place.master import Master
from fastplace.problems.place.result import PlaceResult
from fastplace.search.budget import Budget
from fastplace.search.space import placements_of


def _attacker(result: PlaceResult) -> dict[str, Any]:
    keys = ("attack_size", "measure", "target", *FAILURE_OPTIONS)
    return {key: result.parameters[key] for key in keys if key in result.parameters}


def by_ilp(audit: Audit, options: dict[str, Any]) -> None:
    result = audit.result
    if "attack_size" in result.parameters and result.status in ("optimal", "feasible"):
        worst = attack(result.network, at=result, start=result, **_attacker(result), **options)
        audit.at_most("the ILP finds no worse attack", result.value, worst.value)
        if worst.status == "optimal":
            audit.unchecked = [each for each in audit.unchecked if "attack" not in each]


def certificate_for(result: PlaceResult, seconds: float) -> tuple[Certificate | None, float]:
    """Solve again until the bound is proven or beaten. Also return the best guarantee met."""
    asked, network, budget = result.parameters, result.network, Budget(time_limit=seconds)
    failures, bound = FailureModel.of(network, asked), result.bound or 0
    if "attacks" in asked:
        adversary = Adversary(failures, given_attacks(failures, asked["attacks"]), budget)
    else:
        adversary = FullAdversary(failures, asked["attack_size"], [], budget)

    def solve() -> Master:
        bounds = asked.get("max_sc"), asked.get("max_cc")
        delays = None if bounds == (None, None) else Delays(network, budget, *bounds)
        anywhere, start = (
            placements_of(network, asked["controllers"]),
            network.indices(result.controllers),
        )
        space, first = search.opening(anywhere, failures, delays, start, budget)
        master = Master(space, adversary, budget, twins=delays is None)
        search.run(
            master, "auto", first, budget, lambda: not master.guarantee <= bound < master.bound
        )
        return master

    master = budget.run(solve)
    cuts = [
        Cut(failures.describe(attack), network.named(sites))
        for attack, sites in master.cuts_within(bound)
    ]
    proven = master.bound <= bound + failures.margin(bound)
    return Certificate(
        failures.describe(master.min_max_attack), cuts
    ) if proven else None, master.guarantee


def by_proof(audit: Audit, seconds: float) -> None:
    result, deadline, claim = audit.result, time.monotonic() + seconds, "that no attack is worse"
    confirm_guarantee(audit, result.controllers, result.value, claim, deadline - seconds / 2)
    if claim in audit.unchecked:  # a worse attack can still refute it
        worst = attack(result.network, at=result, **_attacker(result), time_limit=seconds / 4)
        audit.at_most(
            "no worse attack is found",
            result.value,
            audit.survivors(result.controllers, worst.attack),
        )
    certificate, best = certificate_for(result, max(deadline - time.monotonic(), seconds / 4))
    audit.at_most("no placement beyond the bound is found", number(best), result.bound)
    if certificate:
        certificates.confirm_bound(
            audit, certificate, max(deadline, time.monotonic() + seconds / 4)
        )
