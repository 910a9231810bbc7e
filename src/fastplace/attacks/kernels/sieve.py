"""A bound on the loss from any attack that cuts off a given region.

Such an attack has the region's separator and some further nodes. It loses what the separator does
alone, what the further nodes do alone, and regions that need some of each. Those are shared among
the further nodes that they lack.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Stop, Weights
from fastplace.attacks.kernels.regions import Regions, holds
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.basics import arcs, fill, offer, total_of
from fastplace.kernels.sparse import Sparse


class Shares(NamedTuple):
    taken: Mask  # by node: whether it is in the separator
    share: Weights  # by node
    touched: Nodes
    top: Weights  # one for each further node
    seen: Integers  # by region: the last one whose bound counted it


def new_shares(regions: Regions, further: int) -> Shares:
    size = len(regions.hosts)
    return Shares(
        taken=np.zeros(size, np.bool_),
        share=np.zeros(size),
        touched=np.empty(size, np.int32),
        top=np.zeros(further),
        seen=np.full(len(regions.weight), -1, np.int32),
    )


@inlined
def _lacking(regions: Regions, other: int, separator: Nodes, shares: Shares) -> int:
    """Return how many further nodes cut the other region off, or -1 if none can."""
    lacking = 0
    for node in regions.separator[other]:
        lacking += node >= 0 and not shares.taken[node]
    if lacking > len(shares.top):
        return -1
    for node in separator:
        if holds(regions, other, node):
            return -1
    return lacking


@inlined
def _share_out(regions: Regions, other: int, lacking: int, shares: Shares, count: int) -> int:
    for node in regions.separator[other]:
        if node >= 0 and not shares.taken[node]:
            if shares.share[node] == 0:
                shares.touched[count] = node
                count += 1
            shares.share[node] += regions.weight[other] / lacking
    return count


@kernel
def bound_losses(
    regions: Regions,
    bordering: Sparse,
    tested: Integers,
    width: int,
    shares: Shares,
    losses: Weights,
    stop: Stop,
) -> None:
    """Bound the weight of the lost regions that border on each tested region's separator.

    The separators have `width` nodes. Only the regions listed in `bordering` can be lost.
    """
    for index in range(len(tested)):
        if stopped(stop):
            return
        region = tested[index]
        separator = regions.separator[region, :width]
        for node in separator:
            shares.taken[node] = True
        loss = 0.0
        count = 0
        for node in separator:
            for entry in arcs(bordering, node):
                other = bordering.neighbour[entry]
                if shares.seen[other] == region or regions.weight[other] == 0:
                    continue
                shares.seen[other] = region
                lacking = _lacking(regions, other, separator, shares)
                if lacking == 0:
                    loss += regions.weight[other]
                elif lacking > 0:
                    count = _share_out(regions, other, lacking, shares, count)
        fill(shares.top, 0.0)
        for node in shares.touched[:count]:
            offer(shares.top, shares.share[node])
            shares.share[node] = 0.0
        for node in separator:
            shares.taken[node] = False
        losses[index] = loss + total_of(shares.top)
