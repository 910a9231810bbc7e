"""The compiled loops around a caller's function. Each is compiled anew for each such function."""

from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

from fastplace.arrays import Nodes, Reals, Stop
from fastplace.compiler.jit import stopped
from fastplace.kernels.annealing import (
    CURRENT,
    DROP,
    SIZE,
    Moves,
    Walk,
    draw_growth,
    judge,
    propose,
    write_trial,
)


@intrinsic
def _store(_context: Any, value: Any, row: Any) -> Any:
    """Write a number, or each of a tuple of numbers, into a row."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given, target = arguments
        data = context.make_array(row)(context, builder, target).data
        parts = [(given, value)]
        if isinstance(value, types.BaseTuple):
            parts = [(builder.extract_value(given, i), kind) for i, kind in enumerate(value)]
        for index, (part, kind) in enumerate(parts):
            place = builder.gep(data, [context.get_constant(types.intp, index)])
            builder.store(context.cast(builder, part, kind, types.float64), place)
        return context.get_dummy_value()

    return types.none(value, row), generate


@njit(nogil=True)
def score_rows(function: Any, data: Any, sets: Nodes, size: int, values: Reals, stop: Stop) -> int:
    """Score the first `size` items of each row. Return how many were, before the flag was set."""
    for index in range(len(sets)):
        if index and stopped(stop):
            return index
        _store(function(sets[index][:size], *data), values[index])
    return len(sets)


@njit(inline="always")
def _to_keys(row: Reals, signs: Reals) -> bool:
    """Turn values into keys. Return False for a NaN."""
    forbidden = False
    for goal in range(len(row)):
        row[goal] *= signs[goal]
        if np.isnan(row[goal]):
            return False
        forbidden |= row[goal] == np.inf
    for goal in range(len(row) if forbidden else 0):
        row[goal] = np.inf
    return True


@njit(nogil=True)
def anneal_steps(
    function: Any,
    swap: Any,
    constraint: Any,
    data: Any,
    signs: Reals,
    moves: Moves,
    walk: Walk,
    steps: int,
    stop: Stop,
) -> tuple[int, Nodes | None]:
    """Return how many sets were scored, and one whose value is a NaN if there is one."""
    trial = walk.chosen.copy()
    keys = np.empty(walk.keys.shape[1])
    goals = keys[len(keys) - len(signs) :]
    value = function(trial[: walk.counts[SIZE]], *data)
    count = 1
    for _ in range(steps):
        if stopped(stop):
            break
        slot, item = propose(moves, walk, draw_growth(moves, walk), True)
        if slot < 0:
            continue
        size = walk.counts[SIZE]
        if swap is None:  # then Numba prunes the other branches
            changed = function(trial[: write_trial(walk, slot, item, trial)], *data)
        elif item != DROP and slot < size and np.isfinite(walk.keys[CURRENT, 0]):
            changed = swap(walk.chosen[:size], value, slot, item, *data)
        else:
            changed = function(trial[: write_trial(walk, slot, item, trial)], *data)
        count += 1
        _store(changed, goals)
        is_number = _to_keys(goals, signs)
        if constraint is not None:
            _store(constraint(trial[: write_trial(walk, slot, item, trial)], *data), keys)
            is_number &= not np.isnan(keys[0])
            keys[0] = max(keys[0], 0.0)
            if keys[0] == np.inf or goals[0] == np.inf:
                keys[:] = np.inf
        if not is_number:
            return count, trial[: write_trial(walk, slot, item, trial)]
        if judge(moves, walk, slot, item, keys):
            value = changed
    return count, None
