"""`delay`."""

from typing import Any, Unpack

from fastplace.errors import one_of
from fastplace.io import Source
from fastplace.problems.delay.search import GOALS, least_delay
from fastplace.problems.distances import Bound, Delays
from fastplace.problems.feasibility import first_placement
from fastplace.problems.job import SITING, Job, Start, placements_of
from fastplace.result import Result
from fastplace.search import optimise
from fastplace.search.budget import Options

METHODS = (*optimise.METHODS, "ilp")


def delay(
    network: Source,
    *,
    controllers: int,
    minimize: str = "avg-sc",
    max_sc: Bound = None,
    max_cc: Bound = None,
    method: str = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Place `controllers` for the least "avg-sc", "avg-cc" or "max-sc" delay within the bounds.

    Average SC is over the nodes without a controller, and each average breaks the other's ties
    (Santos, de Sousa and Mas Machuca, 2019). A bound is a length, or text: "30%", "900km", "5ms".

    The result has `controllers`, `avg_sc`, `avg_cc`, `max_sc` and `max_cc`.

    >>> delay("sndlib/polska", controllers=2, minimize="max-sc").status.value
    'optimal'
    """
    job = Job(
        "delay", network, options, honours=SITING, method=method, methods=METHODS, given=(start,)
    )
    space, wanted = placements_of(job.network, controllers), job.nodes(start)
    job.parameters = {"controllers": space.size, "minimize": one_of("minimize", minimize, [*GOALS])}

    def solve() -> Result:
        delays = Delays(job.network, job.budget, max_sc, max_cc)
        job.parameters |= delays.parameters
        first = first_placement(delays, space, job.budget, wanted)
        placement, bound = least_delay(delays, space, minimize, first, job.budget, method, solver)
        solution = {"controllers": job.names(placement), **delays.describe(placement)}
        value = solution[minimize.replace("-", "_")]
        return job.answer(value, min(bound, value), solution, margin=2e-9 * value)

    return job.run(solve)
