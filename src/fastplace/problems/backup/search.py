"""The second phase: which primaries to take, and where the backups go."""

import math
from collections import Counter

import numpy as np

from fastplace.arrays import Integers, Nodes
from fastplace.attacks.pool import PoolObjective, label_pool
from fastplace.problems.backup.attacks import AttackList
from fastplace.search.budget import Budget
from fastplace.search.local import Scored, by_key, try_all
from fastplace.search.optimise import optimise
from fastplace.search.space import Space


def _kinds(label: Integers) -> Integers:
    """Number the distinct rows. Most are often alike, and need no sorting."""
    sums = label.sum(axis=1)
    usual = np.argpartition(sums, len(sums) // 2)[len(sums) // 2]
    unusual = (label != label[usual]).any(axis=1)
    unusual[usual] = True
    numbers = np.unique(label[unusual], axis=0, return_inverse=True)[1].ravel()
    kind = np.full(len(label), numbers[unusual[:usual].sum()])
    kind[unusual] = numbers
    return kind


class BackupSearch:
    """Solutions are arrays of the primaries, then the backups."""

    def __init__(self, listed: AttackList, primaries: Nodes) -> None:
        self._threat, self._size = listed, primaries.shape[1]
        self._precision, odds = listed.precision, listed.weights
        self._divisor = float(odds.sum()) if listed.mean else 1.0
        pool = label_pool(listed.failures, listed.attacks, odds)
        self.objective, self._attack_count = PoolObjective(pool, mean=listed.mean), len(pool.odds)
        self._candidate = listed.failures.arena.candidate[: len(pool.label)]
        is_site = self._candidate.copy()
        is_site[primaries] = True
        sites = np.flatnonzero(is_site).astype(np.int32)
        self.ceiling = self.value(sites)
        # Sites that share their component under every attack are interchangeable.
        self._kind = _kinds(pool.label)
        sites = sites[self._candidate[sites]]
        self._sites, self._quorum = sites[np.argsort(self._kind[sites], kind="stable")], pool.quorum
        self._distinct = self._useful(sites[:0])
        unlike = {self._kinds_in(each): each for each in primaries[::-1]}
        self._primaries = sorted(unlike.values(), key=lambda each: -self.value(each))

    def _kinds_in(self, primaries: Nodes) -> frozenset[tuple[int, int]]:
        counts = Counter(self._kind[primaries].tolist())
        return frozenset((kind, min(count, self._quorum)) for kind, count in counts.items())

    def value(self, solution: Nodes) -> float:
        return self._value_of(self.objective.score(solution))

    def _value_of(self, scored: Scored) -> float:
        return -scored.key[0] / self._divisor

    def reaches(self, value: float, bound: float) -> bool:
        return value + self._precision.margin(value) >= bound

    def _useful(self, primaries: Nodes) -> Nodes:
        """As many sites of each kind as its quorum lacks."""
        sites = self._sites[~np.isin(self._sites, primaries)]
        kinds = self._kind[sites]
        held = np.bincount(self._kind[primaries], minlength=len(self._kind))
        rank = np.arange(len(sites)) - np.searchsorted(kinds, kinds)
        return sites[rank + held[kinds] < self._quorum]

    def _space(self, primaries: Nodes, count: int) -> Space:
        useful = np.zeros_like(self._candidate)
        useful[self._useful(primaries)] = True
        spare = np.flatnonzero(self._candidate & ~useful)
        spare = spare[~np.isin(spare, primaries)]
        useful[spare[: max(count - useful.sum(), 0)]] = True
        return Space.of(self._size + count, useful, primaries)

    def solve(self, count: int, hint: Nodes, budget: Budget, method: str) -> tuple[Nodes, float]:
        """Return the best solution found with this many backups, and an upper bound."""
        generator, objective = budget.generator(), self.objective
        space = self._space(hint[: self._size], count)
        best = objective.score(space.complete(hint, generator))
        if method == "ilp":
            return self._by_ilp(best, count, budget)
        for primaries in self._primaries:
            if budget.expired or self.reaches(self._value_of(best), self.ceiling):
                break
            space = self._space(primaries, count)
            found = objective.improve(space, space.complete(hint, generator), generator, budget)
            best = min(best, found, key=by_key)
        budget.report(self._value_of(best), self.ceiling, phase="local")
        if self.reaches(self._value_of(best), self.ceiling):
            return best.nodes, self.ceiling
        sets = len(self._primaries) * math.comb(max(len(self._distinct), count), count)
        affordable = budget.affords(sets * self._attack_count * len(best.nodes), 0.5)
        if method == "exhaustive" or (method == "auto" and affordable):
            return self._exhaustively(best, count, budget)
        bound = self.ceiling
        if method == "auto" and not budget.repeatable:
            nodes, bound = self._by_ilp(best, count, budget.share(0.6))
            best = objective.score(nodes)
        space = self._space(best.nodes[: self._size], count)
        start = space.complete(best.nodes, generator)

        def finished(latest: Scored) -> bool:
            value = self._value_of(min(best, latest, key=by_key))
            budget.report(value, bound)
            return self.reaches(value, bound)

        found = optimise(space, objective, start, budget, method, finished).best
        return min(best, found, key=by_key).nodes, bound

    def _exhaustively(self, best: Scored, count: int, budget: Budget) -> tuple[Nodes, float]:
        for primaries in self._primaries:
            found, complete = try_all(self._space(primaries, count), self.objective, budget)
            best = found if found and found.key < best.key else best
            if not complete:
                return best.nodes, self.ceiling
        return best.nodes, self._value_of(best)

    def _by_ilp(self, best: Scored, count: int, budget: Budget) -> tuple[Nodes, float]:
        from fastplace.problems.backup.ilp import best_backups

        allowed = self._candidate.copy()
        allowed[self._primaries] = True  # given primaries need not be on candidates
        space = Space.of(self._size + count, allowed)
        found, bound = best_backups(self._threat, self._primaries, space, best.nodes, budget)
        nodes = max(best.nodes, found, key=self.value)
        return nodes, min(max(bound, self.value(nodes)), self.ceiling)
