"""What arrays hold. Any of them may have further axes, for a batch."""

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

NEVER_STOP: Stop = np.zeros(1, np.uint8)
NO_NODES: Nodes = np.zeros(0, np.int32)
