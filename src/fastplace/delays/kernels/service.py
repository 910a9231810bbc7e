"""The delays and loads of many placements, from a matrix."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Nodes, Reals, Weights
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import is_preferred, unsigned

MAX_DELAY, MEAN_DELAY, MAX_LOAD, IMBALANCE = range(4)
FAR = 1e300  # a direct delay that is missing


class Prefixes(NamedTuple):
    """Row j is for the first j + 1 controllers, so a change in the last one costs O(n)."""

    delay: Distances
    slot: Integers
    load: Weights  # by slot


@inlined
def _extend(row: Distances, placement: Nodes, slot: int, prefixes: Prefixes, owners: bool) -> None:
    delay, before = prefixes.delay[slot], prefixes.delay[max(slot - 1, 0)]
    if slot == 0:
        for node in range(len(row)):
            delay[node] = row[node]
            prefixes.slot[0, node] = 0
        return
    for node in range(len(row)):
        delay[node] = row[node] if row[node] < before[node] else before[node]
    owner, earlier = prefixes.slot[slot], prefixes.slot[slot - 1]
    for node in range(len(row) if owners else 0):
        rival = earlier[node]
        wins = is_preferred(row[node], placement[slot], before[node], placement[unsigned(rival)])
        owner[node] = slot if wins else rival


@inlined
def _loads(weight: Weights, placement: Nodes, prefixes: Prefixes) -> tuple[float, float]:
    owner, load = prefixes.slot[len(placement) - 1], prefixes.load
    for slot in range(len(placement) - 1, -1, -1):
        load[slot] = 0.0
        owner[placement[slot]] = slot  # a controller serves its own node, whatever ties with it
    for node in range(len(weight)):
        load[unsigned(owner[node])] += weight[node]
    most, least = 0.0, np.inf
    for slot in range(len(placement)):
        most = max(most, load[slot])
        if owner[placement[slot]] == slot:  # a placement may repeat a controller
            least = min(least, load[slot])
    return most, least


@inlined
def _weighted_sum(delay: Distances, weight: Weights) -> float:
    """Four running sums hide the latency of an addition."""
    first = second = third = fourth = 0.0
    whole = len(delay) - len(delay) % 4
    for node in range(0, whole, 4):
        first += delay[node] * weight[node]
        second += delay[node + 1] * weight[node + 1]
        third += delay[node + 2] * weight[node + 2]
        fourth += delay[node + 3] * weight[node + 3]
    for node in range(whole, len(delay)):
        first += delay[node] * weight[node]
    return first + second + third + fourth


@kernel
def measure_service(
    matrix: Distances,
    weight: Weights,
    placements: Nodes,
    figure: int,
    prefixes: Prefixes,
    values: Reals,
) -> None:
    """Fill in one figure for each placement. For the mean delay it is the weighted sum."""
    size = placements.shape[1]
    for index in range(len(placements)):
        placement, shared = placements[index], 0
        while index and shared < size - 1 and placement[shared] == placements[index - 1, shared]:
            shared += 1
        for slot in range(shared, size):
            _extend(matrix[placement[slot]], placement, slot, prefixes, figure >= MAX_LOAD)
        delay = prefixes.delay[size - 1]
        if figure == MEAN_DELAY:
            values[index] = _weighted_sum(delay, weight)
        elif figure == MAX_DELAY:
            most = 0.0
            for node in range(len(delay)):
                if delay[node] > most and weight[node] > 0:
                    most = delay[node]
            values[index] = most
        else:
            most, least = _loads(weight, placement, prefixes)
            values[index] = most - least if figure == IMBALANCE else most
