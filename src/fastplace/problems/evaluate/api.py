"""`evaluate`."""

from collections.abc import Iterable
from typing import Unpack

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.matrix import delays_of
from fastplace.errors import exactly_one
from fastplace.failures.given import Sets, given_attack, given_attacks
from fastplace.failures.model import FailureModel, Measure, Quorum, Radius, Target, rectangular
from fastplace.failures.outcome import outcome_fields
from fastplace.io import Source
from fastplace.io.risks import Risks
from fastplace.job import Job, Start
from fastplace.network import Name, number
from fastplace.problems.evaluate.result import EvaluateResult
from fastplace.search.assignment import assignment_fields
from fastplace.search.budget import Options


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
    job = Job(
        EvaluateResult,
        network,
        options,
        honours=("weight", "hardened", "fixed", "risks"),
        given=(at, attacks, risks),
    )
    controllers = job.placement(at)
    failures = FailureModel(
        job.network, measure, target, quorum=quorum, risks=risks, disaster=disaster
    ).sized(len(controllers))
    one = NO_NODES if attack is None else given_attack(failures, attack)
    listed = [one] if attacks is None else given_attacks(failures, attacks)
    job.parameters = {"at": job.names(controllers), "measure": measure, "target": target}
    job.parameters |= failures.parameters
    job.parameters["attacks"] = [failures.describe(each) for each in listed]
    return job.run(_solve, job, failures, controllers, listed)


def _solve(
    job: Job[EvaluateResult], failures: FailureModel, controllers: Nodes, attacks: list[Nodes]
) -> EvaluateResult:
    failures.warn_if_disconnected()
    values = failures.values(controllers, rectangular(attacks), job.budget)
    worst = attacks[int(values.argmin())]
    solution = outcome_fields(failures, controllers, worst) | {"values": list(map(number, values))}
    damage = failures.damage(worst)
    solution |= assignment_fields(job.network, solution["controllers"], damage, failures.quorum)
    value = failures.value(controllers, worst)
    return job.answer(value, value, solution | delays_of(job.network, controllers, job.budget))
