"""`robust`."""

from typing import Literal, Unpack, get_args

import numpy as np

from fastplace.arrays import Nodes
from fastplace.delays.feasibility import first_placement
from fastplace.delays.least import least_delay
from fastplace.delays.matrix import Bound
from fastplace.delays.path_property import why_no_paths
from fastplace.errors import one_of
from fastplace.failures.centrality import Centrality, centrality_attack
from fastplace.failures.given import Sets, given_attacks
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.job import SITING, Job, Start
from fastplace.problems.robust.result import RobustResult
from fastplace.problems.robust.search import Robustness, most_robust
from fastplace.result import Status
from fastplace.search.budget import Options, OutOfTime
from fastplace.search.optimise import SearchMethod
from fastplace.search.space import Space, placements_of

Average = Literal["avg-sc", "avg-cc"]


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
    job = Job(
        RobustResult,
        network,
        options,
        honours=(*SITING, "hardened"),
        method=method,
        methods=SearchMethod,
        given=(start, attacks),
    )
    space = placements_of(job.network, controllers)
    given = None if attacks is None else given_attacks(FailureModel(job.network), attacks)
    job.parameters = {"controllers": space.size, "ties": one_of("ties", ties, Average)}
    return job.run(_solve, job, space, given, job.nodes(start), (max_sc, max_cc))


def _solve(
    job: Job[RobustResult],
    anywhere: Space,
    given: list[Nodes] | None,
    wanted: Nodes,
    bounds: tuple[Bound, Bound],
) -> RobustResult:
    network, budget = job.network, job.budget
    delays = job.delays(*bounds, finite=("max_sc", "max_cc"))
    first = first_placement(delays, anywhere, budget, wanted)
    size = min(anywhere.size - 1, int((~network.column("hardened")).sum()))
    attacks = given or [centrality_attack(network, by, size, budget) for by in get_args(Centrality)]
    job.parameters |= {"attacks": list(map(network.named, attacks)), "by_centrality": given is None}
    objective = Robustness(delays, attacks, job.parameters["ties"], budget)
    space, ceiling = delays.restrict(anywhere), network.node_count - max(map(len, attacks))
    (key, best), proven = most_robust(
        space, objective, first, ceiling, job.method, budget.share(0.7)
    )
    if key[0]:
        raise why_no_paths(delays, anywhere, budget) if proven else OutOfTime
    solution = objective.describe(best)
    solution["least_delay"] = []
    for goal, share in zip(get_args(Average), (0.5, 1.0), strict=True):
        least, bound = least_delay(delays, anywhere, goal, best, budget.share(share).aside())
        status = Status.OPTIMAL if bound == np.inf else Status.FEASIBLE
        solution["least_delay"].append(
            {"minimize": goal, "status": status} | objective.describe(least)
        )
    return job.answer(solution["n_sc"], solution["n_sc"] if proven else ceiling, solution)
