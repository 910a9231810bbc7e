"""`delay`."""

from typing import Any, Unpack

from fastplace.arguments import Start
from fastplace.arrays import Nodes
from fastplace.delays.feasibility import first_placement
from fastplace.delays.least import least_delay
from fastplace.delays.matrix import Bound
from fastplace.io import Source
from fastplace.job import SITING, Job
from fastplace.problems.delay.result import DelayResult, Goal
from fastplace.search.budget import Options
from fastplace.search.optimise import Method
from fastplace.search.space import Space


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
    job = Job(DelayResult, locals(), SITING, Method)
    return job.run(_solve, job, job.placements(), job.nodes(start))


def _solve(job: Job[DelayResult], space: Space, wanted: Nodes) -> DelayResult:
    goal = job.asked.minimize
    delays = job.delays("max_cc" if goal == "avg-cc" else "max_sc")
    first = first_placement(delays, space, job.budget, wanted)
    placement, bound = least_delay(delays, space, goal, first, job.budget, job.method, job.solver)
    solution = {"controllers": job.names(placement), **delays.describe(placement)}
    value = solution[goal.replace("-", "_")]
    return job.answer(value, min(bound, value), solution, margin=2e-9 * value)
