"""`place`."""

from typing import Any, Unpack

import numpy as np

from fastplace.errors import exactly_one
from fastplace.io import Source
from fastplace.network import Array
from fastplace.problems.attack.api import ALL_TAKEN, HONOURED, outcome
from fastplace.problems.distances import Bound, Delays
from fastplace.problems.feasibility import first_placement
from fastplace.problems.job import Job, Start, placements_of
from fastplace.problems.placement import search
from fastplace.problems.placement.adversary import Adversary, FullAdversary
from fastplace.problems.placement.ledger import Ledger, Plan
from fastplace.problems.survival import Sets, Survival
from fastplace.result import Result
from fastplace.search.budget import Budget, Options

METHODS = (*search.SEARCHES, "ilp")
_POOL_KEPT = 200


def _inherited_attacks(survival: Survival, size: int, start: Start) -> list[Array]:
    """The attacks in an earlier result that this attacker could make too."""
    if not isinstance(start, Result) or start.parameters.get("target", "nodes") != survival.target:
        return []
    if start.network.fingerprint != survival.network.fingerprint:
        return []
    known = [start.solution.get("attack", []), *start.solution.get("attacks", [])]
    return [survival.attack(each) for each in known if 0 < len(each) <= size]


def _by_ilp(
    ledger: Ledger, known: list[Array], start: Array, budget: Budget, solver: Any
) -> list[Array]:
    from fastplace.problems.placement.ilp import generate_attacks

    adversary = ledger.adversary
    generated = generate_attacks(
        ledger.survival, ledger.space, adversary.size, known, start, budget, solver
    )
    ledger.bound = min(ledger.bound, generated.bound)
    for plan in generated.plans:
        ledger.enter(Plan(*plan))
    if not generated.plans:
        worst = adversary.recall(start, budget)[0]
        ledger.enter(Plan(start, worst if adversary.size else worst._replace(bound=worst.value)))
    return generated.attacks[-_POOL_KEPT:]


def place(
    network: Source,
    *,
    controllers: int,
    attack_size: int | None = None,
    attacks: Sets | None = None,
    max_sc: Bound = None,
    max_cc: Bound = None,
    measure: str = "nodes",
    target: str = "nodes",
    method: str = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Find the placement s of `controllers` that maximises min over a of V(s, a).

    The attacks a are all on `attack_size` targets, or a list or file of `attacks` (Tomaszewski,
    Pióro and Mycek, 2022). `start` is a placement or an earlier result to begin from.

    The result has the `controllers`, their worst `attack`, the nodes `lost` besides those attacked,
    and `attacks` that hold other placements down. No placement is worth more than `bound`. If the
    worst attack is not proven, the status is `estimate`.

    >>> plan = place("sndlib/cost266", controllers=6, attack_size=4)
    >>> plan.value, str(plan.status)
    (29, 'optimal')
    """
    exactly_one(attack_size=attack_size, attacks=attacks)
    job = Job(
        "place",
        network,
        options,
        honours=HONOURED,
        method=method,
        methods=METHODS,
        given=(start, attacks),
    )
    survival, budget = Survival(job.network, measure, target), job.budget
    anywhere, wanted = placements_of(job.network, controllers), job.nodes(start)
    job.parameters = {"controllers": anywhere.size, "measure": measure, "target": target}
    job.blank = {"controllers": [], "attack": [], "lost": [], "attacks": []}
    if attacks is None:
        size = job.parameters["attack_size"] = survival.attack_size(attack_size)
        known = _inherited_attacks(survival, size, start)
        adversary: Adversary = FullAdversary(survival, size, known, budget)
    else:
        known = survival.attacks(attacks)
        job.parameters["attacks"] = [survival.describe(each) for each in known]
        adversary = Adversary(survival, known, budget)

    def solve() -> Result:
        space, delays = anywhere, None
        hint = np.concatenate([wanted, search.best_linked(space, survival.arena.start)])
        if max_sc is None and max_cc is None:
            survival.warn_if_disconnected()
            first = space.complete(hint, budget.generator())
        else:
            delays = Delays(job.network, budget, max_sc, max_cc)
            job.parameters |= delays.parameters
            space, first = delays.restrict(space), first_placement(delays, space, budget, hint)
        ledger = Ledger(space, adversary, budget)
        if method == "ilp":
            pool = _by_ilp(ledger, known, first, budget, solver)
        else:
            search.run(ledger, method, first, budget)
            pool = ledger.decisive_attacks(_POOL_KEPT)
        placement, verdict = ledger.proven or ledger.leader
        attack = survival.padded(verdict.attack, adversary.size or len(verdict.attack))
        solution = outcome(job, survival, placement, attack)
        solution["attacks"] = [survival.describe(each) for each in pool]
        value = survival.value(placement, attack)
        return job.answer(
            value,
            max(ledger.bound, value),  # an estimate can lie above what is proven of all placements
            solution | (delays.describe(placement) if delays else {}),
            margin=survival.margin(value),
            estimate=ledger.proven is None,
            message=ALL_TAKEN if np.isin(placement, attack).all() else "",
        )

    return job.run(solve)
