"""Exhaustive and iterated local search for any objective that scores sets in batches."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals
from fastplace.options.methods import LocalSearch
from fastplace.search.budget import Budget
from fastplace.search.lanes import in_lanes
from fastplace.search.space import Listing, Space

FEW_SIZES = 20
_USUAL = LocalSearch()


def local_tuning(budget: Budget) -> LocalSearch:
    return tuning if isinstance(tuning := budget.method.tuning, LocalSearch) else _USUAL


class Scored(NamedTuple):
    key: tuple[float, ...]  # less is better
    nodes: Nodes


class Objective:
    """Scores sets by rows of keys, which are compared in order."""

    neighbours = 1024  # tried for each slot
    is_constrained = False  # whether the first key says by how much a constraint is missed

    def keys(self, sets: Nodes) -> Reals:
        raise NotImplementedError

    def takes(self, _partial: Nodes) -> bool:
        """Whether `partial_keys` can score sets of this size, which no answer may have."""
        return False

    def partial_keys(self, sets: Nodes) -> Reals:
        return self.keys(sets)

    def swap_keys(self, chosen: Nodes, slot: int, nodes: Nodes) -> Reals:
        """Score the set with each of the nodes in one slot."""
        return self.keys(with_each(np.delete(chosen, slot), nodes))

    def score(self, chosen: Nodes) -> Scored:
        return Scored(tuple(self.keys(chosen[None])[0].tolist()), chosen)

    def score_all(self, sets: Sequence[Nodes], budget: Budget) -> list[Scored]:
        """Score the distinct ones of some sets, which may differ in size, on all threads."""
        distinct = {np.sort(each).tobytes(): each for each in sets}.values()
        scored: list[Scored] = []
        for size in sorted(set(map(len, distinct))):
            batch = np.array([each for each in distinct if len(each) == size])
            keys = np.concatenate(budget.map_parts(self.keys, batch))
            budget.count(len(batch))
            scored += map(Scored, map(tuple, keys.tolist()), batch)
        return scored

    def tried(
        self, nodes: Nodes, chosen: Nodes, slot: int, generator: np.random.Generator
    ) -> Nodes:
        """Those worth scoring, of the nodes that could take a slot."""
        if len(nodes) <= self.neighbours:
            return nodes
        return generator.choice(nodes, self.neighbours, replace=False)

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        """Make the best swap in each slot in turn, until none helps. Then try another size."""
        best = self._swap(space.sized(len(chosen)), self.score(chosen), generator, budget)
        while not budget.expired:
            resized = self._resize(space, best, generator, budget)
            if resized.key >= best.key:
                break
            best = self._swap(space.sized(len(resized.nodes)), resized, generator, budget)
        return best

    def _swap(
        self, space: Space, best: Scored, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        idle = 0
        for slot in itertools.cycle(generator.permutation(space.free_slots).tolist()):
            if idle == len(space.free_slots) or budget.expired:
                break
            idle += 1
            nodes = self.tried(space.swaps(best.nodes, slot), best.nodes, slot, generator)
            if len(nodes) > (most := local_tuning(budget).neighbours or len(nodes)):
                nodes = generator.choice(nodes, most, replace=False)
            if len(nodes) == 0:
                continue
            top = best_of(self.swap_keys(best.nodes, slot, nodes), nodes)
            budget.count(len(nodes))
            changed = best.nodes.copy()
            changed[slot] = top.nodes
            if top.key < best.key and (scored := self.score(changed)).key < best.key:
                best = scored
                idle = 1
        return best

    def _resize(
        self, space: Space, best: Scored, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        for sets in resized(space, best.nodes, self.neighbours, generator):
            if not budget.expired:
                best = min(best, best_of(self.keys(sets), sets), key=by_key)
                budget.count(len(sets))
        return best


def rounded(keys: Reals, digits: int = 11) -> Reals:
    """Let equal sums tie, in whatever order they were added."""
    fraction, exponent = np.frexp(keys)
    return np.ldexp(np.round(fraction, digits), exponent)


def by_key(scored: Scored) -> tuple[float, ...]:
    return scored.key


def resized(
    space: Space, chosen: Nodes, most: int, generator: np.random.Generator
) -> Iterator[Nodes]:
    """Yield the sets with one node less, and up to `most` with one more, if there are any."""
    if len(chosen) - 1 in space.sizes:
        smaller = space.sized(len(chosen) - 1)
        sets = (np.delete(chosen, slot) for slot in range(len(space.fixed), len(chosen)))
        if allowed := list(filter(smaller.holds, sets)):
            yield np.array(allowed)
    if len(chosen) + 1 in space.sizes:
        nodes = space.sized(len(chosen) + 1).additions(chosen)
        if len(nodes):
            yield with_each(chosen, generator.permutation(nodes)[:most])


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
    return min(filter(None, scored), key=by_key, default=None)


def try_all(
    space: Space, objective: Objective, budget: Budget, most: float = np.inf
) -> tuple[Scored | None, bool]:
    """Return the best of up to `most` sets, and whether the space held no others."""
    best = None
    batch_size = int(np.clip(2**22 // len(space.candidate), 64, 16384))
    for size in space.sizes:
        listing = Listing(space.sized(size))
        for batch in listing.batches(budget, batch_size):
            parts = budget.map_parts(lambda part: best_of(objective.keys(part), part), batch)
            best = better(best, *parts)
            budget.count(len(batch))
            most -= batch_size
            if most < 0:
                break
        if not listing.complete:
            return best, False
    return best, True


def fresh(
    space: Space, generator: np.random.Generator, budget: Budget, usual_size: int
) -> Nodes | None:
    """A random set. In a wide range of sizes, it is somewhat below the usual one."""
    if len(space.sizes) > FEW_SIZES:
        space = space.around(round(usual_size * generator.uniform(0.5, 1)))
    else:
        space = space.sized(space.sizes[int(generator.integers(len(space.sizes)))])
    return space.near(NO_NODES, generator, budget)


def kick(space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget) -> Nodes:
    """Move a few nodes at random, and mend the rules that this breaks."""
    free = generator.permutation(chosen[len(space.fixed) :])
    kept = free[generator.integers(1, local_tuning(budget).kick + 1) :]
    if space.other_sizes:
        space = space.around(len(chosen) + int(generator.integers(-1, 2)))
    moved = space.near(kept, generator, budget)
    return chosen if moved is None else moved


def iterate(space: Space, objective: Objective, start: Nodes, budget: Budget) -> Iterator[Scored]:
    """Iterated local search. Yields the best set of the lanes after each round."""
    yield objective.score(start)
    current = [start] * budget.lanes
    idle, patience = [0] * budget.lanes, local_tuning(budget).patience

    def move(lane: int, generator: np.random.Generator) -> Scored:
        size = len(current[lane])
        if idle[lane] > patience and (new := fresh(space, generator, budget, size)) is not None:
            current[lane] = new
            idle[lane] = 0
        known = objective.score(current[lane])  # again, since an objective may learn
        moved = kick(space, known.nodes, generator, budget) if idle[lane] else known.nodes
        found = objective.improve(space, moved, generator, budget)
        idle[lane] = 1 if found.key < known.key else idle[lane] + 1
        found = min(found, known, key=by_key)
        current[lane] = found.nodes
        return found

    for found in in_lanes(move, budget):
        yield min(found, key=by_key)
