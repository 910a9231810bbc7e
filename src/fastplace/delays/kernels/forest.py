"""The shortest paths from all controllers, mended under each failure and restored after it.

A failure changes only the subtree below it, so it costs that subtree and not the network.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Mask, Nodes, Reals, Stop, Weights
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import Heap, arcs, fill, is_preferred, new_heap, pop, push, wide
from fastplace.kernels.components import Arena, Components, count_survivors, members, new_components

NONE = -1


class Log(NamedTuple):
    """What the nodes were before each failure."""

    node: Nodes
    owner: Nodes
    parent: Nodes
    delay: Distances
    end: Integers  # by how many targets have failed


class PathForest(NamedTuple):
    length: Distances  # by arc of the arena
    back: Distances  # the same for the opposite arc
    delay: Distances
    owner: Nodes  # the nearest controller, and the first of equals
    parent: Nodes
    down: Integers  # how many of the failed targets take the node
    hosts: Mask
    load: Weights  # by controller
    queued: Mask
    heap: Heap
    log: Log
    found: Components


def new_forest_of_paths(
    arena: Arena, length: Distances, back: Distances, attack_size: int
) -> PathForest:
    size = len(arena.weight)
    room = size * (attack_size + 1)
    owner, parent, down = np.zeros((3, size), np.int32)
    hosts, queued = np.zeros((2, size), np.bool_)
    logged = np.empty((3, room), np.int32)
    log = Log(logged[0], logged[1], logged[2], np.empty(room), np.zeros(attack_size + 2, np.int64))
    heap = new_heap(len(arena.neighbour) + 2 * size)
    delay, load = np.zeros((2, size))
    found = new_components(arena)
    return PathForest(
        length, back, delay, owner, parent, down, hosts, load, queued, heap, log, found
    )


@inlined
def _count(arena: Arena, forest: PathForest, node: int, sign: float) -> None:
    if forest.owner[node] != NONE:
        forest.load[node if forest.hosts[node] else forest.owner[node]] += sign * arena.weight[node]


@inlined
def _offer(forest: PathForest, node: int, delay: float, owner: int, parent: int, size: int) -> int:
    """Give a node a better path, if this is one. Return the size of the heap."""
    known = forest.delay[node]
    wins = is_preferred(delay, owner, known, forest.owner[node])
    if wins:
        forest.owner[node] = owner
        forest.parent[node] = parent
    if delay < known or (wins and not forest.queued[node]):
        forest.delay[node] = min(delay, known)
        forest.queued[node] = True
        return push(forest.heap, size, forest.delay[node], node)
    return size


@helper
def _spread(arena: Arena, forest: PathForest, size: int) -> None:
    while size:
        delay, node = forest.heap.key[0], wide(forest.heap.item[0])
        size = pop(forest.heap, size)
        if delay > forest.delay[node]:
            continue
        forest.queued[node] = False
        for arc in arcs(arena, node):
            other = wide(arena.neighbour[arc])
            if not forest.down[other]:
                size = _offer(
                    forest, other, delay + forest.length[arc], forest.owner[node], node, size
                )


@kernel
def grow(arena: Arena, forest: PathForest, controllers: Nodes, failed: Nodes) -> None:
    """Find the paths afresh, with some nodes of the arena down. O(links log n)."""
    fill(forest.delay, np.inf)
    fill(forest.owner, NONE)
    fill(forest.parent, NONE)
    fill(forest.down, 0)
    fill(forest.hosts, False)
    fill(forest.load, 0.0)
    for node in failed:
        forest.down[node] = 1
    size = 0
    for node in controllers:
        forest.hosts[node] = True
        if not forest.down[node]:
            size = _offer(forest, node, 0.0, node, NONE, size)
    _spread(arena, forest, size)
    for node in range(len(forest.delay)):
        _count(arena, forest, node, 1.0)


@inlined
def _uproot(arena: Arena, forest: PathForest, node: int, end: int) -> int:
    if forest.owner[node] == NONE:
        return end
    log = forest.log
    log.node[end] = node
    log.owner[end] = forest.owner[node]
    log.parent[end] = forest.parent[node]
    log.delay[end] = forest.delay[node]
    _count(arena, forest, node, -1.0)
    forest.delay[node] = np.inf
    forest.owner[node] = forest.parent[node] = NONE
    return end + 1


@inlined
def _mark(arena: Arena, forest: PathForest, target: int, change: int, end: int) -> int:
    """Count a target's nodes as down, and uproot them; or count them as up again."""
    is_group = target >= len(arena.weight)
    for member in members(arena, target) if is_group else range(1):
        node = wide(arena.group_members[member]) if is_group else target
        forest.down[node] += change
        if change > 0:
            end = _uproot(arena, forest, node, end)
    return end


