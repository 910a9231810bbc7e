"""`pareto`."""

from typing import Any, Literal, Unpack

from fastplace.arrays import Nodes
from fastplace.catalogue import MAX_DELAY, MAX_DELAY_BETWEEN, MEAN_DELAY, SURVIVORS
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria
from fastplace.defence.placements import placements_of
from fastplace.delays.large import within_bounds
from fastplace.delays.matrix import Delays, unweighted
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import cause_fields, outcome_fields
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.options.groups import (
    Bound,
    DelayBounds,
    Down,
    FailureOptions,
    Measure,
    Quorum,
    Radius,
    Risks,
    SearchOptions,
    Target,
)
from fastplace.planning.incumbents import Incumbents
from fastplace.planning.search import PlanSearch
from fastplace.problems.pareto.command import COMMAND
from fastplace.problems.pareto.result import ParetoQuestion, ParetoResult
from fastplace.results.result import claim
from fastplace.search.budget import Options
from fastplace.search.space import Space

Method = Literal["auto", "local", "exhaustive", "genetic"]


@searching(COMMAND.options)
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
    down: Down = None,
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
    search = SearchOptions(method=method, methods=Method, budget=options)
    sources = {"start": start, "risks": risks}
    job = Job(ParetoResult, network, search, honours=SURVIVAL, sources=sources, down=down)
    space = placements_of(job.network, controllers)
    model = FailureOptions(
        measure=measure, target=target, quorum=quorum, risks=risks, disaster=disaster
    )
    failures = job.failure_model(model, is_searched=True)
    size = failures.attack_size(attack_size)
    failures.sized(space.size)
    bounds = DelayBounds(max_sc=max_sc, max_cc=max_cc)
    question = ParetoQuestion(controllers=space.size, attack_size=size, bounds=bounds)
    return job.run(_solve, question, space, failures, size, job.nodes(start))


def _solve(
    job: Job[ParetoResult],
    question: ParetoQuestion,
    space: Space,
    failures: FailureModel,
    size: int,
    wanted: Nodes,
) -> ParetoResult:
    budget = job.budget
    delays = job.any_delays(question.bounds, "max_sc", "max_cc")
    space, first = within_bounds(delays, space, wanted, budget)
    survivors = Criteria(MetricContext(failures, size, budget))[SURVIVORS]
    intact = FailureModel(unweighted(job.network))
    matrix_nodes = job.network.node_count if isinstance(delays, Delays) else 0
    bare = Criteria(MetricContext(intact, None, budget, matrix_nodes=matrix_nodes))
    goals = [survivors, bare[MEAN_DELAY], bare[MAX_DELAY], bare[MAX_DELAY_BETWEEN]]
    incumbents = Incumbents(goals, {}, budget, front=True)
    incumbents.prepare(first)
    planner = PlanSearch(incumbents, space, first, budget)
    planner.run(job.method, budget)
    exact = planner.is_finished and incumbents.is_proven and space.is_whole
    if not incumbents.best:
        incumbents.consider(first, budget, last=True)
    rows: list[dict[str, Any]] = []
    for placement, figures, is_proven in incumbents.answers():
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
    return job.answer(
        question, value, value if exact else None, solution, estimate=not incumbents.is_proven
    )
