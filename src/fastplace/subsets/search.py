"""The methods of `optimize`."""

import math
from collections.abc import Iterator

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.search.annealing import anneal, in_batches, moves_of, new_walk
from fastplace.search.budget import Budget, Phases
from fastplace.search.front import Archive, Front, explore
from fastplace.search.local import Objective, Scored, iterate, with_each
from fastplace.search.space import Listing, Space
from fastplace.subsets.function import Function

Batch = tuple[Nodes, Reals]
_PHASES = Phases(exhaustive=1, anneal=0.97, local=1, genetic=1, counting=0.03)
_ROUND_SECONDS = 0.02
_REPEATABLE_STEPS, _REPEATABLE_SETS = 2000, 20_000


def _batch(scored: Scored) -> Batch:
    return scored.nodes[None], np.array([scored.key])


class SubsetSearch:
    def __init__(
        self, space: Space, function: Function, first: Nodes, front: bool, budget: Budget
    ) -> None:
        self._space = space
        self._function = function
        self._budget = budget
        self._first = Scored(tuple(function.first_key.tolist()), first)
        width = len(function.signs)
        self.archive = Front(width, width) if front else Archive(width)
        self.complete = False
        self._take([_batch(self._first)], "start")
        self._seconds = self._seconds_for_each()
        if not budget.repeatable:  # short batches keep the history and the stopping rules prompt
            function.neighbours = int(np.clip(_ROUND_SECONDS / self._seconds, 16, 1024))

    def _seconds_for_each(self) -> float:
        """Time some neighbours of the first set, ever more of them until the clock can tell."""
        first = self._first.nodes
        sets = first[None]
        if len(first) > len(self._space.fixed):
            nodes = self._space.sized(len(first)).swaps(first, len(first) - 1)
            sets = with_each(first[:-1], nodes[:256]) if len(nodes) else sets
            if len(nodes):
                self._function.check_swap(first, len(first) - 1, int(nodes[0]))
        for count in (256,) if self._budget.repeatable else (1, 16, 256):
            began = self._budget.elapsed
            keys = self._function.keys(sets[:count])
            seconds = self._budget.elapsed - began
            self._take([(sets[:count], keys)], "start")
            if seconds > 0.002:
                break
        return max(seconds / len(keys), 1e-8)

    def _take(self, batches: list[Batch], phase: str) -> None:
        for sets, keys in batches:
            if self.archive.offer(sets, keys):
                self._budget.report(self._function.value_of(self._best.key), phase=phase)
                self._budget.note_progress()

    @property
    def _best(self) -> Scored:
        return self.archive.members[0] if self.archive.members else self._first

    def _is_small(self) -> bool:
        """Whether every set can be scored in half the time."""
        space, budget = self._space, self._budget
        most = min(budget.remaining, 600) / 2 / (self._seconds / budget.threads + 1e-7)
        most = _REPEATABLE_SETS if budget.repeatable else most
        choices = len(space.choices)
        free = (
            min(size - len(space.fixed), choices - size + len(space.fixed)) for size in space.sizes
        )
        count = sum(math.comb(choices, min(each, 100)) for each in free)
        if count <= most or not len(space.rows) or count > 1000 * most:
            return count <= most
        counting = budget.during(_PHASES.counting)
        for size in space.sizes:
            for batch in (listing := Listing(space.sized(size))).batches(counting):
                if (most := most - len(batch)) < 0:
                    return False
            if not listing.complete:
                return False
        return True

    def _exhaust(self, budget: Budget) -> Iterator[list[Batch]]:
        width = int(
            np.clip(_ROUND_SECONDS * budget.threads / self._seconds, 2 * budget.threads, 2**16)
        )
        for size in self._space.sizes:
            for sets in Listing(self._space.sized(size)).batches(budget, width):
                if len(sets):
                    yield [(sets, np.concatenate(budget.map_parts(self._function.keys, sets)))]
        self.complete = not budget.expired

    def _anneal(self, budget: Budget) -> Iterator[list[Batch]]:
        space, stepper = self._space, self._function.stepper()
        moves = moves_of(space)
        if not len(moves.choices):
            return
        walk = new_walk(space, moves, self._best, 1, budget.generator())
        stepper(moves, walk, 0, budget)  # compiles it
        steps, seconds = _REPEATABLE_STEPS, _ROUND_SECONDS
        if not budget.repeatable:
            trial = max(int(0.002 / self._seconds), 1)
            began = budget.elapsed
            stepper(moves, walk, trial, budget)
            each = (budget.elapsed - began) / trial
            steps = max(int(_ROUND_SECONDS / each), 10)
            seconds = steps * each
        for best in anneal(
            space, self._function, self._best.nodes, stepper, steps, seconds, budget
        ):
            yield [_batch(best)]

    def _local(self, budget: Budget) -> Iterator[list[Batch]]:
        for best in iterate(self._space, self._function, self._best.nodes, budget):
            yield [_batch(best)]

    def _genetic(self, budget: Budget) -> Iterator[list[Batch]]:
        from fastplace.search.genetic import evolve

        front = isinstance(self.archive, Front)
        size = 64 if front else 32
        for generation in evolve(
            self._space, self._function, [self._best.nodes], budget, size=size, front=front
        ):
            yield list(map(_batch, generation))

    def _along_front(self, front: Front, method: str, budget: Budget) -> Iterator[list[Batch]]:
        space, moves = self._space, moves_of(self._space)

        def by_annealing(
            direction: Objective, start: Nodes, generator: np.random.Generator
        ) -> None:
            walk = new_walk(space, moves, direction.score(start), _REPEATABLE_STEPS, generator)
            in_batches(direction, 16)(moves, walk, _REPEATABLE_STEPS, budget)

        for found in () if front.members else self._local(budget):
            yield found
            if front.members:
                break
        if front.members and len(moves.choices):
            yield from explore(
                space, self._function, front, budget, by_annealing if method == "anneal" else None
            )

    def _run(self, method: str) -> None:
        budget = self._budget.during(getattr(_PHASES, method))
        searches = {
            "exhaustive": self._exhaust,
            "anneal": self._anneal,
            "local": self._local,
            "genetic": self._genetic,
        }
        rounds = searches[method](budget)
        if isinstance(self.archive, Front) and method in ("local", "anneal"):
            rounds = self._along_front(self.archive, method, budget)
        for batches in rounds:
            self._take(batches, method)

    def run(self, method: str) -> None:
        if method != "auto":
            methods = [method]
        elif self._is_small():
            methods = ["exhaustive"]
        elif isinstance(self.archive, Front):
            methods = ["local"]
        else:
            methods = ["anneal", "local"]
        for each in methods:
            self._run(each)
