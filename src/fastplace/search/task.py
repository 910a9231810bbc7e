"""What a caller's own method is given."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fastplace.arrays import Integers, Nodes, Reals
from fastplace.errors import InputError, Raised, warn
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.local import Objective, with_each
from fastplace.search.space import Space

Keeper = Callable[[Nodes, Reals], None]  # it is shown some allowed sets, with their keys


class _Ended(BaseException):
    """Leaves a method that goes on evaluating after it was told to stop."""


class Task:
    """A search for a set of positions, as your own method sees it.

    A set has `size` positions, or any of the `sizes`: all that are `fixed`, and the others among
    the `candidates`. `maximize` gives the direction, as a list if there are several goals. `rng` is
    a seeded NumPy generator. The best set that you evaluate is the answer.
    """

    def __init__(
        self,
        space: Space,
        objective: Objective,
        signs: Sequence[float],
        keep: Keeper,
        budget: Budget,
    ) -> None:
        self._space = space
        self._objective = objective
        self._signs = np.array(signs, float)
        self._keep = keep
        self._budget = budget
        self._rounds = 0
        self._calls_too_late = 0
        self._has_rules = bool(len(space.rows) or len(space.compatible) or len(space.price))
        self._is_allowed = space.candidate.copy()
        self._is_allowed[space.fixed] = True
        self.fixed: Integers = space.fixed.astype(np.int64)
        self.candidates: Integers = np.setdiff1d(np.flatnonzero(space.candidate), self.fixed)
        self.sizes: Sequence[int] = space.sizes
        self.size: int = space.sizes[-1]
        directions = (self._signs < 0).tolist()
        self.maximize: bool | list[bool] = directions if directions[1:] else directions[0]
        self.rng: np.random.Generator = budget.generator()

    def running(self) -> bool:
        """False once time is up or a stopping rule has fired. Each call is one iteration."""
        self._rounds += 1
        return not self._budget.expired and self._rounds <= (
            self._budget.iterations or self._rounds
        )

    def _checked(self, rows: ArrayLike) -> Nodes:
        sets = np.asarray(rows)
        if sets.ndim != 2 or (sets.size and sets.dtype.kind not in "iu"):
            raise InputError(
                f"a method must give a list of sets of whole positions, not {rows!r:.80}"
            )
        if sets.shape[1] not in self.sizes:
            sizes = self.size if len(self.sizes) == 1 else f"from {self.sizes[0]} to {self.size}"
            raise InputError(
                f"the method gave a set of size {sets.shape[1]}; the size must be {sizes}"
            )
        ordered = np.sort(sets, axis=1)
        if (ordered[:, :1] < 0).any() or (ordered[:, -1:] >= len(self._is_allowed)).any():
            raise InputError(f"the method gave a position outside 0 to {len(self._is_allowed) - 1}")
        if not (is_allowed := self._is_allowed[sets]).all():
            raise InputError(
                f"the method chose position {sets[~is_allowed][0]}, which is no candidate"
            )
        if (repeats := ordered[:, 1:] == ordered[:, :-1]).any():
            raise InputError(
                f"the method gave a set that has position {ordered[:, 1:][repeats][0]} twice"
            )
        if len(self.fixed) == 0:
            return np.ascontiguousarray(sets, np.int32)
        is_fixed = np.isin(sets, self.fixed)
        if is_fixed.sum() < len(sets) * len(self.fixed):
            raise InputError(
                f"the method gave a set without all the fixed positions {self.fixed.tolist()}"
            )
        fixed = np.broadcast_to(self.fixed, (len(sets), len(self.fixed)))
        return np.hstack([fixed, sets[~is_fixed].reshape(len(sets), -1)], dtype=np.int32)

    def _keys(self, sets: Nodes) -> Reals:
        keys, allowed = np.full((len(sets), len(self._signs)), np.inf), np.ones(len(sets), np.bool_)
        if self._has_rules:
            allowed[:] = list(map(self._space.sized(sets.shape[1]).holds, sets))
        if allowed.any():
            keys[allowed] = self._objective.keys(sets[allowed])
            self._keep(sets[allowed], keys[allowed])
        self._budget.count(len(sets))
        return keys

    def _values(self, batches: list[Nodes]) -> Reals:
        self._calls_too_late += self._budget.expired and self._budget.evaluations > 0
        if self._calls_too_late > 1:
            raise _Ended
        values = np.concatenate(list(map(self._keys, batches))) * self._signs + 0.0
        return values if len(self._signs) > 1 else values[:, 0]

    def evaluate(self, rows: Any) -> Reals:
        """Return the value of each set, or a row of values if there are several goals.

        A set that breaks a bound or a requirement gets the worst infinity.
        """
        rows = rows if isinstance(rows, np.ndarray | list | tuple) else list(rows)
        if len(rows) == 0:
            return self._values([np.zeros((0, self.size), np.int32)])
        is_ragged = (
            not isinstance(rows, np.ndarray)
            and hasattr(rows[0], "__len__")
            and len(set(map(len, rows))) > 1
        )
        parts = [[row] for row in rows] if is_ragged else [rows]
        return self._values(list(map(self._checked, parts)))

    def swaps(self, chosen: ArrayLike) -> Reals:
        """Return values[i, v] with position v in place of chosen[i].

        It is the worst infinity where chosen[i] is fixed, or v is chosen or no candidate.
        """
        ordered, given = self._checked(np.asarray(chosen)[None])[0], np.asarray(chosen)
        others = np.setdiff1d(self.candidates, given)
        slots = np.flatnonzero(~np.isin(given, self.fixed))
        shape = (len(given), len(self._is_allowed), len(self._signs))
        values = np.broadcast_to(self._signs * np.inf, shape).copy()
        if len(slots) and len(others):
            sets = np.concatenate([with_each(ordered[ordered != given[i]], others) for i in slots])
            values[np.ix_(slots, others)] = self._values([sets]).reshape(
                len(slots), len(others), -1
            )
        return values if len(self._signs) > 1 else values[:, :, 0]


def run_own_method(
    space: Space, objective: Objective, signs: Sequence[float], keep: Keeper, budget: Budget
) -> None:
    """Run the caller's function. The objective must give true keys, and count nothing itself."""
    function, name, before = budget.method.function, budget.method.name, budget.evaluations
    assert function is not None
    try:
        with contextlib.suppress(_Ended):
            if function(Task(space, objective, signs, keep, budget)) is not None:
                warn(
                    f"what {name} returns is not used; the answer is the best set that it evaluated"
                )
    except KeyboardInterrupt:
        budget.interrupt()
    except (InputError, Raised, OutOfTime):
        raise
    except Exception as error:
        raise InputError(f"the method {name} raised {type(error).__name__}: {error}") from error
    if budget.evaluations == before and not budget.expired:
        raise InputError(f"the method {name} evaluated no set, so there is no answer")
