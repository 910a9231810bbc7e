"""`place`."""

from collections.abc import Iterable
from typing import Any, Unpack

from fastplace.arguments import Start
from fastplace.arrays import Nodes, number
from fastplace.attacks.adversary import adversary_of
from fastplace.defence.master import Master
from fastplace.defence.sizing import Sizing
from fastplace.delays.large import LargeDelays
from fastplace.delays.matrix import Delays
from fastplace.errors import Infeasible, InputError, exactly_one, option
from fastplace.failures.given import given_attack, given_attacks
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import outcome_fields, remark_on
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.job import SURVIVAL, Job
from fastplace.keywords import checking_keywords
from fastplace.placements import placements_of
from fastplace.problems.place.result import PlaceResult
from fastplace.ranges import amounts, counts
from fastplace.request import Bound, Counts, Measure, Quorum, Radius, Risks, Sets, Target
from fastplace.result import Result, Status, claim
from fastplace.search.budget import Options, OutOfTime, Phases
from fastplace.search.optimise import Method

_POOL_KEPT = 200
_PHASES = Phases(sizing=0.8, advice=0.5)


def _inherited_attacks(failures: FailureModel, size: int, start: Start) -> list[Nodes]:
    """The attacks in an earlier result that this attacker could make too."""
    if not isinstance(start, Result) or start.parameters.target != failures.target:
        return []
    has_causes = failures.group_count or start.parameters.keys() & {"risks", "disaster"}
    is_other = start.network.fingerprint != failures.network.fingerprint
    if has_causes or is_other or "new_links" in start.parameters:
        return []
    known = [start.solution.get("attack", []), *start.solution.get("attacks", [])]
    return [given_attack(failures, each) for each in known if 0 < len(each) <= size]


@checking_keywords
@inheriting
def place(
    network: Source,
    *,
    controllers: Counts | None = None,
    survive: float | str | None = None,
    mixed: bool = False,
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
    If `mixed`, both sides draw at random, and the value is what the `strategy` is proven to expect.

    >>> plan = place("sndlib/cost266", controllers=6, attack_size=4)
    >>> plan.value, str(plan.status)
    (29, 'optimal')
    """
    exactly_one(attack_size=attack_size, attacks=attacks)
    exactly_one(controllers=controllers, survive=survive)
    job = Job(PlaceResult, locals(), SURVIVAL, Method)
    model = job.failure_model()
    least = max(model.needed(1), int(job.network.column("fixed").sum()))
    given = least if controllers is None else controllers
    numbers = counts("controllers", given, 1) if isinstance(given, str | Iterable) else [given]
    numbers = [placements_of(job.network, each).size for each in numbers]
    job.settle(controllers=numbers[-1])
    if numbers[1:]:
        job.settle(counts=numbers)
    if survive is not None:
        if len(wanted := amounts("survive", survive, model.intact)) > 1:
            raise InputError(
                f"{option('survive')} takes one value; "
                f"a range for {option('controllers')} gives a curve"
            )
        job.settle(survive=number(wanted[0]))
    job.blank = {"controllers": [], "attack": [], "lost": [], "attacks": []}
    if attacks is None:
        size = job.attack_size(model)
        known = _inherited_attacks(model, size, start)
    else:
        known = given_attacks(model, attacks)
        job.settle(attacks=list(map(model.describe, known)))
    model.sized(numbers[0])
    if mixed:
        from fastplace.problems.place.mixed import solve_game

        if numbers[1:] or survive is not None:
            raise InputError(
                f"{option('mixed', True)} takes one number for {option('controllers')}"
            )
        job.settle(mixed=True)
        return job.run(solve_game, job, model.sized(numbers[0]), known, job.nodes(start))
    return job.run(_solve, job, model, known, job.nodes(start))


def _row(master: Master, delays: Delays | LargeDelays | None) -> dict[str, Any]:
    failures, (placement, scored) = master.failures, master.proven or master.leader
    attack = failures.padded(scored.attack, master.adversary.size or len(scored.attack))
    value = failures.value(placement, attack)
    # An estimate can lie above what is proven of all placements.
    bound = max(master.bound, value) if master.space.is_whole else None
    row = outcome_fields(failures, placement, attack)
    if delays:
        row |= delays.describe(placement)
    row |= claim(value, bound, failures.margin(value), estimate=not master.proven)
    return row | {"message": remark_on(failures, placement, attack)}


def _front(job: Job[PlaceResult], sizing: Sizing) -> list[Master]:
    """A number that no placement within the delay bounds has gets no row."""
    numbers = job.asked.counts or [job.asked.controllers]
    masters = []
    for index, count in enumerate(numbers):
        last = count == numbers[-1]
        share = min(2 / (len(numbers) - index), 0.5)
        try:
            phase = job.budget if last else job.budget.share(share).aside()
            masters.append(sizing.solve(count, phase))
        except (Infeasible, OutOfTime) as failure:
            sizing.unsettled |= isinstance(failure, OutOfTime)
            if last and not masters:
                raise
    return masters


def _solve(
    job: Job[PlaceResult], model: FailureModel, known: list[Nodes], wanted: Nodes
) -> PlaceResult:
    asked = job.asked
    delays = job.any_delays() if job.is_bounded else None
    if delays is None:
        model.warn_if_disconnected()
    smallest = model.sized(min(asked.counts or [asked.controllers]))
    adversary = adversary_of(smallest, asked.attack_size, known, job.budget)
    sizing = Sizing(model, adversary, delays, wanted, job.method)
    fewest = True
    if asked.survive is not None:
        phase = job.budget.during(_PHASES.sizing)
        count, fewest = sizing.fewest(asked.survive, asked.controllers, phase)
        job.settle(controllers=count)
    reached = sizing.masters.get(job.asked.controllers)
    masters = _front(job, sizing)
    master = masters[-1]
    if reached and reached.proven:
        master.enter(reached.proven)
    job.settle(controllers=master.space.size)
    rows = [_row(each, delays) for each in masters]
    solution = dict(rows[-1])
    value, bound, status, message = map(solution.pop, ("value", "bound", "status", "message"))
    pool = sizing.pools.get(master.space.size) or master.cuts.attacks(master.floor)
    solution["attacks"] = [master.failures.describe(each) for each in pool[-_POOL_KEPT:]]
    if asked.counts:
        solution["front"] = [{key: row[key] for key in row if key != "message"} for row in rows]
    if bound == 0 and asked.quorum != 1 and model.total > 0:
        phase = job.budget.during(_PHASES.advice).aside()
        message = sizing.more_for_a_quorum(master.space.size, phase)
    whole = not sizing.unsettled and all(row["status"] == Status.OPTIMAL for row in rows[:-1])
    if not (fewest and (whole or not asked.counts)):
        bound = None if bound == value else bound  # optimal would claim too much
        message = "not every row is proven best" if fewest else "fewer controllers may suffice"
    return job.answer(value, bound, solution, estimate=status == Status.ESTIMATE, message=message)
