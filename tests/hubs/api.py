from typing import Unpack

import numpy as np

from fastplace.io import Source
from fastplace.job import SITING, Job
from fastplace.search.budget import Options
from tests.hubs.result import HubsResult


def hubs(
    network: Source, *, controllers: int, bonus: int = 0, **options: Unpack[Options]
) -> HubsResult:
    job = Job(HubsResult, locals(), SITING)
    size = job.placements().size
    degree = np.diff(job.network.arcs.start.astype(int))
    best = np.sort(np.argsort(-degree, kind="stable")[:size])
    value = int(degree[best].sum()) + bonus
    return job.answer(
        value, value, {"controllers": job.names(best), "degrees": degree[best].tolist()}
    )
