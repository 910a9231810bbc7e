"""Every attack of up to some size."""

import itertools
from collections.abc import Iterator

import numpy as np

from fastplace.arrays import Nodes


def all_attacks(
    targets: Nodes, most: int, batch_size: int, lane: int = 0, lanes: int = 1
) -> Iterator[Nodes]:
    """One lane's part of the attacks on 1 to `most` targets, in batches of one size, rising."""
    for size in range(1, most + 1):
        every = itertools.combinations(targets.tolist(), size)
        attacks = itertools.islice(every, lane, None, lanes)
        while batch := list(itertools.islice(attacks, batch_size)):
            yield np.array(batch, np.int32)
