"""Trees: folding those that hang from a graph, and cutting spanning ones to size."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Reals, Weights
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import arcs, fill
from fastplace.kernels.components import Arena

NO_PARENT = -1


@kernel
def fold_leaves(arena: Arena, cost: Reals, cap: float, degree: Integers, weight: Weights) -> None:
    """Add each leaf's weight to its neighbour, again and again, and set its degree to -1.

    A leaf stays if it is above the cap, or cheaper to remove than its neighbour. Otherwise removing
    that neighbour is never worse. Links weigh nothing, and take no leaf, so they remain links.
    """
    for first in range(len(degree)):
        leaf = first
        while degree[leaf] == 1 and weight[leaf] <= cap:
            stem = leaf
            for arc in arcs(arena, leaf):
                if degree[arena.neighbour[arc]] >= 0:
                    stem = arena.neighbour[arc]
            if cost[stem] > cost[leaf] or weight[stem] == 0:
                break
            weight[stem] += weight[leaf]
            degree[leaf] = -1
            degree[stem] -= 1
            leaf = stem


class Spanning(NamedTuple):
    """A spanning forest of the nodes that are in, and the parts into which it is cut."""

    parent: Nodes
    order: Nodes  # each node comes after its parent
    stack: Nodes
    below: Weights  # of the node's subtree, less what was cut from it
    part: Nodes  # the node at which its part was cut, or -1


def new_spanning(size: int) -> Spanning:
    parent, order, stack, part = np.empty((4, size), np.int32)
    return Spanning(parent, order, stack, np.empty(size), part)


@inlined
def _span(arena: Arena, is_out: Mask, roots: Nodes, tree: Spanning) -> int:
    """Grow deep trees, whose subtrees come in all sizes. A root is its own parent."""
    fill(tree.parent, NO_PARENT)
    count = 0
    for root in roots:
        if is_out[root] or tree.parent[root] != NO_PARENT:
            continue
        tree.parent[root] = tree.stack[0] = root
        height = 1
        while height:
            height -= 1
            node = tree.order[count] = tree.stack[height]
            count += 1
            tree.below[node] = arena.weight[node]
            for arc in arcs(arena, node):
                other = arena.neighbour[arc]
                if tree.parent[other] == NO_PARENT and not is_out[other]:
                    tree.parent[other] = node
                    tree.stack[height] = other
                    height += 1
    return count


@kernel
def cut_trees(arena: Arena, is_out: Mask, roots: Nodes, cap: float, tree: Spanning) -> None:
    """Cut a spanning forest into disjoint connected parts that each weigh more than the cap.

    A part is cut at an attackable node, or at a root. On a forest with equal costs, no fewer nodes
    than those break it. O(links).
    """
    count = _span(arena, is_out, roots, tree)
    fill(tree.part, -1)
    for index in range(count - 1, -1, -1):
        node = tree.order[index]
        is_root = tree.parent[node] == node
        if tree.below[node] > cap and (arena.attackable[node] or is_root):
            tree.part[node] = node
        elif not is_root:
            tree.below[tree.parent[node]] += tree.below[node]
    for index in range(count):
        node = tree.order[index]
        if tree.part[node] < 0:
            tree.part[node] = tree.part[tree.parent[node]]
