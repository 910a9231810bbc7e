"""`place`."""

import copy
from functools import partial
from typing import Any, Unpack

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.matrix import Bound, Delays
from fastplace.errors import Infeasible, exactly_one
from fastplace.failures.adversary import Adversary, FullAdversary
from fastplace.failures.model import FailureModel, Measure, Quorum, Radius, Sets, Target
from fastplace.io import Source
from fastplace.io.risks import Risks
from fastplace.job import SURVIVAL, Job, Start
from fastplace.problems.place import search
from fastplace.problems.place.master import Master
from fastplace.problems.place.result import PlaceResult
from fastplace.result import Result
from fastplace.search.budget import Options, OutOfTime
from fastplace.search.optimise import Method
from fastplace.search.space import Space, placements_of

_POOL_KEPT = 200
_FURTHER = 6  # controllers beyond 2k that are tried when the quorum always breaks


def _inherited_attacks(failures: FailureModel, size: int, start: Start) -> list[Nodes]:
    """The attacks in an earlier result that this attacker could make too."""
    if not isinstance(start, Result) or start.parameters.get("target", "nodes") != failures.target:
        return []
    if (
        start.network.fingerprint != failures.network.fingerprint
        or failures.group_count
        or start.parameters.keys() & {"risks", "disaster"}
    ):
        return []
    known = [start.solution.get("attack", []), *start.solution.get("attacks", [])]
    return [failures.attack(each) for each in known if 0 < len(each) <= size]


def place(
    network: Source,
    *,
    controllers: int,
    attack_size: int | None = None,
    attacks: Sets | None = None,
    max_sc: Bound = None,
    max_cc: Bound = None,
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> PlaceResult:
    """Find the placement s of `controllers` that maximises min over a of V(s, a).

    The attacks a are all on `attack_size` targets, or a list or file of `attacks` (Tomaszewski,
    Pióro and Mycek, 2022). `start` is a placement or an earlier result to begin from. If the
    worst attack is not proven, the status is `estimate`.

    >>> plan = place("sndlib/cost266", controllers=6, attack_size=4)
    >>> plan.value, str(plan.status)
    (29, 'optimal')
    """
    exactly_one(attack_size=attack_size, attacks=attacks)
    job = Job(
        PlaceResult,
        network,
        options,
        honours=SURVIVAL,
        method=method,
        methods=Method,
        given=(start, attacks, risks),
    )
    space = placements_of(job.network, controllers)
    failures = FailureModel(
        job.network, measure, target, quorum=quorum, risks=risks, disaster=disaster
    ).sized(space.size)
    job.parameters = {"controllers": space.size, "measure": measure, "target": target}
    job.parameters |= failures.parameters
    job.blank = {"controllers": [], "attack": [], "lost": [], "attacks": []}
    if attacks is None:
        size = job.parameters["attack_size"] = failures.attack_size(attack_size)
        adversary: Adversary = FullAdversary(
            failures, size, _inherited_attacks(failures, size, start), job.budget
        )
    else:
        adversary = Adversary(failures, failures.attacks(attacks), job.budget)
        job.parameters["attacks"] = [failures.describe(each) for each in adversary.attacks]
    return job.run(_solve, job, space, adversary, job.nodes(start), (max_sc, max_cc), solver)


def _solve(
    job: Job[PlaceResult],
    space: Space,
    adversary: Adversary,
    wanted: Nodes,
    bounds: tuple[Bound, Bound],
    solver: Any,
) -> PlaceResult:
    failures, budget = adversary.failures, job.budget
    delays = None if bounds == (None, None) else job.delays(*bounds)
    if delays is None:
        failures.warn_if_disconnected()
    space, first = search.opening(space, failures, delays, wanted, budget)
    master = Master(space, adversary, budget)
    if job.method == "ilp":
        from fastplace.problems.place import ilp

        pool = ilp.run(master, adversary.attacks[bool(adversary.size) :], first, budget, solver)
    else:
        search.run(master, job.method, first, budget)
        pool = master.decisive_attacks()
    placement, scored = master.proven or master.leader
    attack = failures.padded(scored.attack, adversary.size or len(scored.attack))
    solution, value = failures.outcome(placement, attack), failures.value(placement, attack)
    solution["attacks"] = [failures.describe(each) for each in pool[-_POOL_KEPT:]]
    broken = master.bound == 0 and "quorum" in job.parameters and failures.total > 0
    return job.answer(
        value,
        max(master.bound, value),  # an estimate can lie above what is proven of all placements
        solution | (delays.describe(placement) if delays else {}),
        margin=failures.margin(value),
        estimate=master.proven is None,
        message=_more_needed(job, adversary, delays)
        if broken
        else failures.remark(placement, attack),
    )


def _more_needed(job: Job[PlaceResult], adversary: Adversary, delays: Delays | None) -> str:
    """Look for a number of controllers that keeps a quorum, in some of the time that is left."""
    count, budget = job.parameters["controllers"], job.budget.share(0.5).aside()
    model, verdict = copy.copy(adversary.failures), "the attacker can always break the quorum"
    model.quorum, sites = job.parameters["quorum"], int(model.arena.candidate.sum())
    for more in range(count + 1, min(count + 2 * len(adversary.attacks[0]) + _FURTHER, sites) + 1):
        failures = model.sized(more)
        rival = (
            FullAdversary(failures, adversary.size, adversary.attacks, budget)
            if adversary.size
            else Adversary(failures, adversary.attacks, budget)
        )
        try:
            space, first = search.opening(
                placements_of(job.network, more), failures, delays, NO_NODES, budget
            )
        except (Infeasible, OutOfTime):
            break
        master = Master(space, rival, budget)
        search.run(master, "auto", first, budget, partial(_survives, master))
        if _survives(master):
            return f"{verdict}; {more} controllers would keep one"
        if master.bound > 0:
            break
        count = more
    return f"{verdict}, with up to {count} controllers; harden some sites, or add links"


def _survives(master: Master) -> bool:
    return master.proven is not None and master.proven.scored.value > 0
