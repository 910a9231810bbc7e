"""The random walk of Santos, de Sousa and Mas Machuca."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Mask, Nodes, Rng, Stop
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.delays.kernels.path_property import path_faults_of
from fastplace.kernels.basics import ONE, ZERO, arcs, below, copy, mix, wide
from fastplace.kernels.components import Arena, Components
from fastplace.kernels.cover import Rules
from fastplace.kernels.repair import Coverage, can_swap, swap


class Walker(NamedTuple):
    placement: Nodes
    coverage: Coverage
    found: Components
    marks: Integers  # by node: the stamp of the last local search that met it
    seen: Bits  # an open-addressing set of the listed placements' keys
    state: Integers  # the stamp, and the hops since the last new placement


@inlined
def _stays_whole(arena: Arena, walker: Walker, vacated: int, taken: int) -> bool:
    """Show, by a search near the hop, that the other nodes still form one component.

    They did before the hop. A False leaves the question open.
    """
    marks, queue = walker.marks, walker.found.queue
    walker.state[0] += 3
    wanted, visited, hosting = walker.state[0] - 2, walker.state[0] - 1, walker.state[0]
    for node in walker.placement:
        marks[node] = hosting
    for node in walker.placement:
        free = False
        for arc in arcs(arena, node):
            free |= marks[arena.neighbour[arc]] != hosting
        if not free:
            return False
    missing = 0
    for arc in arcs(arena, taken):
        if marks[arena.neighbour[arc]] != hosting:
            marks[arena.neighbour[arc]] = wanted
            missing += 1
    queue[0], marks[vacated], head, tail = vacated, visited, 0, 1
    missing -= 1  # a hop is to a neighbour, so the vacated node was wanted
    while head < tail and missing:
        for arc in arcs(arena, queue[head]):
            other = arena.neighbour[arc]
            if marks[other] < visited:
                missing -= marks[other] == wanted
                marks[other], queue[tail] = visited, other
                tail += 1
        head += 1
    return missing == 0


@kernel
def remember(seen: Bits, placements: Nodes, fresh: Mask) -> None:
    """Add placements to the set, and flag those that were not in it."""
    for index in range(len(placements)):
        fresh[index] = _add(seen, placements[index])


@kernel
def rehash(old: Bits, new: Bits) -> None:
    for key in old:
        if key != ZERO:
            _insert(new, key)


@inlined
def _insert(seen: Bits, key: np.uint64) -> bool:
    mask = np.uint64(len(seen) - 1)
    slot = (key >> ONE) & mask
    while seen[slot] != ZERO and seen[slot] != key:
        slot = (slot + ONE) & mask
    fresh, seen[slot] = seen[slot] == ZERO, key
    return fresh


@inlined
def _add(seen: Bits, placement: Nodes) -> bool:
    key = ZERO
    for node in placement:
        key += mix(np.uint64(node + 1) * np.uint64(0x9E3779B97F4A7C15))
    return _insert(seen, key | ONE)


@kernel
def walk(
    arena: Arena,
    rules: Rules,
    walker: Walker,
    needs_paths: bool,
    patience: int,
    listed: Nodes,
    rng: Rng,
    stop: Stop,
) -> int:
    """Hop controllers to neighbours, and list the new placements met. Return their count.

    The walk ends when `listed` is full, or after `patience` hops in a row that bring nothing new.
    It may start without the path property, and then never adds a fault.
    """
    placement, count = walker.placement, 0
    free = placement[len(placement) - rules.size :]
    faults, components = path_faults_of(arena, placement, walker.found) if needs_paths else (0, 1)
    moved = True
    while count < len(listed) and not stopped(stop):
        if moved and faults == 0 and _add(walker.seen, placement):
            copy(placement, listed[count])
            count, walker.state[1] = count + 1, 0
        walker.state[1] += 1
        if walker.state[1] > patience or len(free) == 0 or len(arena.neighbour) == 0:
            walker.state[1] = patience + 1
            break
        slot = below(rng, len(free))
        vacated, options = free[slot], arcs(arena, free[slot])
        taken = wide(arena.neighbour[options.start + below(rng, len(options))])
        moved = can_swap(rules, free, walker.coverage, slot, taken)
        if moved and needs_paths:
            free[slot] = taken
            if faults or components != 1 or not _stays_whole(arena, walker, vacated, taken):
                after = path_faults_of(arena, placement, walker.found)
                moved = after[0] <= faults
                faults, components = after if moved else (faults, components)
            free[slot] = vacated
        if moved:
            swap(free, walker.coverage, slot, taken)
    return count
