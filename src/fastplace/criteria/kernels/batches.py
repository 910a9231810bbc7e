"""Lower bounds on the worst cases of many placements, from known attacks."""

import numpy as np

from fastplace.arrays import Distances, Nodes, Reals, Weights
from fastplace.compiler.jit import kernel
from fastplace.kernels.pool import Occupancy, Pool, occupy, vacate


@kernel
def most_lost(
    pool: Pool,
    at_stake: Weights,
    placements: Nodes,
    limits: Reals,
    occupancy: Occupancy,
    values: Reals,
) -> None:
    """The largest, over the attacks, of what is at stake less what is served.

    It stops once that is above the limit. Neighbours tend to fall to the same attack, so the last
    fatal one is tried first.
    """
    attack = 0
    for index in range(len(placements)):
        values[index] = -np.inf
        for _ in range(len(at_stake)):
            served = 0.0
            for node in placements[index]:
                served += occupy(pool, occupancy, pool.label[node, attack])
            for node in placements[index]:
                vacate(pool, occupancy, pool.label[node, attack])
            values[index] = max(values[index], at_stake[attack] - served)
            if values[index] > limits[index]:
                break
            attack = attack + 1 if attack + 1 < len(at_stake) else 0


@kernel
def farthest_witness(
    rows: Distances, quorum: int, placements: Nodes, limits: Reals, values: Reals
) -> None:
    """The largest delay of a served witness: a node with its distances under some attack."""
    witness = 0
    for index in range(len(placements)):
        values[index] = 0.0
        for _ in range(len(rows)):
            nearest, reached = np.inf, 0
            for node in placements[index]:
                nearest = min(nearest, rows[witness, node])
                reached += rows[witness, node] < np.inf
            if reached >= quorum:
                values[index] = max(values[index], nearest)
            if values[index] > limits[index]:
                break
            witness = witness + 1 if witness + 1 < len(rows) else 0
