"""The best sets so far, for goals in order or for a front, and local search along a front."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Mask, Nodes, Reals
from fastplace.kernels.front import limits_on_front
from fastplace.search.budget import Budget
from fastplace.search.lanes import in_lanes
from fastplace.search.local import Objective, Scored, by_key, kick
from fastplace.search.space import Space

Improve = Callable[[Objective, Nodes, np.random.Generator], object]
_MANY_ROWS = 200


class Hurdles(NamedTuple):
    """What each row must reach in one column, given its others, to enter an archive."""

    key: Reals
    may_tie: Mask


def _unopposed(count: int) -> Hurdles:
    return Hurdles(np.full(count, np.inf), np.ones(count, np.bool_))


class Archive:
    """It keeps the best set. Keys count in order, and an infinite one forbids a set."""

    def __init__(self, width: int) -> None:
        self.members: list[Scored] = []  # the best first
        self.keys = np.zeros((0, width))

    def keep(self, members: list[Scored]) -> None:
        self.members = sorted(members, key=by_key)
        self.keys = np.array([each.key for each in self.members]).reshape(-1, self.keys.shape[1])

    def _versus(self, keys: Reals, columns: range) -> Reals:
        """By row: the sign of its first difference from the best set."""
        sign = np.zeros(len(keys))
        for column in reversed(columns):
            own = keys[:, column]
            sign = np.where(
                own == self.keys[0, column], sign, np.where(own < self.keys[0, column], -1, 1)
            )
        return sign

    def limits(self, keys: Reals, column: int) -> Hurdles:
        if not self.members:
            return _unopposed(len(keys))
        before = self._versus(keys, range(column))
        after = self._versus(keys, range(column + 1, keys.shape[1]))
        decided = np.where(before < 0, np.inf, -np.inf)
        return Hurdles(
            np.where(before == 0, self.keys[0, column], decided), (after < 0) & (before <= 0)
        )

    def _admits(self, keys: Reals) -> Mask:
        return self._versus(keys, range(keys.shape[1])) < 0

    def wants(self, keys: Reals) -> Mask:
        allowed = np.all(keys < np.inf, axis=1)
        return allowed & self._admits(keys) if self.members else allowed

    def _survivors(self, _key: Reals) -> list[Scored]:
        return []

    def add(self, scored: Scored) -> bool:
        key = np.array([scored.key], float)
        if wanted := bool(self.wants(key)[0]):
            self.keep([*self._survivors(key[0]), scored])
        return wanted

    def offer(self, sets: Nodes, keys: Reals) -> bool:
        """Add the sets that belong here, and return whether any did."""
        rows = np.flatnonzero(self.wants(keys))
        rows = rows[np.lexsort(keys[rows].T[::-1])]
        changed = len(rows) > 0
        while len(rows):
            self.add(Scored(tuple(keys[rows[0]].tolist()), sets[rows[0]].copy()))
            rows = rows[1:][self.wants(keys[rows[1:]])]
        return changed


class Front(Archive):
    """It keeps a set for each row of goals that no other beats. One further key breaks ties."""

    def __init__(self, width: int, goals: int) -> None:
        super().__init__(width)
        self.goals = goals

    def _all_lead(self, keys: Reals, column: int) -> bool:
        """Whether many rows beat each member in another goal, as they do while it is unknown."""
        return len(keys) > _MANY_ROWS and any(
            keys[:, other].max() < self.keys[:, other].min(initial=np.inf)
            for other in range(self.goals)
            if other != column
        )

    def limits(self, keys: Reals, column: int) -> Hurdles:
        hurdles = _unopposed(len(keys))
        if column < self.goals and not self._all_lead(keys, column):
            limits_on_front(self.keys, self.goals, np.ascontiguousarray(keys), column, *hurdles)
        return hurdles

    def _admits(self, keys: Reals) -> Mask:
        limits, ties = self.limits(keys, 0)
        return (keys[:, 0] < limits) | (ties & (keys[:, 0] == limits))

    def _survivors(self, key: Reals) -> list[Scored]:
        stays = (self.keys[:, : self.goals] < key[: self.goals]).any(axis=1)
        return list(itertools.compress(self.members, np.ravel(stays).tolist()))


class Direction(Objective):
    """One way along a front, by Tchebycheff's weights. It notes each set that the front lacks."""

    def __init__(
        self, objective: Objective, front: Front, member: Scored, generator: np.random.Generator
    ) -> None:
        self._objective = objective
        self._front = front
        self.neighbours = objective.neighbours
        self.tried = objective.tried  # type: ignore[method-assign]
        self.met: list[tuple[Nodes, Reals]] = []
        keys = np.nan_to_num(front.keys[:, : front.goals], neginf=0.0)
        span = np.ptp(keys, axis=0)
        self._scale = np.where(span > 0, span, np.abs(keys[0]) + 1e-9)
        self._origin = np.nan_to_num(member.key[: front.goals], neginf=0.0)
        self._weights = generator.dirichlet(np.full(front.goals, 0.6)) + 1e-4
        self._slope = generator.choice([0.02, 100.0])  # a large one makes it a weighted sum
        self._origin -= generator.exponential(0.1) * self._scale

    def keys(self, sets: Nodes) -> Reals:
        keys = self._objective.keys(sets)
        if (wanted := self._front.wants(keys)).any():
            self.met.append((sets[wanted], keys[wanted]))
        terms = (keys[:, : self._front.goals] - self._origin) / self._scale * self._weights
        terms[(keys == np.inf).any(axis=1)] = np.inf
        return (terms.max(axis=1) + self._slope * terms.sum(axis=1))[:, None]


def explore(
    space: Space, objective: Objective, front: Front, budget: Budget, improve: Improve | None = None
) -> Iterator[list[tuple[Nodes, Reals]]]:
    """Yield batches of sets that the front lacks, with their keys. The caller adds them."""
    explored: set[bytes] = set()
    starts: list[tuple[Scored, bool]] = []
    choosing = budget.generator()

    def choose() -> tuple[Scored, bool]:
        """A member whose neighbours are unknown goes first."""
        new = [each for each in front.members if each.nodes.tobytes() not in explored]
        pool = new or front.members
        member = pool[choosing.integers(len(pool))]
        explored.add(member.nodes.tobytes())
        return member, bool(new)

    def move(lane: int, generator: np.random.Generator) -> list[tuple[Nodes, Reals]]:
        member, is_new = starts[lane]
        direction = Direction(objective, front, member, generator)
        start = member.nodes if is_new else kick(space, member.nodes, generator, budget)
        if improve:
            improve(direction, start, generator)
        else:
            direction.improve(space, start, generator, budget)
        return direction.met

    starts[:] = [choose() for _ in range(budget.lanes)]
    for found in in_lanes(move, budget):
        yield [batch for met in found for batch in reversed(met)]
        starts[:] = [choose() for _ in range(budget.lanes)]
