"""`place`."""

from typing import Any, Unpack

from fastplace.arrays import Nodes
from fastplace.delays.matrix import Bound
from fastplace.errors import exactly_one
from fastplace.failures.adversary import Adversary, FullAdversary
from fastplace.failures.model import FailureModel, Measure, Sets, Target
from fastplace.io import Source
from fastplace.job import SURVIVAL, Job, Start
from fastplace.problems.place import search
from fastplace.problems.place.master import Master
from fastplace.problems.place.result import PlaceResult
from fastplace.result import Result
from fastplace.search.budget import Options
from fastplace.search.optimise import Method
from fastplace.search.space import Space, placements_of

_POOL_KEPT = 200


def _inherited_attacks(failures: FailureModel, size: int, start: Start) -> list[Nodes]:
    """The attacks in an earlier result that this attacker could make too."""
    if not isinstance(start, Result) or start.parameters.get("target", "nodes") != failures.target:
        return []
    if start.network.fingerprint != failures.network.fingerprint:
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
        given=(start, attacks),
    )
    failures = FailureModel(job.network, measure, target)
    space = placements_of(job.network, controllers)
    job.parameters = {"controllers": space.size, "measure": measure, "target": target}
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
    return job.answer(
        value,
        max(master.bound, value),  # an estimate can lie above what is proven of all placements
        solution | (delays.describe(placement) if delays else {}),
        margin=failures.margin(value),
        estimate=master.proven is None,
        message=failures.remark(placement, attack),
    )
