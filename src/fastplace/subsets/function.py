"""A caller's function as an objective: compiled, plain, or one that scores a batch."""

import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
from numba.extending import is_jitted

from fastplace.arrays import NEVER_STOP, Nodes, Reals, Stop
from fastplace.compiler import clock
from fastplace.errors import InputError, Raised
from fastplace.kernels.annealing import Moves, Walk
from fastplace.search.annealing import Stepper, in_batches
from fastplace.search.budget import Budget
from fastplace.search.local import Objective, with_each
from fastplace.subsets.loops import anneal_steps, score_rows
from fastplace.subsets.memo import Memo

_BATCH_WIDTH = 48


def is_compiled(function: Any) -> bool:
    return is_jitted(function) and not function.targetoptions.get("forceobj")


def is_threadsafe(function: Any) -> bool:
    """Numba's own threads must not be started from several of ours."""
    return is_compiled(function) and not function.targetoptions.get("parallel")


class Function(Objective):
    """Keys are the values times their signs. Sets that time leaves unscored count as forbidden."""

    def __init__(
        self,
        function: Callable[..., Any],
        data: Any,
        maximize: bool | Sequence[bool],
        budget: Budget,
        *,
        name: str = "the objective",
        batch: bool = False,
        swap: Callable[..., Any] | None = None,
    ) -> None:
        for what, each in ((name, function), ("swap", swap or function)):
            if not callable(each):
                raise InputError(f"{what} must be a function, not {type(each).__name__}")
        self._function = function
        self._exchange = swap
        self._data = () if data is None else (data,)
        self._maximize = maximize
        self._budget = budget
        self._name = name
        self._batch = batch
        self._lock = threading.Lock()
        self._in_loop = False  # whether the compiled loops can call it
        self.signs = self.first_key = np.zeros(0)
        self._latest = b"", self.first_key
        self.is_tuple = False
        self.evaluations = 0
        self._memo = Memo()
        self._padding = np.zeros(0, np.int64)

    def watch(self, budget: Budget) -> None:
        """From now on, stop with this budget, and count in it."""
        self._budget = budget

    def _count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations
        self._budget.count(evaluations)

    def _guarded(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            raise Raised(error) from None

    def _numbers(self, returned: Any, shape: tuple[int, ...] | None) -> Reals:
        values = None
        try:
            with suppress(TypeError, ValueError):
                if returned is not None and np.asarray(returned).dtype.kind in "biufO":
                    values = np.array(returned, float)
        except OverflowError:
            raise InputError(
                f"{self._name} returned a number beyond 1e308; scale it, or return its logarithm"
            ) from None
        if values is None or values.size == 0 or values.ndim > 1 + self._batch:
            raise InputError(
                f"{self._name} must return a number or a tuple of numbers, not {returned!r:.80}"
            )
        if shape is not None and values.shape != shape:
            raise InputError(
                f"{self._name} returned values of shape {values.shape}, where {shape} is needed"
            )
        return values

    def prepare(self, first: Nodes) -> None:
        """Call the function once, which compiles it and shows how many goals it has."""
        argument = first.astype(np.int64)[None] if self._batch else first.astype(np.int64)
        with clock.paused() if is_compiled(self._function) else nullcontext():
            returned = self._guarded(self._function, argument, *self._data)
        values = self._numbers(returned, None)
        if self._batch and values.shape[:1] != (1,):
            raise InputError(
                f"a batch needs a value for each of its rows, not the shape {values.shape}"
            )
        self._count(1)
        self.is_tuple = values.ndim > self._batch
        if np.ndim(self._maximize) and np.shape(self._maximize) != (values.size,):
            raise InputError(
                f"maximize must be True, False, or one of those for each of {values.size} goals"
            )
        self.signs = np.where(np.broadcast_to(self._maximize, values.size), -1.0, 1.0)
        self.first_key = self._to_keys(values.reshape(1, -1), first[None])[0]
        self._memo.keys(first[None], lambda _: self.first_key[None], is_timed=False)
        self._padding = first.astype(np.int64)
        plain_result = isinstance(returned, int | float | tuple)
        self._in_loop = is_compiled(self._function) and plain_result and not self._batch
        if self._in_loop:
            with clock.paused():
                self.keys(first[None][:0])

    def _refuse_nan(self, chosen: Nodes) -> InputError:
        return InputError(
            f"{self._name} is nan for the positions {np.sort(chosen).tolist()}; "
            "to forbid a set, return the worst infinity"
        )

    def _to_keys(self, values: Reals, sets: Nodes) -> Reals:
        keys = values * self.signs
        if not np.isfinite(keys).all():
            for row in np.flatnonzero(np.isnan(keys).any(axis=1))[:1]:
                raise self._refuse_nan(sets[row])
            keys[(keys == np.inf).any(axis=1)] = np.inf
        return keys

    def value_of(self, key: Sequence[float] | Reals) -> Any:
        values = (np.array(key) * self.signs + 0.0).tolist()
        return tuple(values) if self.is_tuple else values[0]

    def _each(self, score: Callable[[int], Any], values: Reals, stop: Stop) -> int:
        shape = (len(self.signs),) if self.is_tuple else ()
        for index in range(len(values)):
            if stop[0]:
                return index
            try:
                returned = score(index)
            except KeyboardInterrupt:
                self._budget.interrupt()
                return index
            plain = type(returned) is float and not self.is_tuple
            values[index] = returned if plain else self._numbers(returned, shape)
        return len(values)

    def _values(self, rows: Nodes, size: int, stop: Stop) -> Reals:
        """The values for the first `size` items of each row, which the function may change."""
        values = np.tile(self.signs * np.inf, (len(rows), 1))
        if self._batch:
            count = 0 if stop[0] else len(rows)
            if count:
                sets = np.ascontiguousarray(rows[:, :size])
                returned = self._guarded(self._function, sets, *self._data)
                shape = values.shape if self.is_tuple else values.shape[:1]
                values = self._numbers(returned, shape).reshape(values.shape)
        elif self._in_loop:
            count = self._guarded(score_rows, self._function, self._data, rows, size, values, stop)
        else:
            count = self._each(
                lambda i: self._guarded(self._function, rows[i, :size], *self._data), values, stop
            )
        self._count(count)
        return values

    def _scored(self, sets: Nodes, stop: Stop) -> Reals:
        rows = np.array(sets, np.int64, order="C")
        return self._to_keys(self._values(rows, sets.shape[1], stop), sets)

    def keys(self, sets: Nodes) -> Reals:
        return self._memo.keys(sets, lambda new: self._scored(new, self._budget.stop))

    def again(self, chosen: Nodes) -> Reals:
        """Score a set anew, even when time is up."""
        return self._scored(chosen[None], NEVER_STOP)[0]

    def partial_keys(self, sets: Nodes) -> Reals:
        """Valid positions follow each set in memory, as compiled code may count on a full one."""

        def score(new: Nodes) -> Reals:
            padding = np.broadcast_to(self._padding, (len(new), len(self._padding)))
            rows = np.ascontiguousarray(np.hstack([new, padding]))  # another layout compiles again
            keys = self._values(rows, new.shape[1], self._budget.stop) * self.signs
            return np.where(np.isfinite(keys).all(axis=1, keepdims=True), keys, np.inf)

        return self._memo.keys(sets, score, is_timed=False)

    def takes(self, partial: Nodes) -> bool:
        """A function that was written for one size may fail on another, which is no error."""
        try:
            return bool(np.isfinite(self.partial_keys(partial[None])).all())
        except (Raised, InputError):
            return False

    def check_swap(self, chosen: Nodes, slot: int, item: int) -> None:
        """A swap that disagrees with the objective would mislead the search in silence."""
        if self._exchange is None:
            return
        changed = chosen.copy()
        changed[slot] = item
        before, after = self.keys(np.array([chosen, changed]))
        if not np.isfinite([before, after]).all():
            return
        with clock.paused() if is_compiled(self._exchange) else nullcontext():
            stated = self._swapped(chosen, self.value_of(before), slot, item)
        keys = self._numbers(stated, None) * self.signs
        if not np.allclose(keys, after, rtol=1e-5, atol=1e-6 * np.abs(before).max()):
            raise InputError(
                f"swap gives {stated} for the positions {changed.tolist()}, but {self._name} gives "
                f"{self.value_of(after)}; it must return the whole value after the exchange"
            )

    def _swapped(self, chosen: Nodes, value: Any, slot: int, item: int) -> Any:
        assert self._exchange is not None
        return self._guarded(
            self._exchange, chosen.astype(np.int64), value, slot, item, *self._data
        )

    def swap_keys(self, chosen: Nodes, slot: int, nodes: Nodes) -> Reals:
        if (
            self._exchange is None
            or (self._in_loop and len(nodes) > 1)
            or not np.isfinite(key := self._key_of(chosen)).all()
        ):
            return super().swap_keys(chosen, slot, nodes)
        value = self.value_of(key)
        values = np.tile(self.signs * np.inf, (len(nodes), 1))
        stop = self._budget.stop
        self._count(
            self._each(lambda i: self._swapped(chosen, value, slot, int(nodes[i])), values, stop)
        )
        return self._to_keys(values, with_each(np.delete(chosen, slot), nodes))

    def _key_of(self, chosen: Nodes) -> Reals:
        """That of the current set of a search, which asks for the same one again and again."""
        name, key = self._latest
        if name != chosen.tobytes():
            key = self.keys(chosen[None])[0]
            self._latest = chosen.tobytes(), key
        return key

    def stepper(
        self, constraint: "Function | None" = None, whole: Objective | None = None
    ) -> Stepper:
        """Compiled steps where every function allows. `whole` has the keys with the constraint."""
        parts = [self, constraint] if constraint else [self]
        in_python = in_batches(whole or self, _BATCH_WIDTH if self._batch else 1)
        if not all(each._in_loop for each in parts):
            return in_python
        if self._exchange and not is_compiled(self._exchange):
            return in_python
        functions = self._function, self._exchange, constraint and constraint._function

        def advance(moves: Moves, walk: Walk, steps: int, budget: Budget) -> None:
            is_slow = self._memo.is_on and not (self._exchange or budget.repeatable)
            if steps and is_slow:
                return in_python(moves, walk, steps, budget)
            with clock.paused() if steps == 0 else nullcontext():
                count, faulty = self._guarded(
                    anneal_steps,
                    *functions,
                    self._data,
                    self.signs,
                    moves,
                    walk,
                    steps,
                    budget.stop,
                )
            self._count(count)
            if faulty is not None:
                for each in parts:
                    each.again(faulty)  # it names the function that is at fault
                raise self._refuse_nan(faulty)

        return advance
