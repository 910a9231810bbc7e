"""Exhaustive and iterated local search for any objective that scores sets in batches."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.search.budget import Budget
from fastplace.search.space import Listing, Space

_NEIGHBOURS = 1024  # tried for each slot
_PATIENCE = 40  # rounds without progress before a lane starts afresh


class Scored(NamedTuple):
    key: tuple[float, ...]  # less is better
    nodes: Nodes


class Objective:
    """Scores sets by rows of keys, which are compared in order."""

    def keys(self, sets: Nodes) -> Reals:
        raise NotImplementedError

    def swap_keys(self, chosen: Nodes, slot: int, nodes: Nodes) -> Reals:
        """Score the set with each of the nodes in one slot."""
        return self.keys(with_each(np.delete(chosen, slot), nodes))

    def score(self, chosen: Nodes) -> Scored:
        return Scored(tuple(self.keys(chosen[None])[0].tolist()), chosen)

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        """Make the best swap in each slot in turn, until none helps."""
        best, slots, idle = self.score(chosen), generator.permutation(space.free_slots), 0
        while idle < len(slots) and not budget.expired:
            slots, slot, idle = np.roll(slots, 1), int(slots[0]), idle + 1
            nodes = space.swaps(best.nodes, slot)
            if len(nodes) > _NEIGHBOURS:
                nodes = generator.choice(nodes, _NEIGHBOURS, replace=False)
            if len(nodes) and (top := best_of(self.swap_keys(best.nodes, slot, nodes), nodes)):
                changed = best.nodes.copy()
                changed[slot] = top.nodes
                if top.key < best.key and (scored := self.score(changed)).key < best.key:
                    best, idle = scored, 1
        return best


def with_each(common: Nodes, nodes: Nodes) -> Nodes:
    """Return one set for each of the nodes: the common part, then that node."""
    sets = np.empty((len(nodes), len(common) + 1), np.int32)
    sets[:, :-1], sets[:, -1] = common, nodes
    return sets


def best_of(keys: Reals, sets: Nodes) -> Scored:
    rows = np.arange(len(keys))
    for column in keys.T:
        rows = rows[column[rows] == column[rows].min()]
    return Scored(tuple(keys[rows[0]].tolist()), sets[rows[0]].copy())


def better(*scored: Scored | None) -> Scored | None:
    return min(filter(None, scored), key=lambda each: each.key, default=None)


def try_all(
    space: Space, objective: Objective, budget: Budget, most: float = np.inf
) -> tuple[Scored | None, bool]:
    """Return the best of up to `most` sets, and whether the space held no others."""
    listing, best, seen = Listing(space), None, 0
    size = int(np.clip(2**22 // len(space.candidate), 64, 16384))
    for batch in listing.batches(budget, size):
        best = better(
            best, *budget.map_parts(lambda part: best_of(objective.keys(part), part), batch)
        )
        seen += size
        if seen > most:
            break
    return best, listing.complete


def kick(space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget) -> Nodes:
    """Move a few nodes at random, and mend the rules that this breaks."""
    kept = generator.permutation(chosen[len(space.fixed) :])[generator.integers(1, 4) :]
    moved = space.near(kept, generator, budget)
    return chosen if moved is None else moved


def iterate(space: Space, objective: Objective, start: Nodes, budget: Budget) -> Iterator[Scored]:
    """Iterated local search in parallel lanes. Yields the best set so far after each round."""
    best = objective.score(start)
    lanes = [(best, 0, budget.generator()) for _ in range(budget.lanes)]
    yield best

    def advance(lane: tuple[Scored, int, np.random.Generator]) -> tuple[Scored, int]:
        current, idle, generator = lane
        fresh = space.near(start[:0], generator, budget) if idle > _PATIENCE else None
        if fresh is not None:
            return objective.improve(space, fresh, generator, budget), 1
        moved = kick(space, current.nodes, generator, budget) if idle else current.nodes
        found = objective.improve(space, moved, generator, budget)
        return (found if found.key <= current.key else current), (
            1 if found.key < current.key else idle + 1
        )

    for _ in budget.rounds():
        steps = budget.map(advance, lanes)
        lanes = [(*step, lane[2]) for step, lane in zip(steps, lanes, strict=True)]
        best = min(best, *(step[0] for step in steps), key=lambda each: each.key)
        yield best
