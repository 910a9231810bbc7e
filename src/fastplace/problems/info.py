"""`info`."""

from typing import Unpack

import numpy as np

from fastplace.io import Source
from fastplace.kernels.paths import roads_of
from fastplace.network import NODE_DEFAULTS, Network
from fastplace.problems.distances import distance_rows
from fastplace.problems.job import Job
from fastplace.problems.survival import Survival
from fastplace.result import Result, number
from fastplace.search.budget import Budget, Options, OutOfTime


def _diameter(network: Network, budget: Budget) -> float:
    """Bound eccentricities from a few searches, with no matrix (Takes and Kosters, 2011)."""
    roads, size = roads_of(network), network.node_count
    lower, upper, diameter = np.zeros(size), np.full(size, np.inf), 0.0
    while len(undecided := np.flatnonzero(upper > diameter * (1 + 1e-12))):
        ends = undecided[[lower[undecided].argmin(), upper[undecided].argmax()]]
        for row in distance_rows(roads, ends.astype(np.int32), budget):
            farthest = row.max()
            lower = np.maximum(lower, np.maximum(row, farthest - row))
            upper, diameter = np.minimum(upper, farthest + row), max(diameter, farthest)
    return diameter


def info(network: Source, **options: Unpack[Options]) -> Result:
    """Describe a network: its `components`, its `diameter`, and the `notes` on reading it.

    The diameter is None without lengths, for a disconnected network, or if time runs out.

    >>> info("sndlib/polska").components
    1
    """
    job = Job("info", network, options, honours=NODE_DEFAULTS)

    def solve() -> Result:
        net, diameter = job.network, None
        components = Survival(net).component_count
        message = net.why_no_lengths
        if components > 1:
            message = "the network is disconnected; --largest-component keeps only the largest"
        elif net.lengths is not None:
            try:
                diameter = number(_diameter(net, job.budget))
            except OutOfTime:
                message = "the time limit ended before the diameter was known"
        solution = {"components": components, "diameter": diameter, "unit": net.unit}
        solution["notes"] = list(net.notes)
        return job.answer(net.node_count, net.node_count, solution, message=message)

    return job.run(solve)
