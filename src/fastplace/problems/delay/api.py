"""`delay`."""

from typing import Any, Literal, Unpack

from fastplace.arrays import Nodes
from fastplace.delays.feasibility import first_placement
from fastplace.delays.least import least_delay
from fastplace.delays.matrix import Bound
from fastplace.errors import one_of
from fastplace.io import Source
from fastplace.job import SITING, Job, Start
from fastplace.problems.delay.result import DelayResult
from fastplace.search.budget import Options
from fastplace.search.optimise import Method
from fastplace.search.space import Space, placements_of

Goal = Literal["avg-sc", "avg-cc", "max-sc"]


def delay(
    network: Source,
    *,
    controllers: int,
    minimize: Goal = "avg-sc",
    max_sc: Bound = None,
    max_cc: Bound = None,
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> DelayResult:
    """Place `controllers` for the least delay within the bounds.

    `minimize` is the average delay to controller ("avg-sc", over the nodes without one), the
    average between controllers ("avg-cc") or the worst to controller ("max-sc"). Each average
    breaks the other's ties (Santos, de Sousa and Mas Machuca, 2019). A bound is a length, or text:
    "30%", "900km", "5ms".

    >>> delay("sndlib/polska", controllers=2, minimize="max-sc").status.value
    'optimal'
    """
    job = Job(
        DelayResult, network, options, honours=SITING, method=method, methods=Method, given=[start]
    )
    space = placements_of(job.network, controllers)
    job.parameters = {"controllers": space.size, "minimize": one_of("minimize", minimize, Goal)}
    return job.run(_solve, job, space, job.nodes(start), (max_sc, max_cc), solver)


def _solve(
    job: Job[DelayResult], space: Space, wanted: Nodes, bounds: tuple[Bound, Bound], solver: Any
) -> DelayResult:
    goal = job.parameters["minimize"]
    delays = job.delays(*bounds, finite=["max_cc" if goal == "avg-cc" else "max_sc"])
    first = first_placement(delays, space, job.budget, wanted)
    placement, bound = least_delay(delays, space, goal, first, job.budget, job.method, solver)
    solution = {"controllers": job.names(placement), **delays.describe(placement)}
    value = solution[goal.replace("-", "_")]
    return job.answer(value, min(bound, value), solution, margin=2e-9 * value)
