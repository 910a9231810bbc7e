"""`robust`."""

from typing import Unpack

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.centrality import CENTRALITIES, centrality_attack
from fastplace.defence.placements import placements_of
from fastplace.delays.feasibility import first_placement
from fastplace.delays.least import least_delay
from fastplace.delays.path_property import why_no_paths
from fastplace.failures.given import given_attacks
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.jobs.unused import SITING
from fastplace.options.groups import Bound, DelayBounds, SearchOptions, Sets
from fastplace.problems.robust.command import COMMAND
from fastplace.problems.robust.result import Average, RobustQuestion, RobustResult
from fastplace.problems.robust.search import Robustness, most_robust
from fastplace.results.result import Status
from fastplace.search.budget import Options, OutOfTime
from fastplace.search.optimise import SearchMethod
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_PHASES = Phases(search=0.7, avg_sc=0.5, avg_cc=1)


@searching(COMMAND.options)
def robust(
    network: Source,
    *,
    controllers: int,
    max_sc: Bound = None,
    max_cc: Bound = None,
    attacks: Sets | None = None,
    ties: Average = "avg-sc",
    method: SearchMethod = "auto",
    start: Start = None,
    **options: Unpack[Options],
) -> RobustResult:
    """Among the placements that `enumerate` lists, keep the most nodes near a controller.

    Under the worst of the `attacks`, `n_sc` nodes stay within `max_sc` of one, and `n_s` survive
    (Santos, de Sousa and Mas Machuca, 2019). The attacks default to the three centrality attacks
    on m - 1 nodes. `ties` go to the least average delay: "avg-sc" or "avg-cc", as in `delay`.

    >>> robust("sndlib/polska", controllers=3, max_sc="50%").n_s
    10
    """
    search = SearchOptions(method=method, methods=SearchMethod, budget=options)
    sources = {"start": start, "attacks": attacks}
    job = Job(RobustResult, network, search, honours=(*SITING, "hardened"), sources=sources)
    given = None if attacks is None else given_attacks(FailureModel(job.network), attacks)
    space = placements_of(job.network, controllers)
    question = RobustQuestion(
        controllers=space.size,
        ties=ties,
        by_centrality=given is None,
        bounds=DelayBounds(max_sc=max_sc, max_cc=max_cc),
    )
    return job.run(_solve, question, space, given, job.nodes(start))


def _solve(
    job: Job[RobustResult],
    question: RobustQuestion,
    anywhere: Space,
    given: list[Nodes] | None,
    wanted: Nodes,
) -> RobustResult:
    network, budget = job.network, job.budget
    delays = job.delays(question.bounds, "max_sc", "max_cc")
    first = first_placement(delays, anywhere, budget, wanted)
    size = min(anywhere.size - 1, int((~network.column("hardened")).sum()))
    attacks = given or [centrality_attack(network, by, size, budget) for by in CENTRALITIES]
    answered = question.changed(attacks=list(map(network.named, attacks)))
    objective = Robustness(delays, attacks, question.ties, budget)
    space, ceiling = delays.restrict(anywhere), network.node_count - max(map(len, attacks))
    part = budget.during(_PHASES.search)
    (key, best), proven = most_robust(space, objective, first, ceiling, job.method, part)
    if key[0]:
        reason = why_no_paths(delays, anywhere, budget) if proven else OutOfTime()
        return job.no_answer(answered, reason)
    solution = objective.describe(best)
    solution["least_delay"] = []
    for goal, phase in (("avg-sc", _PHASES.avg_sc), ("avg-cc", _PHASES.avg_cc)):
        least, bound = least_delay(delays, anywhere, goal, best, budget.during(phase).silent())
        status = Status.OPTIMAL if bound == np.inf else Status.FEASIBLE
        row = {"minimize": goal, "status": status} | objective.describe(least)
        solution["least_delay"].append(row)
    return job.answer(answered, solution["n_sc"], solution["n_sc"] if proven else ceiling, solution)
