"""The second phase: which primaries to take, and where the backups go."""

import math
from typing import Any, NamedTuple

import numpy as np

from fastplace.network import Array
from fastplace.problems.pools import PoolObjective, label_pool
from fastplace.problems.survival import Survival
from fastplace.search.budget import Budget
from fastplace.search.local import Scored, try_all
from fastplace.search.optimise import optimise
from fastplace.search.space import Space


class Threat(NamedTuple):
    survival: Survival
    attacks: list[Array]
    weights: Array
    mean: bool  # whether the weighted mean counts, or the worst attack


class Reinforcer:
    """Solutions are arrays of the primaries, then the backups."""

    def __init__(self, threat: Threat, primaries: Array) -> None:
        self._threat, self._size = threat, primaries.shape[1]
        pool = label_pool(threat.survival, threat.attacks, threat.weights)
        self.objective, self._attack_count = PoolObjective(pool, mean=threat.mean), len(pool.odds)
        self._candidate = threat.survival.arena.candidate[: len(pool.label)]
        sites = np.flatnonzero(self._candidate).astype(np.int32)
        self.ceiling = self.value(sites)
        # Sites that share their component under every attack are interchangeable.
        _, first, kind = np.unique(
            pool.label[sites], axis=0, return_index=True, return_inverse=True
        )
        self._distinct, self._kind = sites[first], np.full(len(pool.label), -1)
        self._kind[sites] = kind.ravel()
        unlike = {frozenset(self._kind[each].tolist()): each for each in primaries[::-1]}
        self._primaries = sorted(unlike.values(), key=lambda each: -self.value(each))

    def value(self, solution: Array) -> float:
        return -self.objective.score(solution).key[0]

    def reaches(self, value: float, bound: float) -> bool:
        return value >= bound * (1 - 1e-12)

    def _space(self, primaries: Array, count: int) -> Space:
        useful = np.zeros_like(self._candidate)
        useful[self._distinct[~np.isin(self._kind[self._distinct], self._kind[primaries])]] = True
        spare = np.setdiff1d(np.flatnonzero(self._candidate & ~useful), primaries)
        useful[spare[: max(count - useful.sum(), 0)]] = True
        return Space.of(self._size + count, useful, primaries)

    def solve(
        self, count: int, previous: Array | None, budget: Budget, method: str, solver: Any
    ) -> tuple[Array, float]:
        """Return the best solution found with this many backups, and an upper bound."""
        generator, objective = budget.generator(), self.objective
        hint = self._primaries[0] if previous is None else previous
        space = self._space(hint[: self._size], count)
        best = objective.score(space.complete(hint, generator))
        if method == "ilp":
            return self._by_ilp(best, count, budget, solver)
        for primaries in self._primaries:
            if budget.expired or self.reaches(-best.key[0], self.ceiling):
                break
            space = self._space(primaries, count)
            found = objective.improve(space, space.complete(hint, generator), generator, budget)
            best = min(best, found, key=lambda each: each.key)
        if self.reaches(-best.key[0], self.ceiling):
            return best.nodes, self.ceiling
        each = (
            math.comb(max(len(self._distinct), count), count) * self._attack_count * len(best.nodes)
        )
        if method == "exhaustive" or (
            method == "auto" and budget.affords(each * len(self._primaries), 0.5)
        ):
            return self._exhaustively(best, count, budget)
        bound = self.ceiling
        if method == "auto" and not budget.repeatable:
            nodes, bound = self._by_ilp(best, count, budget.share(0.6), None)
            best = objective.score(nodes)
        space = self._space(best.nodes[: self._size], count)
        start = space.complete(best.nodes, generator)
        found = optimise(
            space, objective, start, budget, method, lambda now: self.reaches(-now.key[0], bound)
        ).best
        return min(best, found, key=lambda each: each.key).nodes, bound

    def _exhaustively(self, best: Scored, count: int, budget: Budget) -> tuple[Array, float]:
        for primaries in self._primaries:
            found, complete = try_all(self._space(primaries, count), self.objective, budget)
            best = found if found and found.key < best.key else best
            if not complete:
                return best.nodes, self.ceiling
        return best.nodes, -best.key[0]

    def _by_ilp(self, best: Scored, count: int, budget: Budget, solver: Any) -> tuple[Array, float]:
        from fastplace.problems.backup.ilp import best_backups

        space = Space.of(self._size + count, self._candidate)
        found, bound = best_backups(
            self._threat, self._primaries, space, best.nodes, budget, solver
        )
        nodes = found if found is not None and self.value(found) > -best.key[0] else best.nodes
        return nodes, min(max(bound, self.value(nodes)), self.ceiling)
