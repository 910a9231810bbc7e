"""The value of deleting each further node, for all nodes in one articulation-point search."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Weights
from fastplace.compiler.jit import helper, inlined, kernel
from fastplace.kernels.basics import arcs, copy, fill, offer, total_of, unsigned, wide
from fastplace.kernels.components import Arena, worth

UNSEEN = -1
GONE = 1 << 30  # later than any visit, so a deleted node never lowers a low point


class Defence(NamedTuple):
    """What an attack is scored against. The defender gets the best row of `hosts`."""

    hosts: Mask  # [placement, node]: whether the node holds a controller
    free: int  # controllers that the defender places after seeing the attack
    pairs: bool


class Forest(NamedTuple):
    """A depth-first forest. All but `order` are indexed by node."""

    order: Nodes
    visit: Integers
    low: Integers
    parent: Nodes
    cursor: Integers
    root: Nodes
    below: Weights  # the sums (weight, pairwise products, hosts, candidates) over each subtree
    rest: Weights  # what deleting the node takes from its tree: itself and the subtrees it frees
    freed: Weights  # the value of those subtrees
    top: Weights  # [2, free + 1]: the best components that a free controller could take


def new_forest(arena: Arena, free: int = 0) -> Forest:
    size = len(arena.weight)
    order, visit, low, parent, cursor, root = np.full((6, size), UNSEEN, np.int32)
    below, rest = np.empty((2, size, 4))
    return Forest(
        order,
        visit,
        low,
        parent,
        cursor,
        root,
        below,
        rest,
        np.empty(size),
        np.empty((2, free + 1)),
    )


@inlined
def grow_tree(arena: Arena, forest: Forest, root: int, count: int) -> int:
    """Append root's component to forest.order[:count], and return the new count."""
    visit, low, parent, cursor = forest.visit, forest.low, forest.parent, forest.cursor
    forest.order[count] = forest.root[root] = root
    visit[root] = low[root] = count
    parent[root] = -1
    count += 1
    node, arc, lowest = wide(root), wide(arena.start[root]), visit[root]
    while True:
        end = wide(arena.start[np.uint64(node + 1)])
        while arc < end and visit[arena.neighbour[np.uint64(arc)]] != UNSEEN:
            lowest = min(lowest, visit[arena.neighbour[np.uint64(arc)]])
            arc += 1
        low[np.uint64(node)] = lowest
        if arc < end:
            child = arena.neighbour[np.uint64(arc)]
            cursor[np.uint64(node)] = arc + 1
            forest.order[np.uint64(count)], forest.root[child], parent[child] = child, root, node
            visit[child] = lowest = np.int32(count)
            count += 1
            node, arc = wide(child), wide(arena.start[child])
        elif node == root:
            return count
        else:
            node = wide(parent[np.uint64(node)])
            arc, lowest = wide(cursor[np.uint64(node)]), min(lowest, low[np.uint64(node)])


@inlined
def hangs(forest: Forest, node: int) -> bool:
    """Whether deleting the node's parent separates its subtree from the rest."""
    return forest.low[node] >= forest.visit[unsigned(forest.parent[node])]


@inlined
def subtree_value(forest: Forest, node: int, pairs: bool) -> float:
    below = forest.below
    return worth(below[node, 0], below[node, 1], pairs) if below[node, 2] > 0 else 0.0


@inlined
def _merge(sums: Weights, parent: int, below: Weights, node: int) -> None:
    products = sums[parent, 0] * below[node, 0]
    for column in range(4):
        sums[parent, column] += below[node, column] + (products if column == 1 else 0.0)


@inlined
def sum_subtrees(arena: Arena, forest: Forest, count: int, hosts: Mask, pairs: bool) -> None:
    below, rest = forest.below, forest.rest
    for index in range(count):
        node = unsigned(forest.order[index])
        weight = arena.weight[node]
        below[node, 0] = rest[node, 0] = weight
        below[node, 1] = rest[node, 1] = 0.0
        below[node, 2] = rest[node, 2] = hosts[node]
        below[node, 3] = rest[node, 3] = arena.candidate[node]
        forest.freed[node] = 0.0
    for index in range(count - 1, 0, -1):
        node = unsigned(forest.order[index])
        if forest.parent[node] < 0:
            continue
        parent = unsigned(forest.parent[node])
        _merge(below, parent, below, node)
        if hangs(forest, node):
            forest.freed[parent] += subtree_value(forest, node, pairs)
            _merge(rest, parent, below, node)


