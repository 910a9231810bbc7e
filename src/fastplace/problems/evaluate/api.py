"""`evaluate`."""

import contextlib
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, number
from fastplace.catalogue import (
    COVERAGE_AFTER,
    MAX_DELAY_AFTER,
    MAX_LOAD_AFTER,
    SURVIVORS,
    UTILIZATION_AFTER,
)
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria, Requirements, length_in
from fastplace.delays.matrix import delays_of
from fastplace.errors import InputError, exactly_one, option, warn
from fastplace.failures.given import given_attack, given_attacks
from fastplace.failures.model import FailureModel, rectangular
from fastplace.failures.outcome import outcome_fields
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.network import Name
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
from fastplace.planning.figures import named_metrics
from fastplace.planning.goals import Goals, required_levels
from fastplace.problems.evaluate.command import COMMAND
from fastplace.problems.evaluate.result import EvaluateQuestion, EvaluateResult
from fastplace.problems.evaluate.table import Tabulated
from fastplace.routing.assignment import assign, assignment_fields
from fastplace.search.budget import Options, OutOfTime

_OVER_THE_LIST = (MAX_DELAY_AFTER.name, MAX_LOAD_AFTER.name)


@searching(COMMAND.options)
@inheriting
def evaluate(
    network: Source,
    *,
    at: Start,
    attack: Iterable[Name] | None = None,
    attacks: Sets | None = None,
    attack_size: int | None = None,
    require: Requirements | None = None,
    radius: float | str | None = None,
    top: int | None = None,
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    down: Down = None,
    **options: Unpack[Options],
) -> EvaluateResult:
    """Count what survives one `attack`, or the worst of some `attacks`, with controllers `at`.

    It also gives each node's controller and delay, and each controller's load, before and after.
    With `attack_size`, `failures` is the failure table: every failure of at most so many things,
    with its worst-case metrics and the requirements that it breaks. `top` keeps only the worst.

    >>> evaluate("sndlib/polska", at=["Gdansk"], attack=["Krakow", "Bialystok"]).lost
    ['Rzeszow']
    """
    if sum(each is not None for each in (attack, attacks, attack_size)) > 1:
        exactly_one(attack=attack, attacks=attacks, attack_size=attack_size)
    for key, value in {"require": require or None, "radius": radius, "top": top}.items():
        if value is not None and attack_size is None:
            raise InputError(
                f"{option(key)} is for the failure table; give {option('attack_size')}"
            )
    honours = ("weight", "hardened", "fixed", "risks")
    sources = {"at": at, "attacks": attacks, "risks": risks}
    search = SearchOptions(budget=options)
    job = Job(EvaluateResult, network, search, honours=honours, sources=sources, down=down)
    controllers = job.placement(at)
    model = FailureOptions(
        measure=measure, target=target, quorum=quorum, risks=risks, disaster=disaster
    )
    failures = job.failure_model(model, is_searched=attack_size is not None)
    if attack_size is not None:
        goals = _goals(job, failures, controllers, attack_size, radius, require)
        asked = EvaluateQuestion(
            at=job.names(controllers),
            attack_size=goals.context.attack_size,
            top=top,
            radius=goals.context.radius,
            **named_metrics(goals.levels, goals.levels),
        )
        return job.run(_tabulate, asked, goals)
    failures = failures.sized(len(controllers))
    one = NO_NODES if attack is None else given_attack(failures, attack)
    listed = [one] if attacks is None else given_attacks(failures, attacks)
    question = EvaluateQuestion(
        at=job.names(controllers), attacks=list(map(failures.describe, listed))
    )
    return job.run(_solve, question, failures, controllers, listed)


def _goals(
    job: Job[EvaluateResult],
    failures: FailureModel,
    controllers: Nodes,
    attack_size: int,
    radius: float | str | None,
    require: Requirements | None,
) -> Goals:
    failures.sized(len(controllers))
    context = MetricContext(
        failures=failures.by_weight(),
        by_pairs=failures if failures.pairs else None,
        attack_size=failures.attack_size(attack_size),
        budget=job.budget,
        today=controllers,
        radius=None if radius is None else length_in(job.network, "radius", radius, job.budget),
    )
    criteria = Criteria(context)
    if radius is not None:
        _ = criteria[COVERAGE_AFTER]  # it refuses a network without lengths
    with contextlib.suppress(InputError):
        _ = criteria[UTILIZATION_AFTER]
        job.honours.add("capacity")
    goals = Goals(criteria, [], required_levels(job, criteria, require))
    job.honours.update(each.name for each in goals.levels)  # such as the cost
    return goals


def _under(
    job: Job[EvaluateResult], failures: FailureModel, controllers: Nodes, attack: Nodes
) -> dict[str, Any]:
    """The fields that say what one attack does."""
    fields, damage = outcome_fields(failures, controllers, attack), failures.damage(attack)
    return fields | assignment_fields(job.network, fields["controllers"], damage, failures.quorum)


def _tabulate(job: Job[EvaluateResult], question: EvaluateQuestion, goals: Goals) -> EvaluateResult:
    controllers = goals.context.today
    failures = goals.context.counted.sized(len(controllers))
    failures.warn_if_disconnected()
    table = Tabulated(goals, question.top, job.budget)
    value = table.fields["metrics"][SURVIVORS.name]
    return job.answer(
        question,
        value,
        None if table.shortfall else value,
        _under(job, failures, controllers, table.worst) | table.fields,
        estimate=table.is_estimate,
        message=table.shortfall,
    )


def _over_the_list(
    job: Job[EvaluateResult], failures: FailureModel, controllers: Nodes, attacks: list[Nodes]
) -> dict[str, Any]:
    """The worst delay and load, each under its own attack. They are None if time runs out."""
    network = job.network

    def figures(attack: Nodes) -> tuple[float, float]:
        if job.budget.expired:
            raise OutOfTime
        nearest = assign(network, controllers, failures.damage(attack), failures.arena.quorum)
        return nearest.stated_max_delay(network), nearest.loads(network).max()

    fields: dict[str, Any] = dict.fromkeys(_OVER_THE_LIST) | {"worst_cases": {}}
    try:
        columns = np.array(job.budget.map(figures, attacks)).T
    except OutOfTime:
        warn("time ran out before the worst delay and load over the list were known")
        return fields
    for name, values in zip(_OVER_THE_LIST, columns, strict=True):
        if not np.isnan(values).all():
            fields[name] = number(np.nanmax(values))
            fields["worst_cases"][name] = failures.describe(attacks[np.nanargmax(values)])
    return fields


def _solve(
    job: Job[EvaluateResult],
    question: EvaluateQuestion,
    failures: FailureModel,
    controllers: Nodes,
    attacks: list[Nodes],
) -> EvaluateResult:
    failures.warn_if_disconnected()
    values = failures.values(controllers, rectangular(attacks), job.budget)
    worst = attacks[int(values.argmin())]
    solution = _under(job, failures, controllers, worst) | {"values": list(map(number, values))}
    if attacks[1:]:
        solution |= _over_the_list(job, failures, controllers, attacks)
    solution |= delays_of(job.network, controllers, job.budget)
    value = failures.value(controllers, worst)
    return job.answer(question, value, value, solution)
