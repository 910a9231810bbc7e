"""`enumerate` and `iter_placements`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fastplace.errors import counted, one_of, whole
from fastplace.io import Source
from fastplace.io.writing import csv_line, replacing
from fastplace.network import Array, Name
from fastplace.problems.delay.listing import Lister
from fastplace.problems.distances import Bound, Delays
from fastplace.problems.feasibility import no_placement, settle
from fastplace.problems.job import SITING, Infeasible, Job, placements_of
from fastplace.result import Result
from fastplace.search.budget import Budget, Options, OutOfTime
from fastplace.search.space import Space

METHODS = ("auto", "exhaustive", "walk", "ilp")
_KEPT_NODES = 4_000_000  # in a result's list of placements
_KEPT_BESIDE_FILE = 1000


def why_no_paths(delays: Delays, space: Space, budget: Budget) -> Infeasible:
    """Explain why no placement both meets the bounds and has the path property."""
    if settle(delays.restrict(space), budget).found is None:
        return no_placement(delays, space, budget)
    return Infeasible(
        f"no placement of {counted(space.size, 'controller')} within the bounds has the path "
        "property; fewer controllers or looser bounds may work, and enumerate --delay-only does"
    )


class Placements(Iterator[list[Name]]):
    """Placements as they are found. At the end, `complete` says whether they were all."""

    def __init__(self, job: Job, settings: dict[str, Any], solver: Any) -> None:
        self._job, self._settings, self._solver = job, settings, solver
        self._space = placements_of(job.network, settings["controllers"])
        one_of("restart", settings["restart"], ("auto", "search", "ilp"))
        whole("patience", settings["patience"], 1)
        self._limit = (
            np.inf if settings["limit"] is None else whole("the limit", settings["limit"], 1)
        )
        self._names = np.fromiter(job.network.names, object, job.network.node_count)
        self._source, self._ready = self._batches(), iter(list[list[Name]]())
        self.count, self.complete = 0, False

    def _batches(self) -> Iterator[Array]:
        job, settings = self._job, self._settings
        delays = self._delays = Delays(
            job.network, job.budget, settings["max_sc"], settings["max_cc"]
        )
        job.parameters = settings | delays.parameters
        space = delays.restrict(self._space)
        lister = Lister(delays, space, not settings["delay_only"], job.budget, self._solver)
        batches = {
            "auto": lister.automatic(settings["patience"]),
            "exhaustive": lister.exhaustive(),
            "walk": lister.walk(settings["patience"], settings["restart"]),
            "ilp": lister.ilp(),
        }[job.method]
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

    def _collect(self, count_only: bool, to: Path | None) -> Result:
        most = 0 if count_only else _KEPT_BESIDE_FILE if to else _KEPT_NODES // self._space.size
        kept, message = list[list[Name]](), ""
        cells = (
            np.array([csv_line([name])[:-1] for name in self._names], object) if to else self._names
        )
        with ExitStack() as stack:
            file = stack.enter_context(replacing(to, self._job.network.inputs)) if to else None
            for batch in self._source:
                kept += self._names[batch[: most - len(kept)]].tolist()
                if file:
                    file.write(
                        "".join(",".join(row) + "\n" for row in cells[batch].tolist()).encode()
                    )
                elif self.count > most > 0:
                    self.count, message = most, "the list is long; stream it to CSV, or only count"
                    break
            if self.count == 0 and self.complete:
                raise why_no_paths(self._delays, self._space, self._job.budget)
            if self.count == 0:
                raise OutOfTime
        solution = {"count": self.count, "complete": self.complete, "placements": kept}
        bound = self.count if self.complete else None
        return self._job.answer(self.count, bound, solution, message=message)


def iter_placements(
    network: Source,
    *,
    controllers: int,
    max_sc: Bound = None,
    max_cc: Bound = None,
    delay_only: bool = False,
    limit: int | None = None,
    method: str = "auto",
    patience: int = 10_000,
    restart: str = "auto",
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
    job = Job("enumerate", network, options, honours=SITING, method=method, methods=METHODS)
    bounds = {"controllers": controllers, "max_sc": max_sc, "max_cc": max_cc}
    rest = {"delay_only": delay_only, "limit": limit, "patience": patience, "restart": restart}
    return Placements(job, bounds | rest, solver)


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
    method: str = "auto",
    patience: int = 10_000,
    restart: str = "auto",
    solver: Any = None,
    **options: Unpack[Options],
) -> Result:
    """List or count what `iter_placements` yields.

    The result has the `count`, whether it is `complete`, and the `placements`. With `to`, they are
    streamed to that CSV file in bounded memory, and the result keeps only the first thousand.

    >>> enumerate("sndlib/polska", controllers=2, delay_only=True).count
    66
    """
    placements = iter_placements(
        network,
        controllers=controllers,
        max_sc=max_sc,
        max_cc=max_cc,
        delay_only=delay_only,
        limit=limit,
        method=method,
        patience=patience,
        restart=restart,
        solver=solver,
        **options,
    )
    job = placements._job

    def solve() -> Result:
        try:
            return placements._collect(count_only, None if to is None else Path(to))
        finally:
            job.blank = {"count": 0, "complete": placements.complete, "placements": []}

    return job.run(solve)
