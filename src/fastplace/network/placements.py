"""Where a network may have controllers."""

import numpy as np

from fastplace.arrays import Array
from fastplace.network import Network


def sites(network: Network) -> tuple[Array, Array]:
    """Return a mask of the nodes that may host a controller, and the nodes that already do."""
    fixed = network.column("fixed")
    return network.column("candidate") | fixed, np.flatnonzero(fixed).astype(np.int32)
