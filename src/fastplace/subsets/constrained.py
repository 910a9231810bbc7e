"""A caller's objective under a caller's constraint."""

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.search.local import Objective
from fastplace.subsets.function import Function


def _joined(violation: Reals, goals: Reals) -> Reals:
    keys = np.hstack([np.maximum(violation, 0), goals])
    keys[(keys == np.inf).any(axis=1)] = np.inf
    return keys


class Constrained(Objective):
    """The first key is the violation, so that a search can cross sets that are not allowed."""

    is_constrained = True

    def __init__(self, function: Function, constraint: Function) -> None:
        self._function = function
        self._constraint = constraint
        self.first_key = _joined(constraint.first_key[None], function.first_key[None])[0]

    def keys(self, sets: Nodes) -> Reals:
        return _joined(self._constraint.keys(sets), self._function.keys(sets))

    def takes(self, partial: Nodes) -> bool:
        return self._constraint.takes(partial) and self._function.takes(partial)

    def partial_keys(self, sets: Nodes) -> Reals:
        return _joined(self._constraint.partial_keys(sets), self._function.partial_keys(sets))


class Allowed(Objective):
    """The goals alone, which are infinite where the constraint is broken, as a front needs them."""

    def __init__(self, constrained: Constrained) -> None:
        self._constrained = constrained

    def keys(self, sets: Nodes) -> Reals:
        keys = self._constrained.keys(sets)
        return np.where(keys[:, :1] > 0, np.inf, keys[:, 1:])
