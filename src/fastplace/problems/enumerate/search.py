"""Three ways to list the placements that meet the delay bounds and have the path property."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fastplace.arrays import NO_NODES, Array, Nodes
from fastplace.delays.feasibility import settle
from fastplace.delays.matrix import Delays
from fastplace.delays.path_property import path_faults
from fastplace.failures.model import FailureModel
from fastplace.kernels.components import new_components
from fastplace.problems.enumerate.kernels import Walker, rehash, remember, walk
from fastplace.search.budget import Budget
from fastplace.search.local import kick
from fastplace.search.space import Listing, Space

_BATCH = 4096
_FRUITLESS_RESTARTS = 300  # in a row, after which the ILP is asked
_ILP_NODES, _ILP_PLACEMENTS = 150, 5000
_MAX_WALKED = 2**25  # bounds the memory of the walk's set at 512 MB


@dataclass
class Lister:
    """Each method yields batches of distinct placements, and sets `complete` if none is left."""

    delays: Delays
    space: Space
    needs_paths: bool
    budget: Budget
    complete: bool = False

    def __post_init__(self) -> None:
        self.arena = FailureModel(replace(self.delays.network, direct=False)).arena  # with no hub

    def exhaustive(self) -> Iterator[Nodes]:
        listing, budget = Listing(self.space), self.budget
        size = int(np.clip(2**22 // len(self.space.candidate), 256, 8 * _BATCH))
        for _, batch in zip(budget.rounds(), listing.batches(budget, size), strict=False):
            if self.needs_paths and len(batch):
                parts = np.array_split(batch, budget.threads if len(batch) > 1000 else 1)
                faults = budget.map(lambda part: path_faults(self.arena, part), parts)
                batch = batch[np.concatenate(faults) == 0]
            self.complete = listing.complete
            yield batch

    def automatic(self, patience: int) -> Iterator[Nodes]:
        """Branch and bound, unless it spends long among placements without the path property."""
        fruitful = False
        for index, batch in enumerate(self.exhaustive()):
            fruitful |= len(batch) > 0
            yield batch
            if index == 200 and not (fruitful or self.complete):
                yield from self.walk(patience, "auto")
                return

    def _model(self) -> Any:
        from fastplace.problems.enumerate.ilp import ListingModel

        return ListingModel(self.delays, self.space, self.needs_paths, self.budget)

    def ilp(self) -> Iterator[Nodes]:
        model = self._model()
        for _, placement in zip(self.budget.rounds(), model.placements(), strict=False):
            yield placement[None]
        self.complete = model.complete

    def walk(self, patience: int, restart: str) -> Iterator[Nodes]:
        space, budget, generator = self.space, self.budget, self.budget.generator()
        start, settled = settle(space, budget)
        if start is None:
            self.complete = settled
            return
        walker = _RandomWalk(self, patience)
        small = restart == "ilp" or (restart == "auto" and len(space.candidate) <= _ILP_NODES)
        model, untold, fruitless = None, list[Array](), 0
        for _ in budget.rounds():
            before = walker.count
            if small and (restart == "ilp" or fruitless >= _FRUITLESS_RESTARTS):
                model = model or self._model()
                while untold:
                    model.exclude(untold.pop())
                if (start := next(model.placements(), None)) is None:
                    self.complete = model.complete
                    return
                yield walker.add(start)
            elif generator.random() < 0.5:
                start = kick(space, start, generator, budget)
            elif (fresh := space.near(NO_NODES, generator, budget)) is not None:
                start = fresh
            for batch in walker.batches(start):
                small &= restart == "ilp" or walker.count <= _ILP_PLACEMENTS
                untold += list(batch) if small else []
                yield batch
            fruitless = 0 if walker.count > before else fruitless + 1
            if walker.count > _MAX_WALKED - 2 * _BATCH:
                return


class _RandomWalk:
    def __init__(self, lister: Lister, patience: int) -> None:
        self._lister = lister
        self._patience = patience
        self._seen, self.count = np.zeros(4 * _BATCH, np.uint64), 0

    def _make_room(self) -> None:
        if 2 * (self.count + _BATCH) > len(self._seen):
            old, self._seen = self._seen, np.zeros(2 * len(self._seen), np.uint64)
            rehash(old, self._seen)

    def add(self, placement: Nodes) -> Nodes:
        self._make_room()
        remember(self._seen, placement[None], np.empty(1, np.bool_))
        self.count += 1
        return placement[None].copy()

    def batches(self, start: Nodes) -> Iterator[Nodes]:
        """Walk from a placement until patience runs out. With iterations, for one batch only."""
        arena, space, budget = self._lister.arena, self._lister.space, self._lister.budget
        settings = self._lister.needs_paths, self._patience
        marks, state = np.zeros(len(space.candidate), np.int64), np.zeros(2, np.int64)
        coverage, found = space.coverage(start), new_components(arena)
        walker = Walker(start.copy(), coverage, found, marks, self._seen, state)
        while state[1] <= self._patience and self.count + _BATCH < _MAX_WALKED:
            self._make_room()
            walker = walker._replace(seen=self._seen)
            listed = np.empty((_BATCH, space.size), np.int32)
            count = walk(arena, space.rules, walker, *settings, listed, budget.rng(), budget.stop)
            self.count += count
            yield listed[:count]
            if budget.repeatable or budget.expired:
                return
