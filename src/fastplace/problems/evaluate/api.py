"""`evaluate`."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, number
from fastplace.catalogue import MAX_DELAY_AFTER, MAX_LOAD_AFTER
from fastplace.delays.matrix import delays_of
from fastplace.errors import exactly_one, warn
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
    FailureOptions,
    Measure,
    Quorum,
    Radius,
    Risks,
    SearchOptions,
    Sets,
    Target,
)
from fastplace.options.question import Question
from fastplace.problems.evaluate.command import COMMAND
from fastplace.problems.evaluate.result import EvaluateResult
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
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    **options: Unpack[Options],
) -> EvaluateResult:
    """Count what survives one `attack`, or the worst of some `attacks`, with controllers `at`.

    It also gives each node's controller and delay, and each controller's load, before and after.

    >>> evaluate("sndlib/polska", at=["Gdansk"], attack=["Krakow", "Bialystok"]).lost
    ['Rzeszow']
    """
    if attack is not None and attacks is not None:
        exactly_one(attack=attack, attacks=attacks)
    honours = ("weight", "hardened", "fixed", "risks")
    sources = {"at": at, "attacks": attacks, "risks": risks}
    search = SearchOptions(budget=options)
    job = Job(EvaluateResult, network, search, honours=honours, sources=sources)
    controllers = job.placement(at)
    model = FailureOptions(
        measure=measure, target=target, quorum=quorum, risks=risks, disaster=disaster
    )
    failures = job.failure_model(model).sized(len(controllers))
    one = NO_NODES if attack is None else given_attack(failures, attack)
    listed = [one] if attacks is None else given_attacks(failures, attacks)
    question = Question(at=job.names(controllers), attacks=list(map(failures.describe, listed)))
    return job.run(_solve, question, failures, controllers, listed)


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
    question: Question,
    failures: FailureModel,
    controllers: Nodes,
    attacks: list[Nodes],
) -> EvaluateResult:
    failures.warn_if_disconnected()
    values = failures.values(controllers, rectangular(attacks), job.budget)
    worst = attacks[int(values.argmin())]
    solution = outcome_fields(failures, controllers, worst) | {"values": list(map(number, values))}
    damage = failures.damage(worst)
    solution |= assignment_fields(job.network, solution["controllers"], damage, failures.quorum)
    if attacks[1:]:
        solution |= _over_the_list(job, failures, controllers, attacks)
    value = failures.value(controllers, worst)
    return job.answer(
        question, value, value, solution | delays_of(job.network, controllers, job.budget)
    )
