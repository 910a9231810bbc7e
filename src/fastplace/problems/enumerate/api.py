"""`enumerate` and `iter_placements`."""

import os
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arrays import Nodes
from fastplace.defence.placements import placements_of
from fastplace.delays.path_property import why_no_paths
from fastplace.errors import Infeasible
from fastplace.io import Source
from fastplace.io.writing import csv_line, replacing
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.jobs.unused import SITING
from fastplace.network import Name
from fastplace.options.groups import Bound, DelayBounds, SearchOptions
from fastplace.problems.enumerate.command import COMMAND
from fastplace.problems.enumerate.result import EnumerateQuestion, EnumerateResult, Restart
from fastplace.problems.enumerate.search import Lister
from fastplace.search.budget import Options, OutOfTime

Method = Literal["auto", "exhaustive", "walk", "ilp"]
_KEPT_NODES = 4_000_000  # in a result's list of placements
_KEPT_BESIDE_FILE = 1000


class Placements(Iterator[list[Name]]):
    """Placements as they are found. At the end, `complete` says whether they were all."""

    def __init__(self, job: Job[EnumerateResult], question: EnumerateQuestion) -> None:
        self._job = job
        self._question = question
        self._space = placements_of(job.network, question.controllers)
        self._limit = question.limit or np.inf
        self._names = np.fromiter(job.network.names, object, job.network.node_count)
        self._source, self._ready = self._batches(), iter(list[list[Name]]())
        self.count, self.complete = 0, False

    def _batches(self) -> Iterator[Nodes]:
        job, question = self._job, self._question
        delays = self._delays = job.delays(question.bounds)
        space = delays.restrict(self._space)
        needs_paths = not (question.delay_only or job.network.direct)  # nothing is relayed
        lister = Lister(delays, space, needs_paths, job.budget)
        batches = {
            "auto": lister.automatic(question.patience),
            "exhaustive": lister.exhaustive(),
            "walk": lister.walk(question.patience, question.restart),
            "ilp": lister.ilp(),
        }[job.method]
        with suppress(OutOfTime):
            for batch in batches:
                kept = batch[: int(min(len(batch), self._limit - self.count))]
                self.count += len(kept)
                job.budget.report(self.count)
                yield np.sort(kept, axis=1)
                if self.count == self._limit:
                    self.complete = lister.complete and len(kept) == len(batch)
                    return
            self.complete = lister.complete

    def __next__(self) -> list[Name]:
        while (placement := next(self._ready, None)) is None:
            try:
                batch = self._job.budget.run(lambda: next(self._source, None))
            except OutOfTime:
                batch = None
            if batch is None:
                raise StopIteration
            self._ready = iter(self._names[batch].tolist())
        return placement

    def _collect(self, count_only: bool, to: Path | None) -> EnumerateResult:
        most = 0 if count_only else _KEPT_BESIDE_FILE if to else _KEPT_NODES // self._space.size
        kept, message = list[list[Name]](), ""
        cells = np.array([csv_line([name])[:-1] for name in self._names if to], object)
        with replacing(to, self._job.network.inputs) if to else nullcontext() as file:
            for batch in self._source:
                kept += self._names[batch[: most - len(kept)]].tolist()
                if file:
                    lines = (",".join(row) + "\n" for row in cells[batch].tolist())
                    file.write("".join(lines).encode())
                elif self.count > most > 0:
                    self.count, message = most, "the list is long; stream it to CSV, or only count"
                    break
            if self.count == 0 and self.complete:
                raise why_no_paths(self._delays, self._space, self._job.budget)
            if self.count == 0:
                raise OutOfTime
        solution = {"count": self.count, "complete": self.complete, "placements": kept}
        bound = self.count if self.complete else None
        return self._job.answer(self._question, self.count, bound, solution, message=message)


@searching(COMMAND.options)
def iter_placements(
    network: Source,
    *,
    controllers: int,
    max_sc: Bound = None,
    max_cc: Bound = None,
    delay_only: bool = False,
    limit: int | None = None,
    method: Method = "auto",
    patience: int = 10_000,
    restart: Restart = "auto",
    solver: Any = None,
    **options: Unpack[Options],
) -> Placements:
    """Iterate over the placements within the bounds that have the path property.

    The property says that every other node reaches every controller without crossing a controller
    (Santos, de Sousa and Mas Machuca, 2019); `delay_only` drops it. The "walk" method restarts
    after `patience` hops without a new placement, from a "search" or from the "ilp".

    The time limit counts the caller's time too; `math.inf` lifts it.

    >>> placements = iter_placements("sndlib/polska", controllers=3, max_sc="35%")
    >>> len(next(placements))
    3
    """
    search = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    job = Job(EnumerateResult, network, search, honours=SITING)
    question = EnumerateQuestion(
        controllers=placements_of(job.network, controllers).size,
        delay_only=delay_only,
        limit=limit,
        patience=patience,
        restart=restart,
        bounds=DelayBounds(max_sc=max_sc, max_cc=max_cc),
    )
    job.note_unused()
    return Placements(job, question)


@searching(COMMAND.options)
def enumerate(
    network: Source,
    *,
    controllers: int,
    max_sc: Bound = None,
    max_cc: Bound = None,
    delay_only: bool = False,
    limit: int | None = None,
    count_only: bool = False,
    to: str | os.PathLike[str] | None = None,
    method: Method = "auto",
    patience: int = 10_000,
    restart: Restart = "auto",
    solver: Any = None,
    **options: Unpack[Options],
) -> EnumerateResult:
    """List or count what `iter_placements` yields.

    With `to`, they are streamed to that CSV file, and the result keeps only the first thousand.

    >>> enumerate("sndlib/polska", controllers=2, delay_only=True).count
    66
    """
    search = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    job = Job(EnumerateResult, network, search, honours=SITING)
    question = EnumerateQuestion(
        controllers=placements_of(job.network, controllers).size,
        delay_only=delay_only,
        limit=limit,
        patience=patience,
        restart=restart,
        bounds=DelayBounds(max_sc=max_sc, max_cc=max_cc),
    )
    return job.run(_collect, question, count_only, None if to is None else Path(to))


def _collect(
    job: Job[EnumerateResult], question: EnumerateQuestion, count_only: bool, to: Path | None
) -> EnumerateResult:
    placements = Placements(job, question)
    try:
        return placements._collect(count_only, to)
    except Infeasible as proof:
        return job.no_answer(question, proof, complete=placements.complete)
