"""Local search for a set that meets the rules, with counts kept up to date under each swap."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes, Rng, Stop, Weights
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.basics import (
    ONE,
    ZERO,
    below,
    clear_bit,
    count_common,
    fill,
    has_bit,
    lowest_bit,
    next_bit,
    position_of,
    set_bit,
    uniform,
    word_count,
)
from fastplace.kernels.cover import Rules

_SAMPLE = 200  # of the nodes that could mend a row


class Coverage(NamedTuple):
    """How the chosen nodes meet each row."""

    columns: Bits  # by node: the rows that hold it
    surplus: Integers
    tight: Bits  # the rows with no node to spare
    broken: Bits
    weight: Weights


def new_coverage(rules: Rules, columns: Bits) -> Coverage:
    rows = len(rules.rows)
    tight, broken = np.zeros((2, word_count(rows)), np.uint64)
    return Coverage(columns, np.empty(rows, np.int32), tight, broken, np.ones(rows))


@kernel
def transpose(rows: Bits, columns: Bits, block: Bits) -> None:
    """Transpose a matrix of bits, 64 by 64 at a time, by exchanging ever smaller quarters."""
    for band in range(columns.shape[1]):
        for word in range(rows.shape[1]):
            for index in range(64):
                row = 64 * band + index
                block[index] = rows[row, word] if row < len(rows) else ZERO
            width = 32
            mask = np.uint64(0xFFFFFFFF)
            while width:
                shift = np.uint64(width)
                for index in range(64):
                    if index & width == 0:
                        change = ((block[index] >> shift) ^ block[index + width]) & mask
                        block[index] ^= change << shift
                        block[index + width] ^= change
                width >>= 1
                mask ^= mask << np.uint64(width)
            for index in range(64):
                columns[64 * word + index, band] = block[index]


@inlined
def recount(coverage: Coverage, node: int, change: int) -> None:
    """Count a node in or out. O(rows that hold it)."""
    for index in range(len(coverage.tight)):
        word = coverage.columns[node, index]
        while word != ZERO:
            row = 64 * index + lowest_bit(word)
            word &= word - ONE
            coverage.surplus[row] += change
            clear_bit(coverage.tight, row)
            clear_bit(coverage.broken, row)
            if coverage.surplus[row] <= 0:
                set_bit(coverage.tight, row)
            if coverage.surplus[row] < 0:
                set_bit(coverage.broken, row)


@kernel
def start_coverage(rules: Rules, chosen: Nodes, coverage: Coverage) -> None:
    """Fill a new tally."""
    for row in range(len(rules.rows)):
        coverage.surplus[row] = -rules.demand[row]
        set_bit(coverage.tight, row)
        set_bit(coverage.broken, row)
    for node in chosen:
        recount(coverage, node, 1)


@inlined
def _weigh(coverage: Coverage, node: int, rows: Bits) -> float:
    total = 0.0
    for index in range(len(rows)):
        word = coverage.columns[node, index] & rows[index]
        while word != ZERO:
            total += coverage.weight[64 * index + lowest_bit(word)]
            word &= word - ONE
    return total


@inlined
def clashes(rules: Rules, chosen: Nodes, node: int) -> int:
    count = 0
    for other in chosen[: len(chosen) if len(rules.compatible) else 0]:
        count += not has_bit(rules.compatible[node], other)
    return count


@inlined
def _random_bit(bits: Bits, rng: Rng) -> int:
    index = next_bit(bits, below(rng, 64 * len(bits)))
    return index if index >= 0 else next_bit(bits, 0)


@kernel
def repair(
    rules: Rules, chosen: Nodes, coverage: Coverage, steps: int, rng: Rng, stop: Stop
) -> bool:
    """Swap nodes until every rule is met, and return whether that happened.

    Each step mends a random broken row. Rows that stay broken gain weight, which lifts the search
    out of local optima (Gao, Yao, Weise and Li, 2015).
    """
    fill(coverage.weight, 1.0)
    clash_weight, newest, removed = 1.0, -1, -1
    for _ in range(steps + 1):
        broken, clashing = count_common(coverage.broken, coverage.broken) > 0, False
        for node in chosen:
            clashing |= clashes(rules, chosen, node) > 0
        if not (broken or clashing) or stopped(stop):
            return not (broken or clashing)
        options = rules.rows[_random_bit(coverage.broken, rng)] if broken else rules.allowed
        entering, most, node = -1, -np.inf, _random_bit(options, rng)
        for _ in range(min(count_common(options, options), _SAMPLE)):
            if position_of(chosen, node) < 0:
                gain = _weigh(coverage, node, coverage.broken) + 0.5 * uniform(rng)
                gain -= clash_weight * clashes(rules, chosen, node) + 1e12 * (node == removed)
                if gain > most:
                    entering, most = node, gain
            node = next_bit(options, node + 1)
            node = node if node >= 0 else next_bit(options, 0)
        if entering < 0:
            return False
        recount(coverage, entering, 1)
        leaving, least = 0, np.inf
        for slot in range(len(chosen)):
            node = chosen[slot]
            loss = (
                _weigh(coverage, node, coverage.tight)
                + 0.5 * uniform(rng)
                + 1e12 * (slot == newest)
            )
            if len(rules.compatible):
                clash = not has_bit(rules.compatible[node], entering)
                loss -= clash_weight * (clashes(rules, chosen, node) + clash)
            if loss < least:
                leaving, least = slot, loss
        removed, newest, chosen[leaving] = chosen[leaving], leaving, entering
        recount(coverage, removed, -1)
        clash_weight += clashing
        row = next_bit(coverage.broken, 0)
        while row >= 0:
            coverage.weight[row] += 1
            row = next_bit(coverage.broken, row + 1)
    return False


@inlined
def can_swap(rules: Rules, chosen: Nodes, coverage: Coverage, slot: int, node: int) -> bool:
    """Whether the rules are still met with the node in this slot. O(m + rows / 64)."""
    if not has_bit(rules.allowed, node):
        return False
    for other in range(len(chosen)):
        apart = len(rules.compatible) > 0 and not has_bit(rules.compatible[node], chosen[other])
        if chosen[other] == node or (apart and other != slot):
            return False
    for index in range(len(coverage.tight)):
        if (
            coverage.tight[index]
            & coverage.columns[chosen[slot], index]
            & ~coverage.columns[node, index]
        ):
            return False
    return True


@inlined
def swap(chosen: Nodes, coverage: Coverage, slot: int, node: int) -> None:
    recount(coverage, chosen[slot], -1)
    recount(coverage, node, 1)
    chosen[slot] = node
