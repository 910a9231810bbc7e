"""The textbook greedy for any objective: add the item of most gain, or of most gain for its cost.

Where time is short it is lazy, and takes an item's last gain for a limit on its next. That is
exact for a submodular objective, and a heuristic for any other.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fastplace.arrays import Mask, Nodes, Reals
from fastplace.kernels.basics import unpack
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, Scored, with_each
from fastplace.search.space import Space

_BATCH_ENTRIES = 2_000_000
_BATCH_SECONDS = 0.02
_CHEAP_SECONDS = 2e-4  # of a lazy batch, below which the call costs more than its sets
_REPEATABLE_SETS = 200_000  # up to which every gain is found anew at each step
_SLOW_SHARE, _FAST_SHARE = 1.0, 0.3  # of the time left, which that may take
_SLOW_SECONDS = 1e-3


def divisors_of(space: Space) -> list[Reals]:
    """What gains are divided by: an item's price, or the items that it rules out, and then 1."""
    size = len(space.candidate)
    found = []
    if len(space.price) and np.ptp(space.price):
        found.append(np.maximum(space.price, 1e-9 * space.price.max()))
    if len(space.compatible):
        found.append(1.0 + size - np.bitwise_count(space.compatible).sum(axis=1))
    return [*found, np.ones(size)]


