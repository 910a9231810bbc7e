"""`attack`."""

from typing import Any, Literal, Unpack

from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.worst import worst_attack
from fastplace.defence.placements import placements_of
from fastplace.errors import InputError, exactly_one
from fastplace.failures.given import sets_of
from fastplace.failures.outcome import outcome_fields, remark_on
from fastplace.io import Source
from fastplace.jobs.arguments import Start, attack_of
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.options.groups import (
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
from fastplace.problems.attack.command import COMMAND
from fastplace.problems.attack.result import AttackQuestion, AttackResult
from fastplace.search.budget import Options

Method = Literal["auto", "local", "genetic", "exhaustive", "separators", "ilp"]


@searching(COMMAND.options)
@inheriting
def attack(
    network: Source,
    *,
    attack_size: int,
    at: Start = None,
    placements: Sets | None = None,
    controllers: int | None = None,
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    down: Down = None,
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> AttackResult:
    """Find the attack a on `attack_size` targets that minimises max over s of V(s, a).

    The placements s are the one `at` some nodes, a list or file of `placements`, or all with a
    number of `controllers` (the min-max attack of Tomaszewski, Pióro and Mycek, 2022).

    >>> attack("sndlib/polska", attack_size=2, at=["Gdansk", "Krakow", "Poznan"]).value
    9
    """
    exactly_one(at=at, placements=placements, controllers=controllers)
    honours = SURVIVAL if controllers is not None else ("weight", "hardened", "fixed", "risks")
    search = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    sources = {"at": at, "start": start, "placements": placements, "risks": risks}
    job = Job(AttackResult, network, search, honours=honours, sources=sources, down=down)
    model = FailureOptions(
        measure=measure, target=target, quorum=quorum, risks=risks, disaster=disaster
    )
    failures = job.failure_model(model, is_searched=True)
    size = failures.attack_size(attack_size)
    if controllers is not None:
        space = placements_of(job.network, controllers)
        sized = failures.sized(space.size)
        problem = Interdiction.against(sized, [space.fixed], size, len(space.free_slots))
        question = AttackQuestion(controllers=space.size, attack_size=size)
        return job.run(_solve, question, problem, start)
    sets = [at] if placements is None else sets_of(job.network, placements)[0]
    if not sets:
        raise InputError("the list of placements is empty")
    sited = [job.placement(each) for each in sets]
    smallest = failures.sized(min(map(len, sited)))
    problem = Interdiction.against(failures if sited[1:] else smallest, sited, size)
    named = [job.names(each) for each in problem.placements]
    if placements is None:
        question = AttackQuestion(at=named[0], attack_size=size)
    else:
        question = AttackQuestion(placements=named, attack_size=size)
    return job.run(_solve, question, problem, start)


def _solve(
    job: Job[AttackResult], question: AttackQuestion, problem: Interdiction, start: Start
) -> AttackResult:
    problem.failures.warn_if_disconnected()
    first = problem.start_from(attack_of(start))
    return answer(job, question, problem, worst_attack(problem, job.budget, job.method, first))


def answer(
    job: Job[AttackResult], question: AttackQuestion, problem: Interdiction, worst: ScoredAttack
) -> AttackResult:
    failures, (attack, value, bound) = problem.failures, worst
    reply = problem.reply(attack)
    solution, remark = outcome_fields(failures, reply, attack), remark_on(failures, reply, attack)
    return job.answer(
        question, value, bound, solution, margin=failures.margin(value), message=remark
    )
