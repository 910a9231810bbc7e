"""Delay statistics for batches of placements."""

from fastplace.arrays import Distances, Nodes
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import copy

AVG_SC, AVG_CC, MAX_SC, MAX_CC = range(4)


@inlined
def _sum_and_max(values: Distances) -> tuple[float, float]:
    """Four running sums hide the latency of an addition."""
    first = second = third = fourth = most = 0.0
    whole = len(values) - len(values) % 4
    for index in range(0, whole, 4):
        a, b, c, d = values[index], values[index + 1], values[index + 2], values[index + 3]
        first, second, third, fourth = first + a, second + b, third + c, fourth + d
        most = max(most, max(max(a, b), max(c, d)))
    for value in values[whole:]:
        first, most = first + value, max(most, value)
    return first + second + third + fourth, most


@kernel
def measure_delays(
    matrix: Distances, placements: Nodes, nearest: Distances, delays: Distances
) -> None:
    """Fill a row of the four statistics for each placement.

    nearest[j] keeps each node's distance to the first j + 1 controllers, so a placement that
    differs from the one before only at its end costs O(n).
    """
    size = placements.shape[1]
    for index in range(len(placements)):
        placement, shared = placements[index], 0
        while index and shared < size and placement[shared] == placements[index - 1, shared]:
            shared += 1
        for slot in range(shared, size):
            row, here = matrix[placement[slot]], nearest[slot]
            if slot == 0:
                copy(row, here)
                continue
            before = nearest[slot - 1]
            for node in range(len(row)):
                here[node] = row[node] if row[node] < before[node] else before[node]
        total, delays[index, MAX_SC] = _sum_and_max(nearest[size - 1])
        delays[index, AVG_SC] = total / max(len(matrix) - size, 1)
        total = most = 0.0
        for slot in range(size):
            for other in placement[:slot]:
                total += matrix[other, placement[slot]]
                most = max(most, matrix[other, placement[slot]])
        delays[index, AVG_CC] = total / max(size * (size - 1) // 2, 1)
        delays[index, MAX_CC] = most


@kernel
def least_above(matrix: Distances, threshold: float, ceiling: float) -> float:
    """The least entry that exceeds the threshold, or the ceiling if that is less."""
    least = ceiling
    for node in range(len(matrix)):
        for delay in matrix[node]:
            if (delay > threshold) & (delay < least):  # one branch, which is seldom taken
                least = delay
    return least
