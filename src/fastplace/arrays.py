"""What arrays hold, and their JSON values. Any array may have further axes, for a batch."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Nodes: TypeAlias = NDArray[np.integer[Any]]  # node indices: a placement, an attack, a queue
Integers: TypeAlias = NDArray[np.integer[Any]]  # other indices, labels, levels and counts
Mask: TypeAlias = NDArray[np.bool_]
Bits: TypeAlias = NDArray[np.uint64]  # a mask, packed into words
Weights: TypeAlias = NDArray[np.float64]  # of nodes, and the values that they add up to
Distances: TypeAlias = NDArray[np.float64]  # lengths and delays
Reals: TypeAlias = NDArray[np.float64]  # costs, scores and coordinates
Rng: TypeAlias = NDArray[np.uint64]  # the state of a kernel's random numbers
Stop: TypeAlias = NDArray[np.uint8]  # a flag that another thread sets
Array: TypeAlias = NDArray[Any]  # where the content does not matter

TIE = 1e-9  # relative: controllers whose delays differ by less are equally near

NEVER_STOP: Stop = np.zeros(1, np.uint8)
NO_NODES: Nodes = np.zeros(0, np.int32)


def weighted_sum(weight: Array, values: Array) -> Any:
    """Along the first axis. `@` would leave the threads of BLAS spinning on the cores we need."""
    return np.einsum("i,i...->...", weight, values)


def nullable(array: Array | None) -> Any:
    """Return an array as JSON lists, with null for NaN."""
    if array is None:
        return None
    if array.dtype.kind == "f" and np.isnan(array).any():
        return np.where(np.isnan(array), None, array.astype(object)).tolist()  # type: ignore[call-overload]
    return array.tolist()


def number(value: Any) -> Any:
    """Return a value as a Python number: an int where it is whole, None where it is not finite."""
    if value is None or not math.isfinite(value):
        return None
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)


def numbers(values: Array) -> list[Any]:
    """`number` for a whole array."""
    cells = values.astype(object)
    is_whole = (np.floor(values) == values) & (np.abs(values) < 2**53)
    cells[is_whole] = values[is_whole].astype(np.int64)
    cells[~np.isfinite(values)] = None
    return cells.tolist()
