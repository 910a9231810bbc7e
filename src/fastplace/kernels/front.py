"""Dominance among rows of keys. Less is better."""

import numpy as np

from fastplace.arrays import Mask, Reals
from fastplace.compiler.jit import kernel


@kernel
def limits_on_front(
    front: Reals, goals: int, keys: Reals, column: int, limits: Reals, ties: Mask
) -> None:
    """For each row, the least value in one column of the points that are no worse in the others.

    Columns after the goals break ties. `ties` is set where the row would win by them.
    """
    for row in range(len(keys)):
        limits[row] = np.inf
        ties[row] = True
        for point in range(len(front)):
            if front[point, column] > limits[row]:
                continue
            covers = equal = True
            for goal in range(goals):
                if goal == column:
                    continue
                if front[point, goal] > keys[row, goal]:
                    covers = False
                    break
                equal &= front[point, goal] == keys[row, goal]
            if not covers:
                continue
            wins = equal and keys.shape[1] > goals and keys[row, goals] < front[point, goals]
            ties[row] = wins and (front[point, column] < limits[row] or ties[row])
            limits[row] = front[point, column]
