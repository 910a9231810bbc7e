"""`delay`."""

from typing import Any, Unpack

import numpy as np

from fastplace.arguments import Start
from fastplace.arrays import Nodes
from fastplace.delays.feasibility import first_placement
from fastplace.delays.large import needs_no_matrix, suits_lists
from fastplace.delays.least import least_delay
from fastplace.io import Source
from fastplace.job import SITING, Job
from fastplace.problems.delay.result import DelayResult, Goal
from fastplace.request import Bound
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
    if (
        goal != "avg-cc"
        and job.method in ("auto", "local")
        and (
            needs_no_matrix(job.network, job.method)
            or (suits_lists(job.network, space, job.method) and not job.is_bounded)
        )
    ):
        return _without_matrix(job, space, wanted)
    delays = job.delays("max_cc" if goal == "avg-cc" else "max_sc")
    first = first_placement(delays, space, job.budget, wanted)
    placement, bound = least_delay(delays, space, goal, first, job.budget, job.method)
    return _answer(job, placement, bound, delays.describe(placement))


def _without_matrix(job: Job[DelayResult], space: Space, wanted: Nodes) -> DelayResult:
    size = job.network.node_count
    delays = job.large_delays()
    budget = delays.leaving_time(space.size, job.budget)
    if job.asked.minimize == "max-sc":
        placement, bound = delays.least_radius(space, wanted, budget)
    else:
        others = max(size - space.size, 1)
        placement, bound = delays.least_total(
            space, wanted, np.ones(size), budget.scaled(1 / others)
        )
        bound /= others
    return _answer(job, placement, bound, delays.describe(placement))


def _answer(
    job: Job[DelayResult], placement: Nodes, bound: float, delays: dict[str, Any]
) -> DelayResult:
    value = delays[job.asked.minimize.replace("-", "_")]
    solution = {"controllers": job.names(placement), **delays}
    return job.answer(value, min(bound, value), solution, margin=4e-9 * value)
