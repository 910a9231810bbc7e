"""`info`."""

from typing import Unpack

import numpy as np

from fastplace.errors import read_option
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.job import OUTAGES, Job
from fastplace.network import NODE_DEFAULTS, Network, number
from fastplace.problems.info.result import InfoResult
from fastplace.routing.distances import delay_rows
from fastplace.search.budget import Budget, Options, OutOfTime


def _diameter(network: Network, budget: Budget) -> float:
    """Bound eccentricities from a few searches, with no matrix (Takes and Kosters, 2011)."""
    size = network.node_count
    if network.direct and network.link_count:  # entries need not obey the triangle inequality
        return float(network.require_lengths().max())
    lower, upper, diameter = np.zeros(size), np.full(size, np.inf), 0.0
    while len(undecided := np.flatnonzero(upper > diameter * (1 + 1e-12))):
        ends = undecided[[lower[undecided].argmin(), upper[undecided].argmax()]]
        for row in delay_rows(network, ends, budget):
            farthest = row.max()
            lower = np.maximum(lower, np.maximum(row, farthest - row))
            upper, diameter = np.minimum(upper, farthest + row), max(diameter, farthest)
    return diameter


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
            diameter = number(_diameter(network, job.budget))
        except OutOfTime:
            message = "the time limit ended before the diameter was known"
    solution = {
        "components": components,
        "diameter": diameter,
        "unit": network.unit,
        "notes": list(network.notes),
    }
    return job.answer(network.node_count, network.node_count, solution, message=message)
