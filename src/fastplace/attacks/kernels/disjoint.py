"""Choosing regions that share no node."""

from fastplace.arrays import Integers, Mask
from fastplace.compiler.jit import helper, kernel
from fastplace.kernels.basics import arcs
from fastplace.kernels.sparse import Sparse


@helper
def is_free(regions: Sparse, region: int, is_used: Mask) -> bool:
    for entry in arcs(regions, region):
        if is_used[regions.neighbour[entry]]:
            return False
    return True


@helper
def mark(regions: Sparse, region: int, is_used: Mask, value: bool) -> None:
    for entry in arcs(regions, region):
        is_used[regions.neighbour[entry]] = value


@kernel
def keep_disjoint(regions: Sparse, order: Integers, is_used: Mask) -> int:
    """Move to the front of `order` each region that meets none before it. Return their count."""
    count = 0
    for region in order:
        if is_free(regions, region, is_used):
            mark(regions, region, is_used, True)
            order[count] = region
            count += 1
    return count
