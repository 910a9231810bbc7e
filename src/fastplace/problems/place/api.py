"""`place`."""

import copy
from collections.abc import Iterable
from typing import Any, Unpack

from fastplace.arrays import Nodes
from fastplace.delays.matrix import Bound, Delays
from fastplace.errors import Infeasible, InputError, exactly_one, option
from fastplace.failures.adversary import Adversary, FullAdversary
from fastplace.failures.given import Sets, given_attack, given_attacks
from fastplace.failures.model import FailureModel, Measure, Quorum, Radius, Target
from fastplace.failures.outcome import outcome_fields, remark_on
from fastplace.io import Source
from fastplace.io.risks import Risks
from fastplace.job import SURVIVAL, Job, Start
from fastplace.network import number
from fastplace.problems.place.master import Master
from fastplace.problems.place.result import PlaceResult
from fastplace.problems.place.sizing import Sizing
from fastplace.ranges import Counts, amounts, counts
from fastplace.result import Result, Status
from fastplace.search.budget import Options, OutOfTime
from fastplace.search.optimise import Method
from fastplace.search.space import placements_of

_POOL_KEPT = 200


def _inherited_attacks(failures: FailureModel, size: int, start: Start) -> list[Nodes]:
    """The attacks in an earlier result that this attacker could make too."""
    if not isinstance(start, Result) or start.parameters.get("target", "nodes") != failures.target:
        return []
    if (
        start.network.fingerprint != failures.network.fingerprint
        or failures.group_count
        or start.parameters.keys() & {"risks", "disaster", "new_links"}
    ):
        return []
    known = [start.solution.get("attack", []), *start.solution.get("attacks", [])]
    return [given_attack(failures, each) for each in known if 0 < len(each) <= size]


def place(
    network: Source,
    *,
    controllers: Counts | None = None,
    survive: float | str | None = None,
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
    worst attack is not proven, the status is `estimate`. A range of `controllers`, like "3..12",
    gives a `front`. With `survive`, a value or "95%", it finds the fewest that guarantee that.

    >>> plan = place("sndlib/cost266", controllers=6, attack_size=4)
    >>> plan.value, str(plan.status)
    (29, 'optimal')
    """
    exactly_one(attack_size=attack_size, attacks=attacks)
    exactly_one(controllers=controllers, survive=survive)
    job = Job(
        PlaceResult,
        network,
        options,
        honours=SURVIVAL,
        method=method,
        methods=Method,
        given=(start, attacks, risks),
    )
    model = FailureModel(
        job.network, measure, target, quorum=quorum, risks=risks, disaster=disaster
    )
    least = max(model.needed(1), int(job.network.column("fixed").sum()))
    given = least if controllers is None else controllers
    numbers = counts("controllers", given, 1) if isinstance(given, str | Iterable) else [given]
    numbers = [placements_of(job.network, each).size for each in numbers]
    failures = model.sized(numbers[0])
    job.parameters = {"controllers": numbers[-1], "measure": measure, "target": target}
    job.parameters |= failures.parameters | ({"counts": numbers} if numbers[1:] else {})
    if survive is not None:
        if len(wanted := amounts("survive", survive, model.intact)) > 1:
            raise InputError(
                f"{option('survive')} takes one value; "
                f"a range for {option('controllers')} gives a curve"
            )
        job.parameters["survive"] = number(wanted[0])
    job.blank = {"controllers": [], "attack": [], "lost": [], "attacks": []}
    if attacks is None:
        size = job.parameters["attack_size"] = failures.attack_size(attack_size)
        adversary: Adversary = FullAdversary(
            failures, size, _inherited_attacks(failures, size, start), job.budget
        )
    else:
        adversary = Adversary(failures, given_attacks(failures, attacks), job.budget)
        job.parameters["attacks"] = [failures.describe(each) for each in adversary.attacks]
    return job.run(_solve, job, adversary, job.nodes(start), (max_sc, max_cc), solver)


def _row(master: Master, delays: Delays | None) -> dict[str, Any]:
    failures, (placement, scored) = master.failures, master.proven or master.leader
    attack = failures.padded(scored.attack, master.adversary.size or len(scored.attack))
    value, status = failures.value(placement, attack), Status.ESTIMATE
    bound = max(master.bound, value)  # an estimate can lie above what is proven of all placements
    if master.proven:
        status, bound = (
            (Status.OPTIMAL, value)
            if bound - value <= failures.margin(value)
            else (Status.FEASIBLE, bound)
        )
    claim = {
        "value": number(value),
        "bound": number(bound),
        "status": status,
        "message": remark_on(failures, placement, attack),
    }
    return (
        outcome_fields(failures, placement, attack)
        | (delays.describe(placement) if delays else {})
        | claim
    )


def _front(job: Job[PlaceResult], sizing: Sizing) -> list[Master]:
    """A number that no placement within the delay bounds has gets no row."""
    numbers, masters = job.parameters.get("counts") or [job.parameters["controllers"]], []
    for index, count in enumerate(numbers):
        last = count == numbers[-1]
        try:
            masters.append(
                sizing.solve(
                    count,
                    job.budget
                    if last
                    else job.budget.share(min(2 / (len(numbers) - index), 0.5)).aside(),
                )
            )
        except (Infeasible, OutOfTime):
            if last and not masters:
                raise
    return masters


def _solve(
    job: Job[PlaceResult],
    adversary: Adversary,
    wanted: Nodes,
    bounds: tuple[Bound, Bound],
    solver: Any,
) -> PlaceResult:
    asked, model, fewest = job.parameters, copy.copy(adversary.failures), True
    delays = None if bounds == (None, None) else job.delays(*bounds)
    if delays is None:
        model.warn_if_disconnected()
    model.quorum = asked.get("quorum", 1)
    sizing = Sizing(model, adversary, delays, wanted, job.method, solver)
    if "survive" in asked:
        asked["controllers"], fewest = sizing.fewest(
            asked["survive"], asked["controllers"], job.budget.share(0.8)
        )
    reached, masters = sizing.masters.get(asked["controllers"]), _front(job, sizing)
    if reached and reached.proven:
        masters[-1].enter(reached.proven)
    rows, master = [_row(each, delays) for each in masters], masters[-1]
    solution, asked["controllers"] = dict(rows[-1]), master.space.size
    value, bound, status, message = map(solution.pop, ("value", "bound", "status", "message"))
    pool = sizing.pools.get(master.space.size) or master.decisive_attacks()
    solution["attacks"] = [master.failures.describe(each) for each in pool[-_POOL_KEPT:]]
    if "counts" in asked:
        solution["front"] = [{key: row[key] for key in row if key != "message"} for row in rows]
    if master.bound == 0 and "quorum" in asked and model.total > 0:
        message = sizing.more_for_a_quorum(master.space.size, job.budget.share(0.5).aside())
    if not fewest or any(row["status"] != Status.OPTIMAL for row in rows[:-1]):
        bound = None if bound == value else bound  # optimal would claim too much
        message = "not every row is proven best" if fewest else "fewer controllers may suffice"
    return job.answer(value, bound, solution, estimate=status == Status.ESTIMATE, message=message)
