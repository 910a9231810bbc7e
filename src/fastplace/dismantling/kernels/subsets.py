"""Dynamic programming over all sets of targets, one size after another.

The sets of one size are numbered in colexicographic order: the rising positions c_1, c_2, ... have
the number C(c_1, 1) + C(c_2, 2) + ...
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals, Stop
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.components import Arena, Components, label_components


class Layer(NamedTuple):
    """The sets of one size."""

    targets: Nodes
    price: Reals  # by position among the targets
    area_factor: float  # 1 if each set adds its heaviest component to the value, and else 0
    cap: float
    binomial: Integers  # [n, k]
    # By set of the size before: its least value, or infinity if it is not worth continuing.
    previous: Reals


@inlined
def _advance(positions: Integers) -> None:
    index = 0
    while index + 1 < len(positions) and positions[index] + 1 == positions[index + 1]:
        positions[index] = index
        index += 1
    positions[index] += 1


@inlined
def _least_value(layer: Layer, positions: Integers) -> float:
    """The least over each target of the set being the last to go."""
    number = 0
    for index in range(1, len(positions)):
        number += layer.binomial[positions[index], index]
    least = layer.previous[number] + layer.price[positions[0]]
    for index in range(1, len(positions)):
        number += layer.binomial[positions[index - 1], index]
        number -= layer.binomial[positions[index], index]
        least = min(least, layer.previous[number] + layer.price[positions[index]])
    return least


@kernel
def score_sets(
    arena: Arena,
    layer: Layer,
    positions: Integers,
    ceiling: float,
    values: Reals,
    attack: Nodes,
    found: Components,
    stop: Stop,
) -> tuple[float, int]:
    """Fill in the values of successive sets, from the one at `positions`.

    Return the least value below the ceiling among those that reach the cap, and its index or -1.
    """
    best = -1
    for index in range(len(values)):
        if stopped(stop):
            break
        value = _least_value(layer, positions)
        if value < ceiling:
            for slot in range(len(positions)):
                attack[slot] = layer.targets[positions[slot]]
            largest = 0.0
            for label in range(label_components(arena, attack, found)):
                largest = max(largest, found.total[label])
            value += layer.area_factor * largest
            if largest <= layer.cap and value < ceiling:
                ceiling, best = value, index
        values[index] = value if value < ceiling else np.inf
        _advance(positions)
    return ceiling, best