@dataclass
class Greedy:
    """One construction. `seconds` is what a set takes to score."""

    space: Space
    objective: Objective
    divisor: Reals
    seconds: float
    budget: Budget

    def __post_init__(self) -> None:
        size = len(self.space.candidate)
        self._chosen = self.space.fixed
        self._key: Reals | None = None
        self._is_lazy = False
        self._merit = np.full(size, np.inf)  # as last found
        self._is_open = self.space.candidate.copy()
        for item in self._chosen:
            self._close(item)
        self.first_merit = np.zeros(size)

    def _close(self, item: int) -> None:
        self._is_open[item] = False
        if len(self.space.compatible):
            self._is_open &= unpack(self.space.compatible[item], len(self._is_open))

    def _legal(self) -> Mask:
        """The items that keep the limits, and leave room and money for what must still follow."""
        space, chosen, legal = self.space, self._chosen, self._is_open.copy()
        if len(space.price):
            following = max(space.sizes[0] - len(chosen) - 1, 0)
            reserve = np.sort(space.price[legal])[:following].sum() if following else 0.0
            legal &= space.price <= space.money - space.price[chosen].sum() - reserve
        if len(space.rows):
            lacking = space.sized(len(chosen) + 1).lacking(chosen)
            needed = np.where(space.grows, 1, space.sizes[-1] - len(chosen))
            urgent = np.bitwise_and.reduce(space.rows[lacking >= needed], initial=~np.uint64(0))
            legal &= unpack(urgent, len(legal))
        return legal

    def _keys(self, items: Nodes) -> Reals:
        sets = with_each(self._chosen, items)
        is_whole = sets.shape[1] in self.space.sizes
        score = self.objective.keys if is_whole else self.objective.partial_keys
        if len(sets) * self.seconds < 5 * _CHEAP_SECONDS:
            return score(sets)
        return np.concatenate(self.budget.map_parts(score, sets))

    def _merits(self, keys: Reals, items: Nodes) -> Reals:
        """While a constraint is broken, the gain is how much less it is broken for the loss."""
        goal = int(self.objective.is_constrained)
        base = self._key
        if base is None:  # the empty set is taken to be worth 0, and to be as bad as the worst
            base = np.zeros(keys.shape[1])
            base[:goal] = keys[:, 0].max(where=np.isfinite(keys[:, 0]), initial=0)
        with np.errstate(invalid="ignore", over="ignore"):
            gain = base[goal] - keys[:, goal]
            if goal and base[0] > 0:
                loss = np.maximum(-gain, 1e-12 * abs(base[goal]) + 1e-100)
                gain = (base[0] - keys[:, 0]) / loss
            elif goal:
                gain[keys[:, 0] > 0] = -np.inf
            merits = np.nan_to_num(gain / self.divisor[items], nan=-np.inf, neginf=-np.inf)
        return np.where(keys[:, goal] == np.inf, -np.inf, merits)

    def _affords_all(self, count: int) -> bool:
        """Whether there is time to find so many gains anew, at this step and at each later one."""
        sets = count * (self.space.sizes[-1] - len(self._chosen))
        if self.budget.repeatable:
            return sets <= _REPEATABLE_SETS
        share = _SLOW_SHARE if self.seconds > _SLOW_SECONDS else _FAST_SHARE
        return sets * (self.seconds + 1e-7) <= share * min(self.budget.remaining, 600)

    def _best(self, items: Nodes) -> tuple[int, Reals] | None:
        """Find gains anew, the most promising first, until no other can be larger."""
        items = items[np.argsort(-self._merit[items], kind="stable")]
        longest = max(_BATCH_ENTRIES // (len(self._chosen) + 1), 1)
        if not self.budget.repeatable:
            longest = min(longest, int(_BATCH_SECONDS / self.seconds) + self.budget.threads)
        self._is_lazy |= not self._affords_all(len(items))
        is_eager = not self._is_lazy or self._merit[items[0]] == np.inf
        width = 16 if self.budget.repeatable else int(min(_CHEAP_SECONDS / self.seconds, 16)) + 1
        found: list[Reals] = []
        done, most = 0, -np.inf
        while done < len(items) and not self.budget.expired:
            if done and not is_eager and most >= self._merit[items[done]]:
                break
            width = longest if is_eager else min(width + done, longest)
            found.append(self._keys(items[done : done + width]))
            done = min(done + width, len(items))
            most = max(most, self._merits(found[-1], items[done - len(found[-1]) : done]).max())
        if not found:
            return None
        keys, scored = np.concatenate(found), items[:done]
        self._merit[scored] = merits = self._merits(keys, scored)
        best = np.flatnonzero(merits == merits.max())
        row = best[np.lexsort((scored[best], *keys[best].T[:0:-1]))[0]]
        return int(scored[row]), keys[row]

    def _add(self, item: int, key: Reals | None) -> None:
        was_broken = self.objective.is_constrained and self._key is not None and self._key[0] > 0
        if self._key is None and not self.first_merit.any():
            self.first_merit = np.where(np.isfinite(self._merit), self._merit, -np.inf)
        if self._key is None or key is None or (was_broken and key[0] == 0):
            self._merit[:] = np.inf  # these gains were of another kind
        self._chosen = np.append(self._chosen, np.int32(item))
        self._key = key if key is not None and np.isfinite(key).all() else None
        self._close(item)

    def _is_whole(self) -> bool:
        size = len(self._chosen)
        return size in self.space.sizes and self.space.sized(size).holds(self._chosen)

    def sets(self, generator: np.random.Generator) -> Iterator[Scored]:
        """Yield each prefix that is allowed. One that the clock cuts short is filled up."""
        space, is_whole, has_answer = self.space, False, False
        while len(self._chosen) < space.sizes[-1] and len(items := np.flatnonzero(self._legal())):
            trial = np.append(self._chosen, items[0])
            if len(trial) not in space.sizes and not self.objective.takes(trial):
                self._add(generator.choice(items), None)
                continue
            if (best := self._best(items)) is None:
                break
            if is_whole and self._key is not None and self._merit[best[0]] <= 0:
                return
            self._add(*best)
            if is_whole := self._is_whole():
                has_answer = True
                yield Scored(tuple(best[1].tolist()), self._chosen)
        if not has_answer:
            yield from self._completed(generator)

    def _completed(self, generator: np.random.Generator) -> Iterator[Scored]:
        known = np.where(self._merit < np.inf, self._merit, self.first_merit)
        others = np.flatnonzero(self._legal())
        wanted = np.append(self._chosen, others[np.argsort(-known[others], kind="stable")])
        space = self.space.around(len(self._chosen))
        found = space.near(wanted, generator, self.budget.at_least(seconds=0.05))
        if found is not None:
            yield self.objective.score(found)