@helper
def strike(arena: Arena, forest: PathForest, target: int, depth: int) -> None:
    """Let one more target fail, after `depth` others."""
    log = forest.log
    first = head = log.end[depth]
    end = _mark(arena, forest, target, 1, first)
    while head < end:
        for arc in arcs(arena, log.node[head]):
            if forest.parent[arena.neighbour[arc]] == log.node[head]:
                end = _uproot(arena, forest, arena.neighbour[arc], end)
        head += 1
    log.end[depth + 1] = end
    size = 0
    for node in log.node[first:end]:
        if forest.down[node]:
            continue
        if forest.hosts[node]:
            size = _offer(forest, node, 0.0, node, NONE, size)
        for arc in arcs(arena, node):
            other = wide(arena.neighbour[arc])
            if forest.owner[other] != NONE:
                delay = forest.delay[other] + forest.back[arc]
                size = _offer(forest, node, delay, forest.owner[other], other, size)
    _spread(arena, forest, size)
    for node in log.node[first:end]:
        _count(arena, forest, node, 1.0)


@helper
def restore(arena: Arena, forest: PathForest, target: int, depth: int) -> None:
    log = forest.log
    _mark(arena, forest, target, -1, 0)
    for entry in range(log.end[depth], log.end[depth + 1]):
        node = log.node[entry]
        _count(arena, forest, node, -1.0)
        forest.owner[node] = log.owner[entry]
        forest.parent[node] = log.parent[entry]
        forest.delay[node] = log.delay[entry]
        _count(arena, forest, node, 1.0)


@helper
def heaviest(
    arena: Arena, forest: PathForest, controllers: Nodes, attack: Nodes, known: float
) -> float:
    """The largest load of a controller with a quorum, or the known value if that is more."""
    labelled = arena.quorum == 1
    for node in controllers:
        if forest.load[node] <= known or forest.down[node]:
            continue
        if not labelled:
            count_survivors(arena, controllers, attack, False, forest.found)
            labelled = True
        if arena.quorum == 1 or forest.found.hosted[forest.found.label[node]]:
            known = forest.load[node]
    return known


@kernel
def heaviest_under(
    arena: Arena,
    forest: PathForest,
    attacks: Nodes,
    placements: Nodes,
    limits: Reals,
    values: Reals,
    stop: Stop,
) -> None:
    """The largest load under some attacks, the last fatal one first, until it passes the limit."""
    scenario = 0
    for index in range(len(placements)):
        if stopped(stop):
            return
        placement = placements[index]
        grow(arena, forest, placement, placement[:0])
        for _ in range(len(attacks)):
            attack = attacks[scenario]
            for depth in range(len(attack)):
                strike(arena, forest, attack[depth], depth)
            values[index] = heaviest(arena, forest, placement, attack, values[index])
            if values[index] > limits[index]:
                break
            for depth in range(len(attack) - 1, -1, -1):
                restore(arena, forest, attack[depth], depth)
            scenario = scenario + 1 if scenario + 1 < len(attacks) else 0
