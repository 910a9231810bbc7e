"""Component labelling, and survival counting for one attack."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Weights
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import arcs, fill, unsigned

ATTACKED = -1
_UNSEEN = -2


class Arena(NamedTuple):
    """The graph that attacks act on. An attackable link is a node of weight 0 between its ends.

    In an attack, the numbers after those of the nodes stand for groups that fail together.
    """

    start: Integers
    neighbour: Nodes
    weight: Weights
    attackable: Mask  # alone or in a group
    candidate: Mask
    group_start: Integers
    group_members: Nodes
    quorum: int  # the controllers that a component needs


class Components(NamedTuple):
    """Memory for a labelling: `label` by node, and the sums over each component's weights."""

    label: Integers
    total: Weights
    squares: Weights
    queue: Nodes
    hosted: Mask
    products: Weights  # of all pairs of weights
    controllers: Integers  # how many are up


def new_components(arena: Arena) -> Components:
    """Allocate the memory for one thread's calls to the kernels of this module."""
    size = len(arena.weight)
    label, queue = np.empty(size, np.int32), np.empty(size + 1, np.uint32)
    total, squares, products = np.empty((3, size))
    hosted, controllers = np.empty(size, np.bool_), np.empty(size, np.int32)
    return Components(label, total, squares, queue, hosted, products, controllers)


@inlined
def members(arena: Arena, target: int) -> range:
    """The positions in arena.group_members of one group's nodes."""
    group = target - len(arena.weight)
    return range(arena.group_start[group], arena.group_start[group + 1])


@inlined
def worth(total: float, products: float, pairs: bool) -> float:
    """What a surviving component counts for: its weight, or its weights' pairwise products."""
    return products if pairs else total


@kernel
def label_components(arena: Arena, attack: Nodes, found: Components) -> int:
    """Number the components left by an attack from 0, and return their count. O(links).

    Attacked nodes get the label -1. An attack may repeat a node.
    """
    label, queue = found.label, found.queue
    fill(label, _UNSEEN)
    for node in attack:
        if node < len(label):
            label[node] = ATTACKED
        else:
            for member in members(arena, node):
                label[arena.group_members[member]] = ATTACKED
    count = 0
    for root in range(len(label)):
        if label[root] != _UNSEEN:
            continue
        label[root], queue[0] = count, root
        head, tail, total, squares, products = 0, 1, 0.0, 0.0, 0.0
        while head < tail:
            node = queue[unsigned(head)]
            head += 1
            products += total * arena.weight[node]  # total^2 - squares would cancel small weights
            total += arena.weight[node]
            squares += arena.weight[node] * arena.weight[node]
            for arc in arcs(arena, node):
                other = arena.neighbour[arc]
                fresh = label[other] == _UNSEEN  # used without a branch, which would mispredict
                label[other] += fresh * (count - _UNSEEN)
                queue[unsigned(tail)] = other
                tail += fresh
        found.total[count], found.squares[count], found.hosted[count] = total, squares, False
        found.products[count], found.controllers[count] = products, 0
        count += 1
    return count


@kernel
def count_survivors(
    arena: Arena, controllers: Nodes, attack: Nodes, pairs: bool, found: Components
) -> float:
    """Return V(controllers, attack), and flag the surviving components in found.hosted."""
    label_components(arena, attack, found)
    value = 0.0
    for node in controllers:
        component = found.label[node]
        if component == ATTACKED:
            continue
        found.controllers[component] += 1
        if found.controllers[component] == arena.quorum:
            found.hosted[component] = True
            value += worth(found.total[component], found.products[component], pairs)
    return value
