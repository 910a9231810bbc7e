"""`attack`."""

from typing import Any, Literal, Unpack

from fastplace.arguments import Start, attack_of
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.worst import worst_attack
from fastplace.errors import InputError, exactly_one
from fastplace.failures.given import sets_of
from fastplace.failures.outcome import outcome_fields, remark_on
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.job import SURVIVAL, Job
from fastplace.keywords import checking_keywords
from fastplace.problems.attack.result import AttackResult
from fastplace.request import Measure, Quorum, Radius, Risks, Sets, Target
from fastplace.search.budget import Options

Method = Literal["auto", "local", "genetic", "exhaustive", "separators", "ilp"]


@checking_keywords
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
    job = Job(AttackResult, locals(), honours, Method)
    failures = job.failure_model()
    size = job.attack_size(failures)
    if controllers is not None:
        space = job.placements()
        problem = Interdiction.against(
            failures.sized(space.size), [space.fixed], size, len(space.free_slots)
        )
    else:
        sets = [at] if placements is None else sets_of(job.network, placements)[0]
        if not sets:
            raise InputError("the list of placements is empty")
        sited = [job.placement(each) for each in sets]
        smallest = failures.sized(min(map(len, sited)))
        problem = Interdiction.against(failures if sited[1:] else smallest, sited, size)
        named = [job.names(each) for each in problem.placements]
        job.settle(**{"at": named[0]} if placements is None else {"placements": named})
    return job.run(_solve, job, problem, start)


def _solve(job: Job[AttackResult], problem: Interdiction, start: Start) -> AttackResult:
    failures = problem.failures
    failures.warn_if_disconnected()
    attack, value, bound = worst_attack(
        problem, job.budget, job.method, problem.start_from(attack_of(start))
    )
    reply = problem.reply(attack)
    solution, remark = outcome_fields(failures, reply, attack), remark_on(failures, reply, attack)
    return job.answer(value, bound, solution, margin=failures.margin(value), message=remark)
