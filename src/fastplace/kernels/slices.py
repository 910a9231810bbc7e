"""Survival counting for 512 attacks at once, with one bit per attack at each node."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Mask, Nodes, Weights
from fastplace.compiler.jit import helper, inlined, kernel
from fastplace.kernels.basics import ONE, ZERO, arcs, copy, fill, lowest_bit, unsigned
from fastplace.kernels.components import Arena, members, worth

WORDS = 8
BLOCK = 64 * WORDS


class Slices(NamedTuple):
    waiting: Bits  # by node: the attacks that spare it, under which no flood has reached it
    arrived: Bits  # by node: the attacks under which it was reached but has not passed that on
    queue: Nodes  # a ring of the nodes with something in `arrived`
    queued: Mask
    total: Weights  # by attack
    products: Weights
    unreached: Integers  # the controllers that are up and waiting
    reached: Integers  # by the last flood


def new_slices(arena: Arena) -> Slices:
    size = len(arena.weight)
    waiting, arrived = np.zeros((2, size * WORDS), np.uint64)
    queue, queued = np.empty(1 << size.bit_length(), np.uint32), np.zeros(size, np.bool_)
    total, products = np.empty((2, BLOCK))
    unreached, reached = np.zeros((2, BLOCK), np.int32)
    return Slices(waiting, arrived, queue, queued, total, products, unreached, reached)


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
def _take(arena: Arena, node: int, lane: int, slices: Slices) -> None:
    index, bit = np.uint64(unsigned(node) * WORDS + (lane >> 6)), ONE << np.uint64(lane & 63)
    weight = arena.weight[unsigned(node)] if slices.waiting[index] & bit else 0.0
    slices.waiting[index] &= ~bit
    slices.products[lane] += weight * slices.total[lane]
    slices.total[lane] += weight


@inlined
def _strike(arena: Arena, attacks: Nodes, slices: Slices) -> None:
    """Clear each attack's bit at its nodes, and start its sums with their weights."""
    fill(slices.waiting, ~ZERO)
    for lane in range(BLOCK):
        slices.total[lane] = slices.products[lane] = 0.0
        for slot in range(attacks.shape[1] if lane < len(attacks) else 0):
            if attacks[lane, slot] < len(arena.weight):
                _take(arena, attacks[lane, slot], lane, slices)
            else:
                for member in members(arena, attacks[lane, slot]):
                    _take(arena, arena.group_members[member], lane, slices)


@helper
def _count_reached(arena: Arena, controllers: Nodes, slices: Slices) -> None:
    """Count, under each attack, the controllers that were reached since the last count."""
    if arena.quorum == 1:
        fill(slices.reached, 1)
        return
    copy(slices.unreached, slices.reached)
    fill(slices.unreached, 0)
    for node in controllers:
        for index in range(WORDS):
            word = slices.waiting[node * WORDS + index]
            while word != ZERO:
                slices.unreached[64 * index + lowest_bit(word)] += 1
                word &= word - ONE
    for lane in range(BLOCK):
        slices.reached[lane] -= slices.unreached[lane]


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
    together = 1 if pairs or arena.quorum > 1 else len(controllers)  # or component by component
    for first in range(0, len(attacks), BLOCK):
        block = values[first : first + BLOCK]
        for done in (together, 0):
            _strike(arena, attacks[first : first + BLOCK], slices)
            fill(block, 0.0)
            _count_reached(arena, controllers, slices)
            if done:
                _flood(arena, controllers[:done], slices, False)
                _count_reached(arena, controllers, slices)
                for node in range(len(arena.weight)):
                    _credit(slices, slices.waiting, node, arena.weight[node])
                for lane in range(len(block)):
                    kept = total - slices.total[lane]
                    within = products - slices.products[lane] - kept * slices.total[lane]
                    block[lane] = worth(kept, within, pairs) * (
                        slices.reached[lane] >= arena.quorum
                    )
            for slot in range(done, len(controllers), max(together, 1)):
                fill(slices.total, 0.0)
                fill(slices.products, 0.0)
                _flood(arena, controllers[slot : slot + together], slices, True)
                _count_reached(arena, controllers, slices)
                for lane in range(len(block)):
                    found = worth(slices.total[lane], slices.products[lane], pairs)
                    block[lane] += found * (slices.reached[lane] >= arena.quorum)
            doubtful = False
            for value in block:
                doubtful |= value < trusted
            if not doubtful:
                break
