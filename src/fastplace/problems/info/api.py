"""`info`."""

from typing import Unpack

from fastplace.arrays import number
from fastplace.errors import read_option
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.jobs.job import OUTAGES, Job
from fastplace.jobs.keywords import searching
from fastplace.network import NODE_DEFAULTS
from fastplace.options.groups import SearchOptions
from fastplace.options.question import Question
from fastplace.problems.info.command import COMMAND
from fastplace.problems.info.result import InfoResult
from fastplace.routing.distances import diameter_of
from fastplace.search.budget import Options, OutOfTime


@searching(COMMAND.options)
def info(network: Source, **options: Unpack[Options]) -> InfoResult:
    """Describe a network, and what reading it changed.

    >>> info("sndlib/polska").components
    1
    """
    honours = (*NODE_DEFAULTS, *OUTAGES, "risks")
    job = Job(InfoResult, network, SearchOptions(budget=options), honours=honours)
    return job.run(_solve, Question())


def _solve(job: Job[InfoResult], question: Question) -> InfoResult:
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
    return job.answer(question, network.node_count, network.node_count, solution, message=message)
