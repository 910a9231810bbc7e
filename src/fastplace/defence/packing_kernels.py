"""A game on disjoint regions, whose loss is forced on every placement.

A region behind s nodes that holds j controllers is lost for s + j deletions. The attacker goes
through the regions in one order, and the defender fills each only after seeing the earlier choices.
That favours the defender, so no placement loses less than the value of this game.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Reals, Rng, Stop, Weights
from fastplace.attacks.kernels.disjoint import is_free, mark
from fastplace.compiler.jit import helper, kernel, stopped
from fastplace.kernels.basics import below, copy, fill, tolerance
from fastplace.kernels.sparse import Sparse

_REFILLS = 150  # regions that are tried in the room which a move leaves


class RegionPool(NamedTuple):
    """Regions by rising yield, which is their weight for each node of their separator."""

    members: Sparse
    weight: Weights
    width: Integers
    is_guarded: Mask  # whether a controller in it may be out of the attacker's reach
    lightest: float  # of the targets


class Packing(NamedTuple):
    """A family of disjoint regions, a trial one, and the tables of the game."""

    family: Integers
    trial: Integers
    is_used: Mask
    loss: Reals  # [2, controllers left, deletions left]


@helper
def _forced_loss(pool: RegionPool, family: Integers, loss: Reals) -> float:
    """The value of the game on a rising family, beyond the deletions themselves."""
    now, controllers, deletions = 0, loss.shape[1], loss.shape[2]
    for left in range(controllers):
        fill(loss[now, left], 0.0)
    for region in family:  # from the last that is played to the first
        later, now = loss[now], 1 - now
        for left in range(controllers):
            for spare in range(deletions):
                least = np.inf
                for held in range(left + 1):
                    spared, cost = later[left - held, spare], pool.width[region] + held
                    if cost > spare or (held and pool.is_guarded[region]):
                        least = min(least, spared)
                        break
                    gain = pool.weight[region] - held * pool.lightest
                    least = min(least, max(spared, gain + later[left - held, spare - cost]))
                loss[now, left, spare] = least
    return loss[now, controllers - 1, deletions - 1]


@helper
def _add(pool: RegionPool, packing: Packing, region: int, count: int) -> int:
    """Put a region into the rising trial family, if there is room. Return the family's size."""
    if count == len(packing.trial) or not is_free(pool.members, region, packing.is_used):
        return count
    mark(pool.members, region, packing.is_used, True)
    place = count
    while place and packing.trial[place - 1] > region:
        packing.trial[place] = packing.trial[place - 1]
        place -= 1
    packing.trial[place] = region
    return count + 1


@kernel
def pack_regions(
    pool: RegionPool, packing: Packing, count: int, level: float, steps: int, rng: Rng, stop: Stop
) -> float:
    """Anneal a family of `count` regions whose yields are near a level. Return the largest loss.

    A move puts one region in, keeps those that still fit, and fills the room that is left.
    """
    first = len(pool.weight) - 1
    while first and pool.weight[first - 1] >= 0.6 * level * pool.width[first - 1]:
        first -= 1
    best, score, choices = 0.0, 0.0, len(pool.weight) - first
    for step in range(steps):
        size = _add(pool, packing, first + below(rng, choices), 0) if step else 0
        for index in range(count - 1, -1, -1):
            size = _add(pool, packing, packing.family[index], size)
        for _ in range(_REFILLS if step else 0):
            size = _add(pool, packing, first + below(rng, choices), size)
        loss = trial_score = _forced_loss(pool, packing.trial[:size], packing.loss)
        for region in packing.trial[:size]:
            mark(pool.members, region, packing.is_used, False)
            trial_score += 0.02 * min(pool.weight[region] / pool.width[region], 1.5 * level)
        best = max(best, loss)
        if score - trial_score <= tolerance(rng, 0.05 * level * (1 - step / steps)):
            copy(packing.trial[:size], packing.family)
            count, score = size, trial_score
        if stopped(stop):
            break
    return best
