"""`critical`."""

from typing import Any, Unpack

from fastplace.arrays import number
from fastplace.attacks.centrality import central_order
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.ranking import best_attacks, by_own_method, fragmentation
from fastplace.dismantling.pairs import dismantling_attack, may_dismantle
from fastplace.errors import InputError, option
from fastplace.failures.outcome import cause_fields
from fastplace.io import Source
from fastplace.jobs.arguments import Start, attack_of
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.options.groups import Down, FailureOptions, Radius, Risks, SearchOptions, Target
from fastplace.options.methods import Custom
from fastplace.problems.critical.command import COMMAND
from fastplace.problems.critical.result import Centrality, CriticalQuestion, CriticalResult
from fastplace.search.budget import Options
from fastplace.search.optimise import MethodOrGreedy
from fastplace.search.phases import Phase

_DISMANTLING = Phase("dismantling", 0.15)


@searching(COMMAND.options)
@inheriting
def critical(
    network: Source,
    *,
    attack_size: int,
    top: int = 1,
    by: Centrality | None = None,
    target: Target = "nodes",
    risks: Risks = None,
    disaster: Radius = None,
    down: Down = None,
    method: MethodOrGreedy | Custom = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> CriticalResult:
    """Find the `attack_size` nodes whose deletion leaves the fewest connected pairs.

    The result is optimal only if the whole ranking of the `top` best distinct attacks is proven.
    With `by`, the attack deletes the most central node again and again, and keeps that order.

    >>> critical("sndlib/polska", attack_size=3).value
    16
    """
    search = SearchOptions(
        method=method, methods=MethodOrGreedy, takes_custom=True, solver=solver, budget=options
    )
    sources = {"start": start, "risks": risks}
    honours = ("weight", "hardened", "risks")
    job = Job(CriticalResult, network, search, honours=honours, sources=sources, down=down)
    model = FailureOptions(measure=None, target=target, quorum=1, risks=risks, disaster=disaster)
    failures = job.failure_model(model, is_searched=True, counts_pairs=True)
    problem = fragmentation(failures, failures.attack_size(attack_size))
    question = CriticalQuestion(attack_size=problem.size, top=top, by=by)
    if by is not None and (top > 1 or method != "auto"):
        raise InputError(
            f"a centrality gives one attack; leave out {option('top')} and {option('method')}"
        )
    if by is not None and (failures.group_count or target != "nodes"):
        raise InputError(
            f"a centrality ranks single nodes; leave out {option('target')}, "
            f"{option('risks')} and {option('disaster')}"
        )
    failures.warn_if_disconnected()
    if by:
        return job.run(_by_centrality, question, problem, by)
    return job.run(_rank, question, problem, start)


def _by_centrality(
    job: Job[CriticalResult], question: CriticalQuestion, problem: Interdiction, by: str
) -> CriticalResult:
    nodes, remark = central_order(job.network, by, problem.size, job.budget)
    attack, value, _ = problem.score(nodes)
    row = {"nodes": job.network.named(attack), "value": number(value)}
    solution = {"attack": row["nodes"], "attacks": [row]}
    return job.answer(question, value, None, solution, message=remark)


def _rank(
    job: Job[CriticalResult], question: CriticalQuestion, problem: Interdiction, start: Start
) -> CriticalResult:
    first = problem.start_from(attack_of(start))
    if job.budget.method.function:
        return answer(
            job, question, problem, by_own_method(problem, question.top, job.budget), False
        )
    if job.method in ("auto", "local", "genetic") and may_dismantle(problem):
        dismantled = dismantling_attack(problem, job.budget.during(_DISMANTLING))
        first = first.merged(dismantled) if first and dismantled else first or dismantled
    ranked, proven = best_attacks(problem, question.top, job.budget, job.method, first)
    return answer(job, question, problem, ranked, proven)


def answer(
    job: Job[CriticalResult],
    question: CriticalQuestion,
    problem: Interdiction,
    ranked: list[ScoredAttack],
    proven: bool,
) -> CriticalResult:
    """`proven` is said of the whole ranking."""
    failures, top = problem.failures, question.top
    rows = [
        {"nodes": failures.describe(each.attack), "value": number(each.value)}
        | cause_fields(failures, each.attack)
        for each in ranked
    ]
    best, solution = ranked[0], {"attack": rows[0]["nodes"], "attacks": rows}
    bound = None if top > 1 and problem.proven(best) and not proven else best.bound
    solution |= cause_fields(failures, best.attack)
    return job.answer(question, best.value, bound, solution, margin=failures.margin(best.value))
