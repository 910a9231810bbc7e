from typing import Unpack

import numpy as np

from fastplace.defence.placements import placements_of
from fastplace.io import Source
from fastplace.jobs.job import Job
from fastplace.jobs.unused import SITING
from fastplace.options.groups import SearchOptions
from fastplace.search.budget import Options
from tests.hubs.result import HubsQuestion, HubsResult


def hubs(
    network: Source, *, controllers: int, bonus: int = 0, **options: Unpack[Options]
) -> HubsResult:
    job = Job(HubsResult, network, SearchOptions(budget=options), honours=SITING)
    question = HubsQuestion(controllers=placements_of(job.network, controllers).size, bonus=bonus)
    return job.run(_solve, question)


def _solve(job: Job[HubsResult], question: HubsQuestion) -> HubsResult:
    degree = np.diff(job.network.arcs.start.astype(int))
    best = np.sort(np.argsort(-degree, kind="stable")[: question.controllers])
    value = int(degree[best].sum()) + question.bonus
    solution = {"controllers": job.names(best), "degrees": degree[best].tolist()}
    return job.answer(question, value, value, solution)
