"""Coverage within the delay bound, under attack."""

import numpy as np

from fastplace.arrays import Bits, Nodes, Reals
from fastplace.compiler.jit import kernel
from fastplace.kernels.basics import ZERO, popcount


@kernel
def least_covered(reach: Bits, placements: Nodes, counts: Reals) -> None:
    """Count the nodes that each placement covers under its worst attack.

    reach[attack, v] is the bitset of the nodes that a controller at v covers after the attack.
    """
    for index in range(len(placements)):
        least = np.inf
        for attack in range(len(reach)):
            covered = 0
            for word in range(reach.shape[2]):
                union = ZERO
                for node in placements[index]:
                    union |= reach[attack, node, word]
                covered += popcount(union)
            least = min(least, covered)
        counts[index] = least
