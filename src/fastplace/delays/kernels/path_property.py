"""Counting where a placement lacks the path property."""

from fastplace.arrays import Nodes, Reals
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import arcs, fill
from fastplace.kernels.components import ATTACKED, Arena, Components, label_components


@inlined
def path_faults_of(arena: Arena, placement: Nodes, found: Components) -> tuple[int, int]:
    """Count the (component, controller) pairs that do not touch, and the components."""
    count = label_components(arena, placement, found)
    last_seen, touching = found.total, 0
    fill(last_seen[:count], -1.0)
    for node in placement:
        for arc in arcs(arena, node):
            component = found.label[arena.neighbour[arc]]
            if component != ATTACKED and last_seen[component] != node:
                last_seen[component] = node
                touching += 1
    return count * len(placement) - touching, count


@kernel
def count_path_faults(arena: Arena, placements: Nodes, found: Components, faults: Reals) -> None:
    """A placement has the path property if it has no fault."""
    for index in range(len(placements)):
        faults[index] = path_faults_of(arena, placements[index], found)[0]
