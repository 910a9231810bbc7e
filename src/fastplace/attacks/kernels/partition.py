"""The live nodes of an attack in parts, with the value of each kept up to date as nodes move.

No link joins two parts, but a part need not be connected. The parts' value is then an upper bound
on the attack's, and moving a boundary costs O(degree).
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Weights
from fastplace.compiler.jit import inlined
from fastplace.kernels.basics import arcs, unsigned, wide
from fastplace.kernels.components import Arena, worth
from fastplace.kernels.deletions import GONE, UNSEEN, Forest, new_forest

DELETED, UNUSED, STAMP = range(3)  # entries of Partition.counts


class Partition(NamedTuple):
    hosts: Mask
    pairs: bool
    part: Integers  # by node; -1 when deleted
    sums: Weights  # by part: weight, pairwise products, hosts, nodes
    value: Weights  # one entry: the value of all parts
    deleted: Nodes
    slot: Integers  # by deleted node: its place in `deleted`
    unused: Integers  # a stack of empty parts
    counts: Integers
    joined: Integers  # by part: the stamp of the last move that would bring it along
    moved: Nodes  # (node, old part) for the move being tried
    odds: Weights
    forest: Forest


def new_parts(arena: Arena, hosts: Mask, pairs: bool) -> Partition:
    size = len(arena.weight)
    part, deleted, slot = np.empty((3, size), np.int32)
    return Partition(
        hosts=hosts,
        pairs=pairs,
        part=part,
        sums=np.zeros((size + 2, 4)),
        value=np.zeros(1),
        deleted=deleted,
        slot=slot,
        unused=np.empty(size + 2, np.int32),
        counts=np.zeros(3, np.int64),
        joined=np.zeros(size + 2, np.int64),
        moved=np.empty((size, 2), np.int32),
        odds=np.empty(size),
        forest=new_forest(arena),
    )


@inlined
def part_value(parts: Partition, part: int) -> float:
    sums = parts.sums
    return worth(sums[part, 0], sums[part, 1], parts.pairs) if sums[part, 2] > 0 else 0.0


@inlined
def account(arena: Arena, parts: Partition, node: int, part: int, sign: float) -> float:
    """Add the node to a part's sums, or take it out. Return the change in value."""
    node, part = unsigned(node), unsigned(part)
    before, weight = part_value(parts, part), arena.weight[node]
    others = parts.sums[part, 0] + min(sign, 0.0) * weight
    parts.sums[part, 0] += sign * weight
    parts.sums[part, 1] += sign * weight * others
    parts.sums[part, 2] += sign * parts.hosts[node]
    parts.sums[part, 3] += sign
    return part_value(parts, part) - before


@inlined
def new_part(parts: Partition) -> int:
    parts.counts[UNUSED] -= 1
    return wide(parts.unused[parts.counts[UNUSED]])


@inlined
def move(arena: Arena, parts: Partition, node: int, part: int) -> None:
    """Put a node into a part, or delete it for part -1."""
    old = parts.part[node]
    if old == part:
        return
    parts.part[node] = part
    if part >= 0:
        parts.value[0] += account(arena, parts, node, part, 1.0)
    else:
        parts.deleted[parts.counts[DELETED]], parts.slot[node] = node, parts.counts[DELETED]
        parts.counts[DELETED] += 1
        parts.forest.visit[node] = GONE
    if old >= 0:
        parts.value[0] += account(arena, parts, node, old, -1.0)
        if parts.sums[old, 3] == 0:
            parts.unused[parts.counts[UNUSED]] = old
            parts.counts[UNUSED] += 1
    else:
        parts.counts[DELETED] -= 1
        last = parts.deleted[parts.counts[DELETED]]
        parts.deleted[parts.slot[node]], parts.slot[last] = last, parts.slot[node]
        parts.forest.visit[node] = UNSEEN


@inlined
def absorb(arena: Arena, parts: Partition, node: int, part: int) -> int:
    """Move the node into a part, with all that it joins to it. Return the work done."""
    queue, head, tail, work = parts.forest.order, 0, 1, 0
    move(arena, parts, node, part)
    queue[0] = node
    while head < tail:
        for arc in arcs(arena, queue[head]):
            other, work = arena.neighbour[arc], work + 1
            if parts.part[other] >= 0 and parts.part[other] != part:
                move(arena, parts, other, part)
                queue[tail], tail = other, tail + 1
        head += 1
    return work + 8 * tail
