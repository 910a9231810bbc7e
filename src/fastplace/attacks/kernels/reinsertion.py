"""Removing nodes by their degree, and putting back those that join the fewest pairs."""

from fastplace.arrays import Integers, Mask, Nodes, Reals, Stop
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.basics import Heap, arcs, pop, push
from fastplace.kernels.components import Arena
from fastplace.kernels.pieces import Pieces, put_back, root_of


@inlined
def _remove(arena: Arena, degree: Integers, node: int) -> None:
    degree[node] = -1
    for arc in arcs(arena, node):
        degree[arena.neighbour[arc]] -= 1


@inlined
def _key(degree: Integers, ranked: Nodes, cost: Reals, rank: int) -> float:
    node = ranked[rank]
    return (0.5 * rank / len(ranked) - 0.5 - degree[node]) / cost[node]


@kernel
def remove_by_degree(
    arena: Arena,
    degree: Integers,
    ranked: Nodes,
    cost: Reals,
    scanned: int,
    heap: Heap,
    order: Nodes,
    stop: Stop,
) -> int:
    """Fill `order` with the node of most remaining links for its cost. Return how far it got.

    Only `ranked` nodes are removed, the earlier among equals first. A heap serves the degrees from
    `scanned` up. Each lower one is one pass over the nodes, which ignores the costs.
    """
    size = count = 0
    for rank in range(len(ranked)):
        if degree[ranked[rank]] >= scanned:
            size = push(heap, size, _key(degree, ranked, cost, rank), rank)
    while size and count < len(order) and not stopped(stop):
        stated, rank = heap.key[0], heap.item[0]
        size = pop(heap, size)
        node = ranked[rank]
        key = _key(degree, ranked, cost, rank)
        if key == stated:
            order[count] = node
            count += 1
            _remove(arena, degree, node)
        elif degree[node] >= scanned:
            size = push(heap, size, key, rank)
    for level in range(scanned - 1, -1, -1):
        for node in ranked:
            if degree[node] == level and count < len(order):
                order[count] = node
                count += 1
                _remove(arena, degree, node)
    return count


@inlined
def _pairs_joined(arena: Arena, pieces: Pieces, node: int, stamp: int) -> float:
    total, pairs = arena.weight[node], 0.0
    for arc in arcs(arena, node):
        if pieces.is_in[arena.neighbour[arc]]:
            root = root_of(pieces, arena.neighbour[arc])
            if pieces.seen[root] != stamp:
                pieces.seen[root] = stamp
                pairs += total * pieces.weight[root]
                total += pieces.weight[root]
    return pairs


@kernel
def put_back_greedily(
    arena: Arena, pieces: Pieces, is_out: Mask, kept: int, heap: Heap, stop: Stop
) -> None:
    """Put back the node that joins the fewest pairs, until only `kept` are out.

    A node's cost is found again when it comes up. Once it is stopped, stale costs decide.
    """
    size = stamp = 0
    for node in range(len(is_out)):
        if not is_out[node]:
            put_back(arena, pieces, node)
    for node in range(len(is_out)):
        if is_out[node]:
            stamp += 1
            size = push(heap, size, _pairs_joined(arena, pieces, node, stamp), node)
    while size > kept:
        stated, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        stamp += 1
        cost = stated if stopped(stop) else _pairs_joined(arena, pieces, node, stamp)
        if cost > stated:
            size = push(heap, size, cost, node)
        else:
            put_back(arena, pieces, node)
            is_out[node] = False
