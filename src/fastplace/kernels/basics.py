"""Small parts that many kernels share: arcs, bitsets, random numbers and a heap."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from fastplace.arrays import TIE, Array, Bits, Integers, Mask, Reals, Rng, Weights
from fastplace.compiler.jit import inlined

ONE = np.uint64(1)
ZERO = np.uint64(0)

# Casts, typed as the integers that they are to a kernel. `wide` keeps a variable at one type, and
# an `unsigned` index spares the check for a negative one.
wide: Callable[[Any], Any] = np.int64
unsigned: Callable[[Any], Any] = np.uint32


@inlined
def arcs(graph: Any, node: int) -> range:
    """The positions in graph.neighbour of one node's neighbours."""
    return range(wide(graph.start[node]), wide(graph.start[node + 1]))


@inlined
def fill(array: Array, value: Any) -> None:
    for index in range(len(array)):
        array[index] = value


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def position_of(array: Array, value: int) -> int:
    for index in range(len(array)):
        if array[index] == value:
            return index
    return -1


@inlined
def offer(top: Weights, value: float) -> None:
    """Insert value into a descending list of fixed length, if it belongs there."""
    index = len(top)
    while index > 0 and top[index - 1] < value:
        if index < len(top):
            top[index] = top[index - 1]
        index -= 1
    if index < len(top):
        top[index] = value


@inlined
def total_of(values: Weights) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@intrinsic
def popcount(_context: Any, _word: Any) -> Any:
    return types.int64(types.uint64), lambda _c, builder, _s, words: builder.ctpop(words[0])


@intrinsic
def lowest_bit(_context: Any, _word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, words: Any) -> Any:
        return builder.cttz(words[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), generate


@inlined
def has_bit(bits: Bits, index: int) -> bool:
    return (bits[index >> 6] >> np.uint64(index & 63)) & ONE != ZERO


@inlined
def set_bit(bits: Bits, index: int) -> None:
    bits[index >> 6] |= ONE << np.uint64(index & 63)


@inlined
def clear_bit(bits: Bits, index: int) -> None:
    bits[index >> 6] &= ~(ONE << np.uint64(index & 63))


@inlined
def next_bit(bits: Bits, start: int) -> int:
    """The first set bit at or after start, or -1."""
    index = start >> 6
    if index >= len(bits):
        return -1
    word = bits[index] & ~((ONE << np.uint64(start & 63)) - ONE)
    while word == ZERO:
        index += 1
        if index == len(bits):
            return -1
        word = bits[index]
    return 64 * index + lowest_bit(word)


@inlined
def count_common(first: Bits, second: Bits) -> int:
    count = 0
    for index in range(len(first)):
        count += popcount(first[index] & second[index])
    return count


@inlined
def intersect(bits: Bits, other: Bits) -> None:
    for index in range(len(bits)):
        bits[index] &= other[index]


def word_count(bit_count: int) -> int:
    return (bit_count + 63) // 64


def pack(mask: Mask) -> Bits:
    """Turn the last axis of a boolean array into a bitset of 64-bit words."""
    packed = np.zeros((*mask.shape[:-1], 8 * word_count(mask.shape[-1])), np.uint8)
    packed[..., : (mask.shape[-1] + 7) // 8] = np.packbits(mask, axis=-1, bitorder="little")
    return packed.view(np.uint64)


def unpack(bits: Bits, bit_count: int) -> Mask:
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=bit_count, bitorder="little") > 0


@inlined
def mix(word: np.uint64) -> np.uint64:
    """SplitMix64's output function (Steele, Lea and Flood, 2014)."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def uniform(rng: Rng) -> float:
    """Draw from [0, 1). The generator's whole state is rng[0]."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(wide(mix(rng[0]) >> np.uint64(11))) * 2.0**-53


@inlined
def below(rng: Rng, limit: int) -> int:
    return int(uniform(rng) * limit)


@inlined
def tolerance(rng: Rng, temperature: float) -> float:
    """The largest worsening that this Metropolis step accepts."""
    return -temperature * np.log(1.0 - uniform(rng))


@inlined
def shuffle(rng: Rng, items: Array) -> None:
    for index in range(len(items) - 1, 0, -1):
        other = below(rng, index + 1)
        items[index], items[other] = items[other], items[index]


class Heap(NamedTuple):
    """A binary min-heap. Its size travels beside it, so that it can stay in a register."""

    key: Reals
    item: Integers


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity + 1), np.empty(capacity + 1, np.int32))


@inlined
def push(heap: Heap, size: int, key: float, item: int) -> int:
    index = size
    while index > 0 and heap.key[(index - 1) >> 1] > key:
        parent = (index - 1) >> 1
        heap.key[index], heap.item[index] = heap.key[parent], heap.item[parent]
        index = parent
    heap.key[index], heap.item[index] = key, item
    return size + 1


@inlined
def pop(heap: Heap, size: int) -> int:
    """Drop the least entry, which is at position 0, and return the new size."""
    size -= 1
    key, item, index, child = heap.key[size], heap.item[size], 0, 1
    while child < size:
        child += heap.key[child + 1] < heap.key[child]
        if heap.key[child] >= key:
            break
        heap.key[index], heap.item[index] = heap.key[child], heap.item[child]
        index, child = child, 2 * child + 1
    heap.key[index], heap.item[index] = key, item
    return size


@inlined
def is_preferred(delay: float, controller: int, known: float, rival: int) -> bool:
    """Whether a controller is nearer than a rival, or as near and earlier in the order of nodes."""
    if delay < known * (1 - TIE):
        return True
    return delay <= known * (1 + TIE) and controller < rival
