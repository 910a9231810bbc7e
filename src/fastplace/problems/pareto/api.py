"""`pareto`."""

from typing import Any, Literal, Unpack

from fastplace.arguments import Start
from fastplace.arrays import Nodes
from fastplace.attacks.adversary import FullAdversary
from fastplace.delays.matrix import Bound
from fastplace.failures.model import FailureModel, Measure, Quorum, Radius, Target
from fastplace.failures.outcome import cause_fields, outcome_fields
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.io.risks import Risks
from fastplace.job import SURVIVAL, Job
from fastplace.network import number
from fastplace.problems.pareto.result import ParetoResult
from fastplace.problems.pareto.search import find_front
from fastplace.result import Status
from fastplace.search.budget import Options
from fastplace.search.space import Space

Method = Literal["auto", "local", "exhaustive", "genetic"]


@inheriting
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
    start: Start = None,
    **options: Unpack[Options],
) -> ParetoResult:
    """Find the placements that no other beats on survivors and on three delays.

    Those are the average and the worst delay to controller, and the worst between controllers.

    Survivors are counted under each placement's worst attack on `attack_size` nodes.

    >>> pareto("sndlib/polska", controllers=3, attack_size=2).front[0]["value"]
    10
    """
    job = Job(ParetoResult, locals(), SURVIVAL, Method)
    space = job.placements()
    failures = job.failure_model()
    size = job.attack_size(failures)
    job.blank["front"] = []
    return job.run(_solve, job, space, failures.sized(space.size), size, job.nodes(start))


def _solve(
    job: Job[ParetoResult], space: Space, failures: FailureModel, size: int, wanted: Nodes
) -> ParetoResult:
    points: list[dict[str, Any]] = []
    delays = job.delays("max_sc", "max_cc")
    adversary = FullAdversary(failures, size, [], job.budget)
    front, exact = find_front(delays, space, adversary, wanted, job.method, job.budget)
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
