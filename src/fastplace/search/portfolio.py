"""The searches that work for any objective: construction, listing, annealing, local and genetic."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals
from fastplace.search.annealing import Stepper, anneal, in_batches, moves_of, new_walk
from fastplace.search.budget import Budget
from fastplace.search.front import Archive, Front, explore
from fastplace.search.greedy import Greedy, divisors_of
from fastplace.search.local import Objective, Scored, iterate, with_each
from fastplace.search.phases import Phases
from fastplace.search.space import Listing, Space

Batch = tuple[Nodes, Reals]
_PHASES = Phases(greedy=0.85, exhaustive=1, anneal=0.97, local=1, genetic=1, counting=0.03)
_ROUND_SECONDS = 0.02
_BATCH_WIDTH = 16
_LEAST_ROUNDS = 200  # of annealing, within a limit on the evaluations
_FAVOURED = 6  # items, for each that is chosen
_FEW_ITEMS = 1500  # among which a preference does more harm than good
_SLOW_SECONDS = 0.005  # for one set, above which a descent does better than annealing
_REPEATABLE_STEPS, _REPEATABLE_SETS = 2000, 20_000


def _batch(scored: Scored) -> Batch:
    return scored.nodes[None], np.array([scored.key])


class Portfolio:
    """Searches a space, and keeps the best sets in an archive. `complete` means all were scored."""

    def __init__(
        self,
        space: Space,
        objective: Objective,
        first: Scored,
        budget: Budget,
        *,
        archive: Archive | None = None,
        stepper: Stepper | None = None,
    ) -> None:
        """A `stepper` anneals faster than batches of keys do."""
        self._space = space
        self._objective = objective
        self._stepper = stepper or in_batches(objective, _BATCH_WIDTH)
        self._budget = budget
        self._first = first
        self.archive = archive or Archive(len(first.key))
        self.archive.add(first)
        self._favoured = NO_NODES
        self.complete = False

    @cached_property
    def _seconds(self) -> float:
        """For one set. It times some neighbours of the first, until the clock can tell."""
        first = self._first.nodes
        sets = first[None]
        if len(first) > len(self._space.fixed):
            nodes = self._space.sized(len(first)).swaps(first, len(first) - 1)
            sets = with_each(first[:-1], nodes[:256]) if len(nodes) else sets
        sets = sets[
            : int(min(self._budget.stopping.max_evaluations / _LEAST_ROUNDS + 1, len(sets)))
        ]
        for count in (256,) if self._budget.repeatable else (1, 16, 256):
            began = self._budget.elapsed
            keys = self._objective.keys(sets[:count])
            seconds = self._budget.elapsed - began
            self.archive.offer(sets[:count], keys)
            if seconds > 0.002:
                break
        return max(seconds / len(keys), 1e-8)

    def calibrate(self) -> None:
        """Keep the batches short, so that the history and the stopping rules are prompt."""
        fitting = int(np.clip(_ROUND_SECONDS / self._seconds, 16, 1024))
        if not self._budget.repeatable:
            self._objective.neighbours = fitting

    @property
    def best(self) -> Scored:
        return self.archive.members[0] if self.archive.members else self._first

    def _is_small(self) -> bool:
        """Whether every set can be scored in half the time."""
        space, budget = self._space, self._budget
        most = min(budget.remaining, 600) / 2 / (self._seconds / budget.threads + 1e-7)
        most = _REPEATABLE_SETS if budget.repeatable else most
        count = space.count()
        has_rules = len(space.rows) or len(space.compatible) or len(space.price)
        if count <= most or not has_rules or count > 1000 * most:
            return count <= most
        counting = budget.during(_PHASES.counting)
        for size in space.sizes:
            for batch in (listing := Listing(space.sized(size))).batches(counting):
                if (most := most - len(batch)) < 0:
                    return False
            if not listing.complete:
                return False
        return True

    def _construct(self, budget: Budget) -> Iterator[list[Batch]]:
        for index, divisor in enumerate(divisors_of(self._space)):
            if index and budget.expired:
                return
            greedy = Greedy(self._space, self._objective, divisor, self._seconds, budget)
            yield from ([_batch(each)] for each in greedy.sets(budget.generator()))
            if index == 0:
                self._favour(greedy.first_merit)

    def _favour(self, merit: Reals) -> None:
        """Among very many items, annealing prefers those that are best by themselves."""
        choices, size = self._space.choices, len(self.best.nodes)
        count = min(_FAVOURED * size, len(choices) // 5)
        are_many = len(choices) > _FEW_ITEMS and count >= _FAVOURED * size // 2
        if are_many and np.ptp(np.nan_to_num(merit[choices], neginf=0)) > 0:
            self._favoured = choices[np.argsort(-merit[choices], kind="stable")[:count]]

    def _exhaust(self, budget: Budget) -> Iterator[list[Batch]]:
        width = int(
            np.clip(_ROUND_SECONDS * budget.threads / self._seconds, 2 * budget.threads, 2**16)
        )
        for size in self._space.sizes:
            for sets in Listing(self._space.sized(size)).batches(budget, width):
                if len(sets):
                    yield [(sets, np.concatenate(budget.map_parts(self._objective.keys, sets)))]
                    budget.count(len(sets))
        self.complete = not budget.expired

    def _anneal(self, budget: Budget) -> Iterator[list[Batch]]:
        space, stepper = self._space, self._stepper
        moves = moves_of(space, self._objective, self._favoured)
        if not len(moves.choices):
            return
        walk = new_walk(space, moves, self.best, 1, budget.generator())
        stepper(moves, walk, 0, budget)  # compiles it
        steps, seconds = _REPEATABLE_STEPS, _ROUND_SECONDS
        if not budget.repeatable:
            trial = max(
                int(min(0.002 / self._seconds, budget.stopping.max_evaluations / _LEAST_ROUNDS)), 1
            )
            began = budget.elapsed
            stepper(moves, walk, trial, budget)
            each = max((budget.elapsed - began) / trial, self._seconds * (trial < 8))
            steps = max(int(_ROUND_SECONDS / each), 10)
            seconds = steps * each
        steps = int(min(steps, budget.stopping.max_evaluations / _LEAST_ROUNDS + 1))
        for best in anneal(
            space, self._objective, moves, self.best.nodes, stepper, steps, seconds, budget
        ):
            yield [_batch(best)]

    def _local(self, budget: Budget) -> Iterator[list[Batch]]:
        for best in iterate(self._space, self._objective, self.best.nodes, budget):
            yield [_batch(best)]

    def _genetic(self, budget: Budget) -> Iterator[list[Batch]]:
        from fastplace.search.genetic import evolve

        front = isinstance(self.archive, Front)
        size = 64 if front else 32
        for generation in evolve(
            self._space, self._objective, [self.best.nodes], budget, size=size, front=front
        ):
            yield list(map(_batch, generation))

    def _along_front(self, front: Front, method: str, budget: Budget) -> Iterator[list[Batch]]:
        space, moves = self._space, moves_of(self._space, self._objective)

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
                space, self._objective, front, budget, by_annealing if method == "anneal" else None
            )

    def rounds(self, method: str, budget: Budget) -> Iterator[bool]:
        """Run one method. After each round, yield whether the archive has changed."""
        searches = {
            "greedy": self._construct,
            "exhaustive": self._exhaust,
            "anneal": self._anneal,
            "local": self._local,
            "genetic": self._genetic,
        }
        rounds = searches[method](budget)
        if isinstance(self.archive, Front) and method in ("local", "anneal"):
            rounds = self._along_front(self.archive, method, budget)
        for batches in rounds:
            changes = [self.archive.offer(sets, keys) for sets, keys in batches]
            yield any(changes)

    def _methods(self, method: str) -> list[str]:
        if method == "exhaustive" or (method == "auto" and self._is_small()):
            return ["exhaustive"]
        if method == "greedy":
            return ["greedy"]
        if method != "auto":
            return ["greedy", method]
        is_slow = self._seconds > _SLOW_SECONDS and not self._budget.repeatable
        is_local = is_slow or isinstance(self.archive, Front)
        return ["greedy", "local"] if is_local else ["greedy", "anneal", "local"]

    def run(self, method: str) -> Iterator[str]:
        """Run a method, or choose some. Yield the name of each that has changed the archive."""
        self.calibrate()
        yield "start"
        for each in self._methods(method):
            budget = self._budget.during(getattr(_PHASES, each))
            yield from (each for has_changed in self.rounds(each, budget) if has_changed)
