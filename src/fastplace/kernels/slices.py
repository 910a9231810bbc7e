"""Survival counting for 512 attacks at once, with one bit per attack at each node."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Mask, Nodes, Weights
from fastplace.kernels.basics import ONE, ZERO, arcs, fill, lowest_bit, unsigned
from fastplace.kernels.components import Arena, worth
from fastplace.kernels.jit import helper, inlined, kernel

WORDS = 8
BLOCK = 64 * WORDS


class Slices(NamedTuple):
    waiting: Bits  # by node: the attacks that spare it, under which no flood has reached it
    arrived: Bits  # by node: the attacks under which it was reached but has not passed that on
    queue: Nodes  # a ring of the nodes with something in `arrived`
    queued: Mask
    total: Weights  # by attack
    products: Weights


def new_slices(arena: Arena) -> Slices:
    size = len(arena.weight)
    waiting, arrived = np.zeros((2, size * WORDS), np.uint64)
    queue, queued = np.empty(1 << size.bit_length(), np.uint32), np.zeros(size, np.bool_)
    return Slices(waiting, arrived, queue, queued, np.empty(BLOCK), np.empty(BLOCK))


@inlined
def _credit(slices: Slices, bits: Bits, node: int, weight: float) -> None:
    """Add a node's weight to the sums of each attack whose bit is set."""
    for index in range(WORDS):
        word = bits[np.uint64(node * WORDS + index)]
        while word != ZERO:
            lane = np.uint64(64 * index + lowest_bit(word))
            slices.products[lane] += weight * slices.total[lane]
            slices.total[lane] += weight
            word &= word - ONE


@helper
def _flood(arena: Arena, sources: Nodes, slices: Slices, credit: bool) -> None:
    """Spread from the sources under all attacks together. A node is revisited only with news."""
    waiting, arrived, queue, queued = slices.waiting, slices.arrived, slices.queue, slices.queued
    ring, head, tail = len(queue) - 1, 0, 0
    for node in sources:
        for index in range(node * WORDS, (node + 1) * WORDS):
            arrived[index] |= waiting[index]
            waiting[index] = ZERO
        if not queued[node]:
            queue[tail], queued[node] = node, True
            tail += 1
    while head < tail:
        node = queue[head & ring]
        head += 1
        here = np.uint64(node) * np.uint64(WORDS)
        for arc in arcs(arena, node):
            other = arena.neighbour[arc]
            there, news = np.uint64(other) * np.uint64(WORDS), ZERO
            for word in range(WORDS):
                news |= arrived[here + np.uint64(word)] & waiting[there + np.uint64(word)]
            if news == ZERO:
                continue
            for word in range(WORDS):
                fresh = arrived[here + np.uint64(word)] & waiting[there + np.uint64(word)]
                waiting[there + np.uint64(word)] ^= fresh
                arrived[there + np.uint64(word)] |= fresh
            if not queued[other]:
                queue[tail & ring], queued[other] = other, True
                tail += 1
        if credit:
            _credit(slices, arrived, node, arena.weight[node])
        queued[node] = False
        for word in range(WORDS):
            arrived[here + np.uint64(word)] = ZERO


@inlined
def _strike(arena: Arena, attacks: Nodes, slices: Slices) -> None:
    """Clear each attack's bit at its nodes, and start its sums with their weights."""
    fill(slices.waiting, ~ZERO)
    for lane in range(BLOCK):
        total = products = 0.0
        bit = ONE << np.uint64(lane & 63)
        for slot in range(attacks.shape[1] if lane < len(attacks) else 0):
            node = unsigned(attacks[lane, slot])
            index = np.uint64(node * WORDS + (lane >> 6))
            weight = arena.weight[node] if slices.waiting[index] & bit else 0.0
            slices.waiting[index] &= ~bit
            products += weight * total
            total += weight
        slices.total[lane], slices.products[lane] = total, products


@helper
def _add_reached(
    arena: Arena, sources: Nodes, pairs: bool, slices: Slices, values: Weights
) -> None:
    fill(slices.total, 0.0)
    fill(slices.products, 0.0)
    _flood(arena, sources, slices, True)
    for lane in range(len(values)):
        values[lane] += worth(slices.total[lane], slices.products[lane], pairs)


@kernel
def count_survivors_sliced(
    arena: Arena,
    controllers: Nodes,
    attacks: Nodes,
    pairs: bool,
    trusted: float,
    slices: Slices,
    values: Weights,
) -> None:
    """Set values[i] to V(controllers, attacks[i]). A short attack repeats one of its nodes.

    The first flood usually reaches most nodes, so the few that it misses are subtracted.
    A block with a value below `trusted`, which rounding may have spoilt, is recounted by adding.
    """
    total = products = 0.0
    for weight in arena.weight:
        products += weight * total
        total += weight
    together = 1 if pairs else len(controllers)  # pairs need each component on its own
    for first in range(0, len(attacks), BLOCK):
        block = values[first : first + BLOCK]
        for done in (together, 0):
            _strike(arena, attacks[first : first + BLOCK], slices)
            fill(block, 0.0)
            if done:
                _flood(arena, controllers[:done], slices, False)
                for node in range(len(arena.weight)):
                    _credit(slices, slices.waiting, node, arena.weight[node])
                for lane in range(len(block)):
                    kept = total - slices.total[lane]
                    within = products - slices.products[lane] - kept * slices.total[lane]
                    block[lane] = worth(kept, within, pairs)
            for slot in range(done, len(controllers), max(together, 1)):
                _add_reached(arena, controllers[slot : slot + together], pairs, slices, block)
            doubtful = False
            for value in block:
                doubtful |= value < trusted
            if not doubtful:
                break