@inlined
def _remainder(forest: Forest, node: int, column: int) -> float:
    return forest.below[unsigned(forest.root[node]), column] - forest.rest[node, column]


@inlined
def _remainder_worth(forest: Forest, node: int, pairs: bool) -> float:
    total = _remainder(forest, node, 0)
    return worth(total, _remainder(forest, node, 1) - total * forest.rest[node, 0], pairs)


@inlined
def value_without(forest: Forest, node: int, pairs: bool) -> float:
    """The value of the node's component once the node is deleted."""
    if _remainder(forest, node, 2) == 0:
        return forest.freed[node]
    return forest.freed[node] + _remainder_worth(forest, node, pairs)


@inlined
def _vacancy(forest: Forest, node: int, pairs: bool) -> float:
    """What a free controller gains in the subtree, which must have a site and no controller."""
    below = forest.below
    vacant = below[node, 2] == 0 and below[node, 3] > 0
    return worth(below[node, 0], below[node, 1], pairs) if vacant else 0.0


@helper
def _free_value(arena: Arena, forest: Forest, node: int, pairs: bool) -> float:
    """What the free controllers gain once the node is deleted."""
    components, top = forest.top[0], forest.top[1, :-1]
    own, skipped = _vacancy(forest, forest.root[node], pairs), 0
    for index in range(len(top)):
        if components[index] <= own:
            skipped = 1
        top[index] = components[index + skipped]
    for arc in arcs(arena, node):
        child = arena.neighbour[arc]
        if forest.visit[child] != GONE and forest.parent[child] == node and hangs(forest, child):
            offer(top, _vacancy(forest, child, pairs))
    if _remainder(forest, node, 2) == 0 and _remainder(forest, node, 3) > 0:
        offer(top, _remainder_worth(forest, node, pairs))
    return total_of(top)


@kernel
def score_deletions(
    arena: Arena, defence: Defence, attack: Nodes, forest: Forest, values: Weights
) -> float:
    """Return the attack's value, and set values[v] to that of the attack with v added.

    Nodes that are hardened or already attacked get infinity. O(links) for each placement.
    The values come from subtractions, and so may be off by `Precision.error`; the return is not.
    """
    fill(forest.visit, UNSEEN)
    for node in attack:
        forest.visit[node] = GONE
    count, best, pairs = 0, 0.0, defence.pairs
    for node in range(len(values)):
        values[node] = 0.0 if arena.attackable[node] and forest.visit[node] != GONE else np.inf
        if forest.visit[node] == UNSEEN:
            count = grow_tree(arena, forest, node, count)
    for row in range(len(defence.hosts)):
        sum_subtrees(arena, forest, count, defence.hosts[row], pairs)
        fill(forest.top[0], 0.0)
        held = 0.0
        for node in forest.order[:count]:
            if forest.parent[node] < 0:
                held += subtree_value(forest, node, pairs)
                offer(forest.top[0], _vacancy(forest, node, pairs))
        best = max(best, held + total_of(forest.top[0, :-1]))
        for index in range(count):
            node = unsigned(forest.order[index])
            value = held - subtree_value(forest, unsigned(forest.root[node]), pairs)
            value += value_without(forest, node, pairs)
            if defence.free > 0:
                value += _free_value(arena, forest, node, pairs)
            values[node] = max(values[node], value)
    return best


@inlined
def keep_if_better(value: float, attack: Nodes, best_values: Weights, best: Nodes) -> None:
    """Insert an attack into a list of fixed length that is sorted by rising value."""
    index = len(best_values) - 1
    if value >= best_values[index]:
        return
    while index > 0 and best_values[index - 1] > value:
        best_values[index] = best_values[index - 1]
        copy(best[index - 1], best[index])
        index -= 1
    best_values[index] = value
    copy(attack, best[index])
