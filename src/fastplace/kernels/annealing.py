"""The steps of annealing over sets, for a loop that brings the objective.

The temperature is steered so that a given share of the worsening moves is taken, which needs no
scale. Half of the swaps come from a memory of near misses in each slot, since on a cold landscape
few other moves have a chance. A broken constraint costs a penalty, which is steered so that the
walk is at first some moves outside what is allowed, and in the end on its edge.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Mask, Nodes, Reals, Rng
from fastplace.compiler.jit import helper, inlined, kernel
from fastplace.kernels.basics import ONE, ZERO, arcs, below, lowest_bit, uniform, wide
from fastplace.kernels.sparse import Sparse

SIZE, BEST_SIZE, FIRST_FREE_GOAL = range(3)  # entries of Walk.counts
CURRENT, BEST, TEMPERATURE = range(3)  # rows of Walk.keys
RATE, DECAY, PENALTY, LENIENCE, EASING, USUAL_VIOLATION = range(6)  # entries of Walk.cooling
DROP = -1  # in place of the item of a move
_TRIES = 40
_RECALLED = 0.6  # share of the moves
_NEAR_MISS = 7.0  # in temperatures
_STEERING = 0.05
_PENALTY_STEERING = 3e-4


class Moves(NamedTuple):
    """A move puts an item in a slot. The slot after the last adds it."""

    choices: Nodes
    fixed: int  # how many slots never change
    sizes: Mask  # by size: whether it is allowed
    resizing: float  # the share of the moves that change the size
    groups: Sparse  # by item: its rows, and what it adds to the surplus of each
    compatible: Bits
    price: Reals  # by item
    is_constrained: bool  # whether the first key is a violation, which the second may pay for


class Walk(NamedTuple):
    chosen: Nodes
    best: Nodes
    slot: Integers  # by item, or -1
    surplus: Integers  # by row
    clashes: Integers  # by item: how many chosen ones conflict with it
    rivals: Integers  # by item: their exclusive or, which names a sole one
    money: Reals  # one number: what is left of the budget
    memory: Nodes  # by slot: items that nearly took it
    keys: Reals
    counts: Integers
    cooling: Reals
    rng: Rng


@inlined
def _count(moves: Moves, walk: Walk, item: int, sign: int) -> None:
    if item != DROP:
        for entry in arcs(moves.groups, item):
            walk.surplus[moves.groups.neighbour[entry]] += sign * moves.groups.value[entry]


@inlined
def _is_met(moves: Moves, walk: Walk, item: int) -> bool:
    if item != DROP:
        for entry in arcs(moves.groups, item):
            if walk.surplus[moves.groups.neighbour[entry]] < 0:
                return False
    return True


@helper
def _keeps_rows(moves: Moves, walk: Walk, leaving: int, item: int) -> bool:
    _count(moves, walk, item, 1)
    _count(moves, walk, leaving, -1)
    is_met = _is_met(moves, walk, item) and _is_met(moves, walk, leaving)
    _count(moves, walk, item, -1)
    _count(moves, walk, leaving, 1)
    return is_met


@inlined
def _is_legal(moves: Moves, walk: Walk, slot: int, item: int) -> bool:
    """Conflicts are left to `propose`."""
    leaving = walk.chosen[slot] if slot < walk.counts[SIZE] else DROP
    if item != DROP and len(moves.price):
        refund = 0.0 if leaving == DROP else moves.price[leaving]
        if moves.price[item] > walk.money[0] + refund:
            return False
    return len(walk.surplus) == 0 or _keeps_rows(moves, walk, leaving, item)


@helper
def _note_conflicts(moves: Moves, walk: Walk, item: int, sign: int) -> None:
    for index in range(moves.compatible.shape[1]):
        word = ~moves.compatible[item, index]
        while word != ZERO:
            other = 64 * index + lowest_bit(word)
            word &= word - ONE
            walk.clashes[other] += sign
            walk.rivals[other] ^= item


@inlined
def _enter(moves: Moves, walk: Walk, item: int, sign: int) -> None:
    """Count an item in or out, for every rule."""
    _count(moves, walk, item, sign)
    if len(moves.price):
        walk.money[0] -= sign * moves.price[item]
    if len(moves.compatible):
        _note_conflicts(moves, walk, item, sign)


@kernel
def start_conflicts(moves: Moves, walk: Walk) -> None:
    for item in walk.chosen[: walk.counts[SIZE]]:
        _note_conflicts(moves, walk, item, 1)


@inlined
def draw_growth(moves: Moves, walk: Walk) -> int:
    """By how much the next move changes the size."""
    if moves.resizing == 0 or uniform(walk.rng) > moves.resizing:
        return 0
    growth = 2 * below(walk.rng, 2) - 1
    size = walk.counts[SIZE] + growth
    return growth if size >= moves.fixed and moves.sizes[size] else 0


@inlined
def propose(moves: Moves, walk: Walk, growth: int, may_swap: bool) -> tuple[int, int]:
    """Return a slot and an item. The slot is negative if no legal move turned up.

    An item with one conflict takes the slot of its rival. If it `may_swap`, an addition does too.
    """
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
        if item != DROP and walk.slot[item] >= 0:
            continue
        if item != DROP and len(moves.compatible) and walk.clashes[item]:
            if walk.clashes[item] > 1 or (growth and not may_swap):
                continue
            slot = wide(walk.slot[walk.rivals[item]])
        if slot >= moves.fixed and _is_legal(moves, walk, slot, item):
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
def _exchange_memories(walk: Walk, slot: int, other: int) -> None:
    for index in range(walk.memory.shape[1]):
        own = walk.memory[slot, index]
        walk.memory[slot, index] = walk.memory[other, index]
        walk.memory[other, index] = own


@inlined
def _steer_penalty(walk: Walk, violation: float) -> None:
    """The lenience counts in the usual rise of the violation by one move."""
    cooling, current = walk.cooling, walk.keys[CURRENT, 0]
    if current < violation < np.inf:
        cooling[USUAL_VIOLATION] += 0.01 * (violation - current - cooling[USUAL_VIOLATION])
    cooling[LENIENCE] = max(cooling[LENIENCE] - cooling[EASING], 0.0)
    is_too_far = current > cooling[LENIENCE] * cooling[USUAL_VIOLATION]
    cooling[PENALTY] *= 1 + (_PENALTY_STEERING if is_too_far else -4 * _PENALTY_STEERING)


@inlined
def _penalised_loss(walk: Walk, keys: Reals) -> float:
    """What a move that changes the violation loses in the first goal, with the penalty."""
    violation, loss = keys[0] - walk.keys[CURRENT, 0], keys[1] - walk.keys[CURRENT, 1]
    if not np.isfinite(violation + loss):
        return violation * np.inf
    if not 0 < walk.cooling[PENALTY] < np.inf:
        walk.cooling[PENALTY] = (abs(loss) or 1.0) / abs(violation)
    return loss + walk.cooling[PENALTY] * violation


@inlined
def _accepts(moves: Moves, walk: Walk, slot: int, item: int, keys: Reals) -> bool:
    goal = _first_difference(keys, walk.keys[CURRENT])
    loss = 0.0 if keys[goal] <= walk.keys[CURRENT, goal] else keys[goal] - walk.keys[CURRENT, goal]
    if moves.is_constrained:
        _steer_penalty(walk, keys[0])
        if goal == 0:
            goal, loss = 1, _penalised_loss(walk, keys)
    if loss <= 0:
        return True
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
    if not _accepts(moves, walk, slot, item, keys):
        return False
    leaving = walk.chosen[slot] if slot < walk.counts[SIZE] else DROP
    walk.counts[SIZE] = write_trial(walk, slot, item, walk.chosen)
    walk.slot[walk.chosen[slot]] = slot
    if leaving != DROP:
        walk.slot[leaving] = -1
        _enter(moves, walk, leaving, -1)
        _remember(walk, slot, leaving)
    if item != DROP:
        _enter(moves, walk, item, 1)
    else:
        _exchange_memories(walk, slot, walk.counts[SIZE])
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
        slot, item = propose(moves, walk, growth, False)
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
