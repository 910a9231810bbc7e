"""`info`."""

from typing import Unpack

from fastplace.arrays import number
from fastplace.errors import read_option
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.job import OUTAGES, Job
from fastplace.keywords import checking_keywords
from fastplace.network import NODE_DEFAULTS
from fastplace.problems.info.result import InfoResult
from fastplace.routing.distances import diameter_of
from fastplace.search.budget import Options, OutOfTime


@checking_keywords
def info(network: Source, **options: Unpack[Options]) -> InfoResult:
    """Describe a network, and what reading it changed.

    >>> info("sndlib/polska").components
    1
    """
    job = Job(InfoResult, locals(), (*NODE_DEFAULTS, *OUTAGES, "risks"))
    return job.run(_solve, job)


def _solve(job: Job[InfoResult]) -> InfoResult:
    network, diameter, message = job.network, None, job.network.why_no_lengths
    if (components := FailureModel(network).component_count) > 1:
        message = (
            "the network is disconnected; "
            f"{read_option('largest_component', True)} keeps only the largest"
        )
    elif network.lengths is not None:
        try:
            diameter = number(diameter_of(network, job.budget))
        except OutOfTime:
            message = "the time limit ended before the diameter was known"
    solution = {
        "components": components,
        "diameter": diameter,
        "unit": network.unit,
        "notes": list(network.notes),
    }
    return job.answer(network.node_count, network.node_count, solution, message=message)
