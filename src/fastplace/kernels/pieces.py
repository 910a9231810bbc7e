"""The components of a graph to which nodes return one by one, as a union-find."""

from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Weights
from fastplace.compiler.jit import inlined
from fastplace.kernels.basics import arcs, unsigned


class Pieces(NamedTuple):
    """The components of the nodes that are in."""

    is_in: Mask
    parent: Nodes
    weight: Weights  # by root
    seen: Integers  # by root: the stamp of the last node that met it


def new_pieces(weight: Weights) -> Pieces:
    """No node is in yet."""
    size = len(weight)
    nodes = np.arange(size, dtype=np.uint32)
    return Pieces(np.zeros(size, np.bool_), nodes, weight.copy(), np.zeros(size, np.int64))


@inlined
def root_of(pieces: Pieces, member: int) -> int:
    node = unsigned(member)
    while pieces.parent[node] != node:
        pieces.parent[node] = pieces.parent[pieces.parent[node]]
        node = pieces.parent[node]
    return node


@inlined
def join(pieces: Pieces, first: int, second: int) -> int:
    """Merge two different roots, and return the one that stays a root."""
    if pieces.weight[first] > pieces.weight[second]:
        first, second = second, first
    pieces.parent[first] = second
    pieces.weight[second] += pieces.weight[first]
    return second


@inlined
def put_back(graph: Any, pieces: Pieces, node: int) -> float:
    """Return the weight of the component that a node forms as it comes in."""
    pieces.is_in[node] = True
    own = unsigned(node)
    for arc in arcs(graph, node):
        if pieces.is_in[graph.neighbour[arc]]:
            other = root_of(pieces, graph.neighbour[arc])
            if other != own:
                own = join(pieces, own, other)
    return pieces.weight[own]


@inlined
def weight_with(graph: Any, pieces: Pieces, node: int, stamp: int) -> float:
    """The weight of the component that a node would form. Each call needs a new stamp."""
    total = pieces.weight[node]
    for arc in arcs(graph, node):
        if pieces.is_in[graph.neighbour[arc]]:
            root = root_of(pieces, graph.neighbour[arc])
            if pieces.seen[root] != stamp:
                pieces.seen[root] = stamp
                total += pieces.weight[root]
    return total
