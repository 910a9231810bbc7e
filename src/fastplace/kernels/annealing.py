"""The steps of annealing over sets, for a loop that brings the objective.

The temperature is steered so that a given share of the worsening moves is taken, which needs no
scale. Half of the swaps come from a memory of near misses in each slot, since on a cold landscape
few other moves have a chance.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Mask, Nodes, Reals, Rng
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import below, has_bit, uniform, wide

SIZE, BEST_SIZE, FIRST_FREE_GOAL = range(3)  # entries of Walk.counts
CURRENT, BEST, TEMPERATURE = range(3)  # rows of Walk.keys
RATE, DECAY = range(2)  # entries of Walk.cooling
DROP = -1  # in place of the item of a move
_TRIES = 40
_RECALLED, _RESIZED = 0.6, 0.2  # shares of the moves
_NEAR_MISS = 7.0  # in temperatures
_STEERING = 0.05


class Moves(NamedTuple):
    """A move puts an item in a slot. The slot after the last adds it."""

    choices: Nodes
    fixed: int  # how many slots never change
    sizes: Mask  # by size: whether it is allowed
    resizes: bool
    rows: Bits
    grows: Mask  # by row: whether its demand rises with the size
    compatible: Bits


class Walk(NamedTuple):
    chosen: Nodes
    best: Nodes
    held: Mask  # by item
    surplus: Integers  # by row
    memory: Nodes  # by slot: items that nearly took it
    keys: Reals
    counts: Integers
    cooling: Reals
    rng: Rng


@inlined
def _change(moves: Moves, walk: Walk, row: int, slot: int, item: int) -> int:
    """What a move adds to the surplus of a row."""
    change = 0
    if item != DROP:
        change += wide(has_bit(moves.rows[row], item)) - wide(moves.grows[row])
    if slot < walk.counts[SIZE]:
        change -= wide(has_bit(moves.rows[row], walk.chosen[slot])) - wide(moves.grows[row])
    return change


@inlined
def _is_legal(moves: Moves, walk: Walk, slot: int, item: int) -> bool:
    if item != DROP and walk.held[item]:
        return False
    for row in range(len(walk.surplus)):
        if walk.surplus[row] < 1 and walk.surplus[row] + _change(moves, walk, row, slot, item) < 0:
            return False
    if item != DROP and len(moves.compatible):
        for other in range(walk.counts[SIZE]):
            if other != slot and not has_bit(moves.compatible[item], walk.chosen[other]):
                return False
    return True


@inlined
def draw_growth(moves: Moves, walk: Walk) -> int:
    """By how much the next move changes the size."""
    if not moves.resizes or uniform(walk.rng) > _RESIZED:
        return 0
    growth = 2 * below(walk.rng, 2) - 1
    size = walk.counts[SIZE] + growth
    return growth if size >= moves.fixed and moves.sizes[size] else 0


@inlined
def propose(moves: Moves, walk: Walk, growth: int) -> tuple[int, int]:
    """Return a slot and an item. The slot is negative if no legal move turned up."""
    size = walk.counts[SIZE]
    for _ in range(_TRIES if size > moves.fixed or growth > 0 else 0):
        draw = uniform(walk.rng) * max(size - moves.fixed, 1)  # its fraction is a second draw
        slot = size if growth > 0 else moves.fixed + int(draw)
        draw -= int(draw)
        if growth < 0:
            item = DROP
        elif draw < _RECALLED:
            item = wide(walk.memory[slot, int(draw * (walk.memory.shape[1] / (_RECALLED + 1e-12)))])
        else:
            item = wide(
                moves.choices[
                    int((draw - _RECALLED) * (len(moves.choices) / (1 - _RECALLED + 1e-12)))
                ]
            )
        if _is_legal(moves, walk, slot, item):
            return slot, item
    return -1, DROP


@inlined
def write_trial(walk: Walk, slot: int, item: int, trial: Nodes) -> int:
    """Write the set that a move would give, and return its size."""
    size = walk.counts[SIZE]
    for index in range(size):
        trial[index] = walk.chosen[index]
    if item == DROP:
        trial[slot] = trial[size - 1]
        return size - 1
    trial[slot] = item
    return max(size, slot + 1)


@inlined
def _first_difference(keys: Reals, others: Reals) -> int:
    for goal in range(len(keys) - 1):
        if keys[goal] != others[goal]:
            return goal
    return len(keys) - 1


@inlined
def _remember(walk: Walk, slot: int, item: int) -> None:
    for each in walk.memory[slot]:
        if each == item:
            return
    walk.memory[slot, below(walk.rng, walk.memory.shape[1])] = item


@inlined
def _accepts(walk: Walk, slot: int, item: int, keys: Reals) -> bool:
    goal = _first_difference(keys, walk.keys[CURRENT])
    if keys[goal] <= walk.keys[CURRENT, goal]:
        return True
    loss = keys[goal] - walk.keys[CURRENT, goal]
    if loss == np.inf or goal < walk.counts[FIRST_FREE_GOAL]:
        return False
    temperature = walk.keys[TEMPERATURE, goal]
    if not 0 < temperature < np.inf:
        temperature = loss / 4
    accepted = False
    if loss < _NEAR_MISS * temperature and item != DROP:
        _remember(walk, slot, item)
    if loss < 20 * temperature:
        accepted = uniform(walk.rng) < np.exp(-loss / temperature)
    walk.keys[TEMPERATURE, goal] = temperature * (1 + _STEERING * (walk.cooling[RATE] - accepted))
    return accepted


@inlined
def judge(moves: Moves, walk: Walk, slot: int, item: int, keys: Reals) -> bool:
    """Make a move or not, given the keys that it leads to. Less is better."""
    walk.cooling[RATE] *= walk.cooling[DECAY]
    if not _accepts(walk, slot, item, keys):
        return False
    for row in range(len(walk.surplus)):
        walk.surplus[row] += _change(moves, walk, row, slot, item)
    if slot < walk.counts[SIZE]:
        walk.held[walk.chosen[slot]] = False
        _remember(walk, slot, walk.chosen[slot])
    if item != DROP:
        walk.held[item] = True
    walk.counts[SIZE] = write_trial(walk, slot, item, walk.chosen)
    goal = _first_difference(keys, walk.keys[BEST])
    is_record = keys[goal] < walk.keys[BEST, goal]
    for goal in range(len(keys)):
        walk.keys[CURRENT, goal] = keys[goal]
        if is_record:
            walk.keys[BEST, goal] = keys[goal]
    if is_record:
        walk.counts[BEST_SIZE] = walk.counts[SIZE]
        for index in range(walk.counts[SIZE]):
            walk.best[index] = walk.chosen[index]
    return True


@kernel
def propose_batch(moves: Moves, walk: Walk, drawn: Integers, sets: Nodes) -> tuple[int, int]:
    """Draw moves from the current set that lead to one size. Return their count, and the size."""
    growth = draw_growth(moves, walk)
    count = 0
    for _ in range(len(drawn)):
        slot, item = propose(moves, walk, growth)
        if slot >= 0:
            drawn[count, 0] = slot
            drawn[count, 1] = item
            write_trial(walk, slot, item, sets[count])
            count += 1
    return count, walk.counts[SIZE] + growth


@kernel
def judge_batch(moves: Moves, walk: Walk, drawn: Integers, keys: Reals) -> None:
    """Make the best of the moves if it gains, and else the first that is accepted."""
    first = 0
    for index in range(len(keys)):
        goal = _first_difference(keys[index], keys[first])
        if keys[index, goal] < keys[first, goal]:
            first = index
    goal = _first_difference(keys[first], walk.keys[CURRENT])
    if keys[first, goal] >= walk.keys[CURRENT, goal]:
        first = 0
    for index in range(first, len(keys)):
        if judge(moves, walk, drawn[index, 0], drawn[index, 1], keys[index]):
            return
