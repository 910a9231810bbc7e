"""Putting removed nodes back: to trace a curve, and to drop the needless ones."""

from fastplace.arrays import Integers, Mask, Nodes, Reals, Stop, Weights
from fastplace.compiler.jit import kernel, stopped
from fastplace.kernels.basics import Heap, arcs, pop, push, unsigned
from fastplace.kernels.components import Arena
from fastplace.kernels.pieces import Pieces, join, put_back, root_of, weight_with

LARGEST, PAIRS, SURVIVORS = range(3)


@kernel
def trace_returns(
    arena: Arena, pieces: Pieces, returning: Nodes, controllers: Integers, figures: Weights
) -> None:
    """Fill figures[i] for the graph of the first i nodes that return. O(links).

    `controllers` starts as 1 where a node holds one. The sums only ever add, so they are exact.
    """
    largest = pairs = survivors = 0.0
    for index in range(len(returning)):
        node = returning[index]
        own = unsigned(node)
        pieces.is_in[node] = True
        hosted = controllers[node]
        unserved = pieces.weight[node]
        for arc in arcs(arena, node):
            if pieces.is_in[arena.neighbour[arc]]:
                other = root_of(pieces, arena.neighbour[arc])
                if other != own:
                    pairs += pieces.weight[own] * pieces.weight[other]
                    if controllers[other] < arena.quorum:
                        unserved += pieces.weight[other]
                    hosted += controllers[other]
                    own = join(pieces, own, other)
        controllers[own] = hosted
        if hosted >= arena.quorum:
            survivors += unserved
        largest = max(largest, pieces.weight[own])
        figures[index + 1, LARGEST] = largest
        figures[index + 1, PAIRS] = pairs
        figures[index + 1, SURVIVORS] = survivors


@kernel
def put_back_within(
    arena: Arena, pieces: Pieces, is_out: Mask, cost: Reals, cap: float, heap: Heap, stop: Stop
) -> None:
    """Put back the node that forms the lightest component for its cost, while any fits the cap."""
    size = stamp = 0
    for node in range(len(is_out)):
        if not is_out[node]:
            put_back(arena, pieces, node)
    for node in range(len(is_out)):
        if is_out[node]:
            stamp += 1
            formed = weight_with(arena, pieces, node, stamp)
            if formed <= cap:
                size = push(heap, size, formed / cost[node], node)
    while size and not stopped(stop):
        stated, node = heap.key[0], heap.item[0]
        size = pop(heap, size)
        stamp += 1
        formed = weight_with(arena, pieces, node, stamp)
        if formed > cap:
            continue
        if formed / cost[node] > 1.1 * stated:  # a small rise is not worth another turn
            size = push(heap, size, formed / cost[node], node)
        else:
            put_back(arena, pieces, node)
            is_out[node] = False
