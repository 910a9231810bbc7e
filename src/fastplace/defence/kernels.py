"""From an attack on one placement to a rule that every better placement must obey.

If deleting j fewer than k nodes isolates a set L, then a placement with at most j controllers in
L loses all of L: the attacker spends the spare deletions on them. So the *cut* (L, j + 1, cap)
says that a placement worth more than `cap` has at least j + 1 controllers in L.
Under a quorum Q it has Q + j.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes, Rng, Weights
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import (
    ZERO,
    below,
    clear_bit,
    copy,
    fill,
    has_bit,
    position_of,
    set_bit,
)
from fastplace.kernels.components import ATTACKED, Arena, Components, count_survivors, worth


class Cuts(NamedTuple):
    rows: Bits
    demand: Integers
    cap: Weights
    dominated_from: Weights  # the least cap of a stronger cut


class AttackedPlacement(NamedTuple):
    """One attack on one placement."""

    attack: Nodes
    controllers: Nodes  # those that the attack spares
    victims: Nodes  # those that it takes
    pairs: bool
    spare: int  # deletions left unused; negative if the attacker cannot move any
    kept: Nodes  # memory for the part of the attack that stays


@inlined
def _restore(
    arena: Arena,
    attacked: AttackedPlacement,
    threshold: float,
    victims_too: bool,
    found: Components,
) -> tuple[float, int]:
    """Take back each deletion that is not needed to stay at the threshold. Label what is left."""
    kept, size, slot = attacked.kept, len(attacked.attack), 0
    copy(attacked.attack, kept)
    while slot < size and attacked.spare >= 0:
        if victims_too or position_of(attacked.victims, kept[slot]) < 0:
            kept[slot], kept[size - 1] = kept[size - 1], kept[slot]
            rest = kept[: size - 1]
            if (
                count_survivors(arena, attacked.controllers, rest, attacked.pairs, found)
                <= threshold
            ):
                size -= 1
                continue
            kept[slot], kept[size - 1] = kept[size - 1], kept[slot]
        slot += 1
    return count_survivors(arena, attacked.controllers, kept[:size], attacked.pairs, found), size


@inlined
def _held(row: Bits, controllers: Nodes) -> int:
    count = 0
    for node in controllers:
        count += has_bit(row, node)
    return count


@kernel
def derive_cut(
    arena: Arena,
    attacked: AttackedPlacement,
    threshold: float,
    found: Components,
    row: Bits,
    rng: Rng,
) -> tuple[int, float, int]:
    """Write a small set L with cap <= threshold into `row`.

    Returns its demand, its cap, and how much of attacked.kept isolates it.
    """
    reinforce = attacked.spare >= 0
    while True:
        cap, size = _restore(arena, attacked, threshold, reinforce, found)
        fill(row, ZERO)
        hardened, fullest, node_count = False, 0, len(found.label)
        first = below(rng, node_count)
        for offset in range(node_count):
            node = first + offset - node_count * (first + offset >= node_count)
            component = found.label[node]
            if component == ATTACKED or found.hosted[component] or not arena.candidate[node]:
                continue
            value = worth(found.total[component], found.products[component], attacked.pairs)
            if cap + value <= threshold:  # the cut holds without this component
                cap += value
                found.hosted[component] = True
            else:
                set_bit(row, node)
                hardened |= not arena.attackable[node]
                fullest = max(fullest, found.controllers[component])
        spare = attacked.spare + len(attacked.attack) - size if reinforce else 0
        held = _held(row, attacked.controllers) + _held(row, attacked.victims)
        if held < arena.quorum + spare and not (spare and hardened):
            return arena.quorum + spare, cap, size
        if not reinforce:  # L holds a quorum, but split: some part of it needs new controllers
            for node in attacked.controllers:
                clear_bit(row, node)
            return arena.quorum - fullest, cap, size
        reinforce = False  # a hardened controller in L could not be attacked


@kernel
def file_cut(cuts: Cuts, new: int) -> bool:
    """Compare a cut with those before it. Return False if one of them makes it useless."""
    cuts.dominated_from[new] = np.inf
    for old in range(new):
        only_old = only_new = ZERO
        for word in range(cuts.rows.shape[1]):
            only_old |= cuts.rows[old, word] & ~cuts.rows[new, word]
            only_new |= cuts.rows[new, word] & ~cuts.rows[old, word]
            if only_old != ZERO and only_new != ZERO:
                break
        if only_old == ZERO and cuts.demand[old] >= cuts.demand[new]:
            if cuts.cap[old] <= cuts.cap[new]:
                return False
            cuts.dominated_from[new] = min(cuts.dominated_from[new], cuts.cap[old])
            if only_new == ZERO and cuts.demand[old] == cuts.demand[new]:
                cuts.dominated_from[new] = np.inf  # equal cuts must not hide each other
        if only_new == ZERO and cuts.demand[new] >= cuts.demand[old]:
            cuts.dominated_from[old] = min(cuts.dominated_from[old], cuts.cap[new])
    return True
