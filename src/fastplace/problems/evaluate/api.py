"""`evaluate`."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from fastplace.arguments import Start
from fastplace.arrays import NO_NODES, Nodes, number
from fastplace.delays.matrix import delays_of
from fastplace.errors import exactly_one, warn
from fastplace.failures.given import given_attack, given_attacks
from fastplace.failures.model import FailureModel, rectangular
from fastplace.failures.outcome import outcome_fields
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.job import Job
from fastplace.keywords import checking_keywords
from fastplace.network import Name
from fastplace.problems.evaluate.result import EvaluateResult
from fastplace.request import Measure, Quorum, Radius, Risks, Sets, Target
from fastplace.routing.assignment import assign, assignment_fields
from fastplace.search.budget import Options, OutOfTime

_OVER_THE_LIST = ("max_delay_after", "max_load_after")


@checking_keywords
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
    job = Job(EvaluateResult, locals(), ("weight", "hardened", "fixed", "risks"))
    controllers = job.placement(at)
    failures = job.failure_model().sized(len(controllers))
    one = NO_NODES if attack is None else given_attack(failures, attack)
    listed = [one] if attacks is None else given_attacks(failures, attacks)
    job.settle(at=job.names(controllers), attacks=list(map(failures.describe, listed)))
    return job.run(_solve, job, failures, controllers, listed)


def _over_the_list(
    job: Job[EvaluateResult], failures: FailureModel, controllers: Nodes, attacks: list[Nodes]
) -> dict[str, Any]:
    """The worst delay and load, each under its own attack. They are None if time runs out."""
    network = job.network

    def figures(attack: Nodes) -> tuple[float, float]:
        if job.budget.expired:
            raise OutOfTime
        nearest = assign(network, controllers, failures.damage(attack), failures.arena.quorum)
        return np.fmax.reduce(nearest.delay), nearest.loads(network).max()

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
    job: Job[EvaluateResult], failures: FailureModel, controllers: Nodes, attacks: list[Nodes]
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
    return job.answer(value, value, solution | delays_of(job.network, controllers, job.budget))
