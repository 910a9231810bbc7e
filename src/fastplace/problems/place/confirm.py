"""Testing both halves of a placement's claim: that no attack is worse, and no placement better."""

import contextlib
import time
from dataclasses import replace

import numpy as np

from fastplace.arrays import NO_NODES, number
from fastplace.attacks.adversary import adversary_of
from fastplace.attacks.compound import branch_and_bound
from fastplace.attacks.mixture import Mixture
from fastplace.checking import certificate as certificates
from fastplace.checking.audit import Audit
from fastplace.checking.certificate import Certificate, Cut
from fastplace.checking.claims import BOUND, NO_WORSE
from fastplace.checking.worst_attack import confirm_guarantee
from fastplace.defence import search
from fastplace.defence.master import Master
from fastplace.defence.placements import placements_of
from fastplace.delays.large import needs_no_matrix
from fastplace.delays.matrix import Delays
from fastplace.failures.given import given_attack, given_attacks
from fastplace.failures.model import FailureModel
from fastplace.problems.place.check import (
    GAME_TOLERANCE,
    NO_BETTER_ATTACK,
    NO_BETTER_PLACEMENT,
    row_claim,
)
from fastplace.problems.place.result import PlaceResult
from fastplace.search.budget import Budget, OutOfTime


def certificate_for(result: PlaceResult, seconds: float) -> tuple[Certificate | None, float]:
    """Solve again until the bound is proven or beaten. Also return the best guarantee met."""
    asked, network, budget = result.parameters, result.network, Budget(time_limit=seconds)
    failures, bound = FailureModel.of(network, asked, budget), result.bound or 0
    known = given_attacks(failures, asked["attacks"]) if "attacks" in asked else []
    adversary = adversary_of(failures, asked.get("attack_size"), known, budget)

    def solve() -> Master:
        bounds = asked.get("max_sc"), asked.get("max_cc")
        delays = None if bounds == (None, None) else Delays(network, budget, *bounds)
        anywhere = placements_of(network, asked["controllers"])
        start = network.indices(result.controllers)
        space, first = search.opening(anywhere, failures, delays, start, budget)
        master = Master(space, adversary, budget, twins=delays is None)
        search.run(master, "auto", first, budget, bound)
        return master

    master = budget.run(solve)
    if master.bound > failures.up_to(bound):
        return None, master.guarantee
    within = master.cuts.within(bound)
    cuts = [Cut(failures.describe(attack), network.named(sites)) for attack, sites in within]
    return Certificate(failures.describe(master.min_max_attack), cuts), master.guarantee


def _lacks_matrix(audit: Audit) -> bool:
    is_bounded = any(audit.parameters.get(key) is not None for key in ("max_sc", "max_cc"))
    return is_bounded and needs_no_matrix(audit.network, "auto")


def _prove(audit: Audit, seconds: float) -> None:
    result = audit.result
    deadline = time.monotonic() + seconds
    confirm_guarantee(audit, result.controllers, result.value, NO_WORSE, deadline - seconds / 2)
    if BOUND not in audit.unchecked or _lacks_matrix(audit):
        return
    certificate, best = certificate_for(result, max(deadline - time.monotonic(), seconds / 4) / 2)
    audit.at_most("no placement beyond the bound is found", number(best), result.bound)
    if certificate:
        certificates.confirm_bound(
            audit, certificate, max(deadline, time.monotonic() + seconds / 4)
        )


def _prove_game(audit: Audit, budget: Budget) -> None:
    """Each side's best reply to the other's strategy, by ILP."""
    from fastplace.attacks.attack_ilp import AttackModel
    from fastplace.attacks.placement_ilp import PlacementModel

    result, asked, network = audit.result, audit.parameters, audit.result.network
    failures = FailureModel.of(network, asked, budget.at_least(seconds=60)).sized(
        asked["controllers"]
    )
    ours = np.array([row["probability"] for row in result.strategy])
    theirs = np.array([row["probability"] for row in result.attack_strategy])

    def against_attacks() -> None:
        space = placements_of(network, asked["controllers"])
        if asked.get("max_sc") is not None or asked.get("max_cc") is not None:
            space = Delays(network, budget, asked["max_sc"], asked["max_cc"]).restrict(space)
        attacks = [given_attack(failures, row["attack"]) for row in result.attack_strategy]
        model = PlacementModel(failures, space, budget.share(0.3))
        reply, most = model.against_mixture(attacks, theirs)
        allowed = result.bound * (1 + GAME_TOLERANCE)
        if reply is not None and theirs @ [failures.value(reply, a) for a in attacks] > allowed:
            audit.settle(NO_BETTER_PLACEMENT, f"{network.named(reply)} do")
        elif most <= allowed + 1e-9 and space.is_whole:
            audit.settle(NO_BETTER_PLACEMENT)

    def against_placements() -> None:
        drawn = np.array([network.indices(row["controllers"]) for row in result.strategy])
        mixture = Mixture.of(failures, drawn, ours, asked["attack_size"])
        reply = branch_and_bound(mixture, mixture.score(NO_NODES), budget.share(0.2)).ranked[0]
        if reply.value < result.value * (1 - GAME_TOLERANCE):
            return audit.settle(NO_BETTER_ATTACK, f"{failures.describe(reply.attack)} does")
        _, least = AttackModel(failures, mixture.size, budget).against_mixture(drawn, ours)
        if least >= result.value * (1 - GAME_TOLERANCE) - 1e-9:
            audit.settle(NO_BETTER_ATTACK)

    proofs = {NO_BETTER_PLACEMENT: against_attacks, NO_BETTER_ATTACK: against_placements}
    for text, prove in proofs.items():
        if text in audit.unchecked and failures.is_complete and not _lacks_matrix(audit):
            with contextlib.suppress(OutOfTime):
                budget.run(prove)


def by_proof(audit: Audit, seconds: float) -> None:
    """Each row of a front is a result of its own."""
    result = audit.result
    if "mixed" in result.parameters:
        return _prove_game(audit, Budget(time_limit=seconds))
    if audit.is_compound:
        return
    rows = result.solution.get("front") or [audit.whole]
    deadline = time.monotonic() + seconds
    worst_attacks_known = True
    for index, row in enumerate(rows):
        count = len(row["controllers"])
        asked = result._question_type().stored(result.parameters | {"controllers": count})
        alone = replace(result, solution=row, value=row["value"], bound=row["bound"])
        part = Audit(replace(alone, parameters=asked))
        if NO_WORSE in audit.unchecked and row["status"] != "estimate":
            part.leave(NO_WORSE)
        if row["bound"] is not None:
            part.leave(BOUND)
        _prove(part, max(deadline - time.monotonic(), 0.1) / (len(rows) - index))
        for claim, fault in part.claims.items():
            audit.require(claim, fault is None, fault or "")
        worst_attacks_known &= NO_WORSE not in part.unchecked
        shown = [BOUND] if row is rows[-1] and row["bound"] == result.bound else []
        if BOUND not in part.unchecked:
            settled = row_claim(count), *shown
            audit.unchecked = [each for each in audit.unchecked if each not in settled]
    if worst_attacks_known and NO_WORSE in audit.unchecked:
        audit.unchecked.remove(NO_WORSE)
