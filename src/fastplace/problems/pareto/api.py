"""`pareto`."""

from typing import Any, Literal, Unpack

from fastplace.arguments import Start
from fastplace.arrays import Nodes
from fastplace.delays.large import within_bounds
from fastplace.delays.matrix import unweighted
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import cause_fields, outcome_fields
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.job import SURVIVAL, Job
from fastplace.keywords import checking_keywords
from fastplace.metrics.setting import Setting
from fastplace.planning.model import Aims
from fastplace.planning.search import PlanSearch
from fastplace.problems.pareto.result import ParetoResult
from fastplace.request import Bound, Measure, Quorum, Radius, Risks, Target
from fastplace.result import claim
from fastplace.search.budget import Options
from fastplace.search.space import Space

Method = Literal["auto", "local", "exhaustive", "genetic"]
_DELAYS = ("mean_delay", "max_delay", "max_delay_between")


@checking_keywords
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
    failures.sized(space.size)
    return job.run(_solve, job, space, failures, size, job.nodes(start))


def _solve(
    job: Job[ParetoResult], space: Space, failures: FailureModel, size: int, wanted: Nodes
) -> ParetoResult:
    budget = job.budget
    delays = job.any_delays("max_sc", "max_cc")
    space, first = within_bounds(delays, space, wanted, budget)
    survivors = Setting(failures, size, budget).criterion("survivors")
    bare = Setting(FailureModel(unweighted(job.network)), None, budget)
    aims = Aims([survivors, *map(bare.criterion, _DELAYS)], {}, budget, front=True)
    aims.prepare(first)
    planner = PlanSearch(aims, [space], first, budget)
    planner.run(job.method, budget)
    exact = planner.is_finished and aims.is_proven and space.is_whole
    if not aims.best:
        aims.consider(first, budget, last=True)
    rows: list[dict[str, Any]] = []
    for placement, figures, is_proven in aims.answers():
        attack = failures.padded(figures[survivors].attack, size)
        value = -figures[survivors].key
        claimed = claim(value, value if exact else None, estimate=not is_proven)
        del claimed["bound"]
        if not rows:
            solution = outcome_fields(failures, placement, attack) | delays.describe(placement)
        about = {"controllers": job.names(placement), "attack": failures.describe(attack)}
        rows.append(about | cause_fields(failures, attack) | claimed | delays.describe(placement))
    value = rows[0]["value"]
    solution["front"] = rows
    return job.answer(value, value if exact else None, solution, estimate=not aims.is_proven)
