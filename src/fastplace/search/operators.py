"""A caller's DEAP operators, on lists of positions and with random numbers of their own."""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from deap import base

from fastplace.arrays import Integers, Nodes, Reals
from fastplace.errors import InputError
from fastplace.options.methods import Genetic, name_of
from fastplace.search.local import Scored

_lock = threading.Lock()  # DEAP's operators draw from the global generators


@cache
def _fitness_type(count: int) -> type:
    return type("Fitness", (base.Fitness,), {"weights": (1.0,) * count})


class _Individual(list[int]):
    """A set as DEAP's operators know it."""

    fitness: Any = None
    place = 0  # in its generation


def _merits(keys: Reals) -> Reals:
    """More is better, and the first is above 0. A maximised value that is so stays as it is."""
    worst = np.where(np.isfinite(keys), keys, -np.inf).max(axis=0).clip(-1e300)
    merits = -np.minimum(keys, worst)
    if merits[:, 0].min() <= 0:
        merits[:, 0] += worst[0] + (np.ptp(merits[:, 0]) or 1) / len(keys)
    merits[~np.isfinite(keys[:, 0]), 0] *= 1e-9
    return merits


def positions_among(items: Sequence[Any], count: int) -> Nodes:
    """The items that are positions. An operator for real numbers gives some that need rounding."""
    try:
        numbers = np.array(items, float).round().ravel()
    except (TypeError, ValueError):
        raise InputError(f"an operator must return lists of positions, not {items!r:.80}") from None
    return numbers[(numbers >= 0) & (numbers < count)].astype(np.int32)


class Operators:
    """Calls them, and leaves the caller's random numbers as they were."""

    def __init__(self, tuning: Genetic, generator: np.random.Generator) -> None:
        self._tuning = tuning
        self._generator = generator

    @contextmanager
    def _seeded(self) -> Iterator[None]:
        with _lock:
            states = random.getstate(), np.random.get_state()
            random.seed(seed := int(self._generator.integers(2**32)))
            np.random.seed(seed)
            try:
                yield
            finally:
                random.setstate(states[0])
                np.random.set_state(states[1])

    def _call(self, role: str, *arguments: Any) -> Any:
        operator = self._tuning.operator(role)
        assert operator is not None
        try:
            with self._seeded():
                return operator(*arguments)
        except Exception as error:
            fault = f"{type(error).__name__}: {error}"
            raise InputError(f"{role} ({name_of(operator)}) raised {fault}") from error

    def select(self, generation: Sequence[Scored], count: int) -> Integers:
        """Return the places of the parents."""
        individuals = [_Individual(each.nodes.tolist()) for each in generation]
        merits = _merits(np.array([each.key for each in generation]))
        for place, (individual, row) in enumerate(zip(individuals, merits.tolist(), strict=True)):
            individual.fitness = _fitness_type(len(row))(tuple(row))
            individual.place = place
        chosen = self._call("select", individuals, count)
        if not (
            isinstance(chosen, Sequence)
            and chosen
            and all(isinstance(e, _Individual) for e in chosen)
        ):
            raise InputError(f"select must return some of the individuals, not {chosen!r:.80}")
        return np.resize([each.place for each in chosen], count)

    def vary(self, role: str, parents: Sequence[Nodes]) -> Sequence[Sequence[Any]]:
        """Mate two parents, or mutate one."""
        children = self._call(role, *(_Individual(each.tolist()) for each in parents))
        is_tuple = isinstance(children, tuple | list) and len(children) == len(parents)
        if not (is_tuple and all(isinstance(each, list | tuple | np.ndarray) for each in children)):
            raise InputError(
                f"{role} must return a tuple of {len(parents)}, each a list, not {children!r:.80}"
            )
        return children
