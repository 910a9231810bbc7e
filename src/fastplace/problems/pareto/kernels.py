"""The filters that keep dominated placements from being attacked."""

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals, Weights
from fastplace.compiler.jit import kernel
from fastplace.kernels.pool import Occupancy, Pool, occupy, vacate


@kernel
def value_to_beat(front: Reals, delays: Distances, values: Weights) -> None:
    """For each row of three delays, find the best value on the front at no greater delays.

    The front's rows are (value, delays...), by falling value.
    """
    for index in range(len(delays)):
        values[index] = -np.inf
        first, second, third = delays[index, 0], delays[index, 1], delays[index, 2]
        for point in range(len(front)):
            if (
                (front[point, 1] <= first)
                & (front[point, 2] <= second)
                & (front[point, 3] <= third)
            ):
                values[index] = front[point, 0]
                break


@kernel
def stays_above(
    pool: Pool, placements: Nodes, floors: Weights, occupancy: Occupancy, above: Mask
) -> None:
    """Flag the placements that stay above their floors under every attack.

    Neighbours in a listing tend to fall to the same attack, so the last fatal one is tried first.
    """
    attack = 0
    for index in range(len(placements)):
        above[index] = True
        for _ in range(len(pool.odds)):
            value = 0.0
            for node in placements[index]:
                value += occupy(pool, occupancy, pool.label[node, attack])
            for node in placements[index]:
                vacate(pool, occupancy, pool.label[node, attack])
            if value <= floors[index]:
                above[index] = False
                break
            attack = attack + 1 if attack + 1 < len(pool.odds) else 0
