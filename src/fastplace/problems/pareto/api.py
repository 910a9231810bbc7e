"""`pareto`."""

from typing import Any, Literal, Unpack

from fastplace.delays.matrix import Bound
from fastplace.failures.adversary import FullAdversary
from fastplace.failures.model import FailureModel, Measure, Quorum, Radius, Target
from fastplace.failures.outcome import cause_fields, outcome_fields
from fastplace.io import Source
from fastplace.io.risks import Risks
from fastplace.job import SURVIVAL, Job
from fastplace.network import number
from fastplace.problems.pareto.result import ParetoResult
from fastplace.problems.pareto.search import find_front
from fastplace.result import Status
from fastplace.search.budget import Options
from fastplace.search.space import Space, placements_of

Method = Literal["auto", "exhaustive", "genetic"]


def pareto(
    network: Source,
    *,
    controllers: int,
    attack_size: int,
    max_sc: Bound = None,
    max_cc: Bound = None,
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    method: Method = "auto",
    **options: Unpack[Options],
) -> ParetoResult:
    """Find the placements that no other beats on survivors and on three delays.

    Those are the average and the worst delay to controller, and the worst between controllers.

    Survivors are counted under each placement's worst attack on `attack_size` nodes.

    >>> pareto("sndlib/polska", controllers=3, attack_size=2).front[0]["value"]
    10
    """
    job = Job(
        ParetoResult,
        network,
        options,
        honours=SURVIVAL,
        method=method,
        methods=Method,
        given=[risks],
    )
    space = placements_of(job.network, controllers)
    failures = FailureModel(
        job.network, measure, target, quorum=quorum, risks=risks, disaster=disaster
    ).sized(space.size)
    adversary = FullAdversary(failures, failures.attack_size(attack_size), [], job.budget)
    job.parameters = {"controllers": space.size, "attack_size": adversary.size, "measure": measure}
    job.parameters |= failures.stated
    job.blank["front"] = []
    return job.run(_solve, job, space, adversary, (max_sc, max_cc))


def _solve(
    job: Job[ParetoResult], space: Space, adversary: FullAdversary, bounds: tuple[Bound, Bound]
) -> ParetoResult:
    failures, points = adversary.failures, list[dict[str, Any]]()
    delays = job.delays(*bounds, finite=("max_sc", "max_cc"))
    front, exact = find_front(delays, space, adversary, job.method, job.budget)
    attacks = [failures.padded(plan.scored.attack, adversary.size) for plan in front.plans]
    for plan, attack in zip(front.plans, attacks, strict=True):
        status = Status.FEASIBLE if front.is_proven(plan) else Status.ESTIMATE
        about = {"controllers": job.names(plan.placement), "attack": failures.describe(attack)}
        claim = {
            "value": number(failures.value(plan.placement, attack)),
            "status": Status.OPTIMAL if exact else status,
        }
        points.append(
            about | cause_fields(failures, attack) | claim | delays.describe(plan.placement)
        )
    best, value = front.plans[0].placement, points[0]["value"]
    solution = (
        outcome_fields(failures, best, attacks[0]) | delays.describe(best) | {"front": points}
    )
    estimate = not all(map(front.is_proven, front.plans))
    return job.answer(value, value if exact else None, solution, estimate=estimate)
