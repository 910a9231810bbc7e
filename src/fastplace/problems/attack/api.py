"""`attack` and `evaluate`."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from fastplace.errors import InputError, exactly_one
from fastplace.io import Source
from fastplace.network import Array, Name
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.problems.attack.solve import METHODS, worst_attack
from fastplace.problems.distances import delays_of
from fastplace.problems.job import SITING, Job, Start, placements_of
from fastplace.problems.survival import NO_NODES, Sets, Survival, rectangular, sets_of
from fastplace.result import Result, number
from fastplace.search.budget import Options

HONOURED = ("weight", "hardened", *SITING)
ALL_TAKEN = "the attacker can take every controller; place more than k, or harden one"


def given_placement(job: Job, given: Start) -> Array:
    """The given nodes, with any that are fixed: those already hold a controller."""
    nodes = np.union1d(job.nodes(given), np.flatnonzero(job.network.column("fixed")))
    if len(nodes) == 0:
        raise InputError("a placement needs at least one controller")
    return nodes.astype(np.int32)


def starting_attack(duel: Duel, start: Start) -> Verdict | None:
    if start is None:
        return None
    if isinstance(start, Result) and not start.solution.get("attack"):
        raise InputError(f"this {start.problem} result has no attack to start from")
    attack = duel.survival.attack(start.attack if isinstance(start, Result) else start)
    if len(attack) > duel.size:
        raise InputError(f"the start has {len(attack)} targets, more than k = {duel.size}")
    return duel.verdict(attack)


def outcome(job: Job, survival: Survival, controllers: Array, attack: Array) -> dict[str, Any]:
    return {
        "controllers": job.names(controllers),
        "attack": survival.describe(attack),
        "lost": survival.lost(controllers, attack),
    }


def attack(
    network: Source,
    *,
    attack_size: int,
    at: Start = None,
    placements: Sets | None = None,
    controllers: int | None = None,
    measure: str = "nodes",
    target: str = "nodes",
    method: str = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Find the attack a on `attack_size` targets that minimises max over s of V(s, a).

    The placements s are the one `at` some nodes, a list or file of `placements`, or all with a
    number of `controllers` (the min-max attack of Tomaszewski, Pióro and Mycek, 2022).

    The result has the `attack`, the `controllers` that fare best against it, and the nodes `lost`
    besides those attacked. No attack leaves less than `bound`.

    >>> attack("sndlib/polska", attack_size=2, at=["Gdansk", "Krakow", "Poznan"]).value
    9
    """
    exactly_one(at=at, placements=placements, controllers=controllers)
    honours = HONOURED if controllers is not None else ("weight", "hardened", "fixed")
    job = Job(
        "attack",
        network,
        options,
        honours=honours,
        method=method,
        methods=METHODS,
        given=(at, placements, start),
    )
    survival = Survival(job.network, measure, target)
    size = survival.attack_size(attack_size)
    job.parameters = {"attack_size": size, "measure": measure, "target": target}
    if controllers is not None:
        space = placements_of(job.network, controllers)
        duel = Duel.against(survival, [space.fixed], size, len(space.free_slots))
        job.parameters["controllers"] = space.size
    else:
        given = [at] if placements is None else sets_of(job.network, placements)[0]
        if not given:
            raise InputError("the list of placements is empty")
        duel = Duel.against(survival, [given_placement(job, each) for each in given], size)
        named = [job.names(each) for each in duel.placements]
        job.parameters |= {"at": named[0]} if placements is None else {"placements": named}

    def solve() -> Result:
        survival.warn_if_disconnected()
        verdict = worst_attack(duel, job.budget, method, solver, starting_attack(duel, start))
        reply = duel.reply(verdict.attack)
        return job.answer(
            verdict.value,
            verdict.bound,
            outcome(job, survival, reply, verdict.attack),
            margin=survival.margin(verdict.value),
            message=ALL_TAKEN if np.isin(reply, verdict.attack).all() else "",
        )

    return job.run(solve)


def evaluate(
    network: Source,
    *,
    at: Start,
    attack: Iterable[Name] | None = None,
    attacks: Sets | None = None,
    measure: str = "nodes",
    target: str = "nodes",
    **options: Unpack[Options],
) -> Result:
    """Count what survives one `attack`, or the worst of some `attacks`, with controllers `at`.

    The result has `controllers`, `attack`, `lost`, the `values` under each attack, and the delays
    `avg_sc`, `avg_cc`, `max_sc` and `max_cc` of the intact network, where it has lengths.

    >>> evaluate("sndlib/polska", at=["Gdansk"], attack=["Krakow", "Bialystok"]).lost
    ['Rzeszow']
    """
    if attack is not None and attacks is not None:
        exactly_one(attack=attack, attacks=attacks)
    job = Job(
        "evaluate", network, options, honours=("weight", "hardened", "fixed"), given=(at, attacks)
    )
    survival, controllers = Survival(job.network, measure, target), given_placement(job, at)
    one = NO_NODES if attack is None else survival.attack(attack)
    listed = [one] if attacks is None else survival.attacks(attacks)
    job.parameters = {"at": job.names(controllers), "measure": measure, "target": target}
    job.parameters["attacks"] = [survival.describe(each) for each in listed]

    def solve() -> Result:
        survival.warn_if_disconnected()
        values = survival.values(controllers, rectangular(listed), job.budget)
        worst = listed[int(values.argmin())]
        solution = outcome(job, survival, controllers, worst) | {
            "values": list(map(number, values))
        }
        value = survival.value(controllers, worst)
        return job.answer(value, value, solution | delays_of(job.network, controllers, job.budget))

    return job.run(solve)
