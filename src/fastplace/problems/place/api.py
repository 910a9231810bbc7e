"""`place`."""

from collections.abc import Iterable
from typing import Any, Unpack

from fastplace.arrays import Nodes, number
from fastplace.attacks.adversary import adversary_of
from fastplace.defence.master import Master
from fastplace.defence.placements import placements_of
from fastplace.defence.sizing import Sizing
from fastplace.delays.large import LargeDelays
from fastplace.delays.matrix import Delays
from fastplace.errors import Infeasible, InputError, exactly_one, option
from fastplace.failures.given import given_attack, given_attacks
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import outcome_fields, remark_on
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.options.groups import (
    Bound,
    Counts,
    DelayBounds,
    Down,
    FailureOptions,
    Measure,
    Quorum,
    Radius,
    Risks,
    SearchOptions,
    Sets,
    Target,
)
from fastplace.options.methods import Custom
from fastplace.options.ranges import amounts, counts
from fastplace.problems.place.command import COMMAND
from fastplace.problems.place.result import PlaceQuestion, PlaceResult
from fastplace.results.result import Result, Status, claim
from fastplace.search.budget import Options, OutOfTime
from fastplace.search.optimise import MethodOrGreedy
from fastplace.search.phases import Phases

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


@searching(COMMAND.options)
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
    down: Down = None,
    method: MethodOrGreedy | Custom = "auto",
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
    search = SearchOptions(
        method=method, methods=MethodOrGreedy, takes_custom=True, solver=solver, budget=options
    )
    sources = {"start": start, "attacks": attacks, "risks": risks}
    job = Job(PlaceResult, network, search, honours=SURVIVAL, sources=sources, down=down)
    failures = FailureOptions(
        measure=measure, target=target, quorum=quorum, risks=risks, disaster=disaster
    )
    model = job.failure_model(failures, is_searched=attack_size is not None)
    numbers = _numbers(job, model, controllers)
    size = None if attack_size is None else model.attack_size(attack_size)
    if attacks is None:
        known = _inherited_attacks(model, size or 0, start)
    else:
        known = given_attacks(model, attacks)
    question = PlaceQuestion(
        controllers=numbers[-1],
        counts=numbers if numbers[1:] else None,
        survive=None if survive is None else _level(survive, model),
        mixed=bool(mixed),
        attack_size=size,
        attacks=None if attacks is None else list(map(model.describe, known)),
        bounds=DelayBounds(max_sc=max_sc, max_cc=max_cc),
    )
    smallest = model.sized(numbers[0])
    if not mixed:
        return job.run(_solve, question, model, known, job.nodes(start))
    from fastplace.problems.place.mixed import solve_game

    if method == "greedy" or job.budget.method.function or job.budget.method.tuning:
        raise InputError(f"{option('mixed', True)} has no {job.budget.method.label} method")
    if numbers[1:] or survive is not None:
        raise InputError(f"{option('mixed', True)} takes one number for {option('controllers')}")
    return job.run(solve_game, question, smallest, known, job.nodes(start))


def _numbers(job: Job[PlaceResult], model: FailureModel, controllers: Counts | None) -> list[int]:
    """The numbers of controllers to solve for. If none is given, it is the least possible."""
    least = max(model.needed(1), int(job.network.column("fixed").sum()))
    given = least if controllers is None else controllers
    numbers = counts("controllers", given, 1) if isinstance(given, str | Iterable) else [given]
    return [placements_of(job.network, each).size for each in numbers]


def _level(survive: float | str, model: FailureModel) -> float:
    if len(wanted := amounts("survive", survive, model.intact)) > 1:
        raise InputError(
            f"{option('survive')} takes one value; "
            f"a range for {option('controllers')} gives a curve"
        )
    return number(wanted[0])


def row_of(master: Master, delays: Delays | LargeDelays | None) -> dict[str, Any]:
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


def _front(job: Job[PlaceResult], sizing: Sizing, numbers: list[int]) -> list[Master]:
    """A number that no placement within the delay bounds has gets no row."""
    masters = []
    for index, count in enumerate(numbers):
        last = count == numbers[-1]
        share = min(2 / (len(numbers) - index), 0.5)
        try:
            phase = job.budget if last else job.budget.share(share).silent()
            masters.append(sizing.solve(count, phase))
        except (Infeasible, OutOfTime) as failure:
            sizing.unsettled |= isinstance(failure, OutOfTime)
            if last and not masters:
                raise
    return masters


def _solve(
    job: Job[PlaceResult],
    question: PlaceQuestion,
    model: FailureModel,
    known: list[Nodes],
    wanted: Nodes,
) -> PlaceResult:
    delays = job.any_delays(question.bounds) if question.bounds else None
    if delays is None:
        model.warn_if_disconnected()
    smallest = model.sized(min(question.counts or [question.controllers]))
    adversary = adversary_of(smallest, question.attack_size, known, job.budget)
    sizing = Sizing(model, adversary, delays, wanted, job.method)
    count, fewest = question.controllers, True
    if question.survive is not None:
        phase = job.budget.during(_PHASES.sizing)
        count, fewest = sizing.fewest(question.survive, question.controllers, phase)
    reached = sizing.masters.get(count)
    masters = _front(job, sizing, question.counts or [count])
    master = masters[-1]
    if reached and reached.proven:
        master.enter(reached.proven)
    rows = [row_of(each, delays) for each in masters]
    solution = dict(rows[-1])
    value, bound, status, message = map(solution.pop, ("value", "bound", "status", "message"))
    pool = sizing.pools.get(master.space.size) or master.cuts.attacks(master.floor)
    solution["attacks"] = [master.failures.describe(each) for each in pool[-_POOL_KEPT:]]
    if question.counts:
        solution["front"] = [{key: row[key] for key in row if key != "message"} for row in rows]
    if bound == 0 and model.quorum != 1 and model.total > 0:
        phase = job.budget.during(_PHASES.advice).silent()
        message = sizing.more_for_a_quorum(master.space.size, phase)
    whole = not sizing.unsettled and all(row["status"] == Status.OPTIMAL for row in rows[:-1])
    if not (fewest and (whole or not question.counts)):
        bound = None if bound == value else bound  # optimal would claim too much
        message = "not every row is proven best" if fewest else "fewer controllers may suffice"
    answered = question.changed(controllers=master.space.size)
    return job.answer(
        answered, value, bound, solution, estimate=status == Status.ESTIMATE, message=message
    )
