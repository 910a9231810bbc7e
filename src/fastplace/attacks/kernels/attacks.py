"""Exhaustive and tabu search over attacks, on top of one-pass deletion scores."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Rng, Stop, Weights
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.basics import below, copy, fill
from fastplace.kernels.components import Arena
from fastplace.kernels.deletions import Defence, Forest, keep_if_better, new_forest, score_deletions

_SLOTS_PER_STEP = 6


class AttackScratch(NamedTuple):
    """One thread's memory for scoring attacks of a fixed size."""

    forest: Forest
    values: Weights
    unread: Weights  # takes the values of a recount
    attack: Nodes
    picks: Integers
    banned_until: Integers


def new_scratch(arena: Arena, defence: Defence, attack_size: int) -> AttackScratch:
    size = len(arena.weight)
    attack, picks = np.zeros((2, attack_size), np.int32)
    forest = new_forest(arena, defence.free)
    return AttackScratch(
        forest, np.empty(size), np.empty(size), attack, picks, np.zeros(size, np.int64)
    )


@kernel
def try_all_attacks(
    arena: Arena,
    defence: Defence,
    targets: Nodes,
    scratch: AttackScratch,
    rounding: tuple[float, float],
    best_values: Weights,
    best: Nodes,
    stop: Stop,
) -> bool:
    """Rank the attacks made of targets[0] and later targets. Return whether all were seen.

    The last node costs nothing: one pass scores every choice. Attacks of one node take any target.
    With rounding = (error, trusted), a score below `trusted` that may make the list is recounted.
    """
    attack, picks = scratch.attack, scratch.picks
    last = len(attack) - 1
    for slot in range(last):
        picks[slot] = slot
    while not stopped(stop):
        for slot in range(last):
            attack[slot] = targets[picks[slot]]
        score_deletions(arena, defence, attack[:last], scratch.forest, scratch.values)
        for node in targets[picks[last - 1] + 1 if last else 0 :]:
            attack[last], value = node, scratch.values[node]
            if value - rounding[0] >= best_values[-1] or best_values[-1] == 0:
                continue
            if value < rounding[1]:
                value = score_deletions(arena, defence, attack, scratch.forest, scratch.unread)
            keep_if_better(value, attack, best_values, best)
        slot = last - 1
        while slot > 0 and picks[slot] == len(targets) - len(attack) + slot:
            slot -= 1
        if slot <= 0:
            return True
        picks[slot] += 1
        for later in range(slot + 1, last):
            picks[later] = picks[later - 1] + 1
    return False


@inlined
def _best_target(scratch: AttackScratch, step: int, record: float, leaving: int, rng: Rng) -> int:
    """The node of least value that is not tabu or beats the record. Ties fall at random."""
    chosen, least, ties = -1, np.inf, 0
    for node in range(len(scratch.values)):
        value = scratch.values[node]
        if value > least or value == np.inf or node == leaving:
            continue
        if scratch.banned_until[node] > step and value >= record:
            continue
        ties = ties + 1 if value == least else 1
        least = value
        if ties == 1 or below(rng, ties) == 0:
            chosen = node
    return chosen


@kernel
def tabu_attack(
    arena: Arena,
    defence: Defence,
    best: Nodes,
    steps: int,
    scratch: AttackScratch,
    rng: Rng,
    stop: Stop,
) -> float:
    """Improve the attack `best` in place by tabu search over swaps, and return its value."""
    attack, size = scratch.attack, len(best)
    copy(best, attack)
    fill(scratch.banned_until, 0)
    record = score_deletions(arena, defence, attack, scratch.forest, scratch.values)
    newest = -1
    for step in range(steps):
        least, leaving, entering, first = np.inf, -1, -1, below(rng, size)
        for offset in range(min(size, _SLOTS_PER_STEP)):
            slot = (first + offset) % size
            if stopped(stop) or record <= 0:
                return record
            if slot == newest and size > 1:
                continue
            attack[slot], attack[-1] = attack[-1], attack[slot]
            score_deletions(arena, defence, attack[:-1], scratch.forest, scratch.values)
            attack[slot], attack[-1] = attack[-1], attack[slot]
            node = _best_target(scratch, step, record, attack[slot], rng)
            if node >= 0 and scratch.values[node] < least:
                least, leaving, entering = scratch.values[node], slot, node
        if entering < 0:
            continue
        scratch.banned_until[attack[leaving]] = step + 3 + below(rng, 8)
        attack[leaving], newest = entering, leaving
        if least < record:
            record = least
            copy(attack, best)
    return record
