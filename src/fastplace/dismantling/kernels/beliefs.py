"""Belief propagation for the nodes whose removal leaves a forest (Zhou, 2013).

A node is removed, is a root, or has one neighbour as its parent. What a neighbour tells a node is
kept by that node's arc, as two numbers: how likely it allows the node to stay without being its
child, and the odds of its being the parent against that. A node that is gone tells 1 and 0.
"""

from typing import NamedTuple

from fastplace.arrays import Array, Integers, Nodes, Reals, Stop
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.basics import arcs
from fastplace.kernels.components import Arena

ALLOWS, PARENT = range(2)


class Beliefs(NamedTuple):
    """The messages on the 2-core of what is left."""

    message: Array  # by arc, and by the two numbers
    reverse: Integers  # by arc
    degree: Integers  # by node: its neighbours in the core, or 0 once it is out of it
    reward: Reals  # by node: the odds of staying, if nothing else mattered
    staying: Reals  # by node: the odds of staying, given the messages
    stack: Nodes


@inlined
def _tell(message: Array, arc: int, kind: int, value: float, damping: float) -> None:
    message[arc, kind] = value + damping * (message[arc, kind] - value)


@kernel
def propagate(arena: Arena, beliefs: Beliefs, nodes: Nodes, damping: float, stop: Stop) -> None:
    """Update what each of the nodes tells its neighbours. O(links)."""
    message = beliefs.message
    for node in nodes:
        if stopped(stop):
            return
        product, parents = beliefs.reward[node], 1.0
        for arc in arcs(arena, node):
            product *= message[arc, ALLOWS]
            parents += message[arc, PARENT]
        beliefs.staying[node] = product * parents
        for arc in arcs(arena, node):
            if beliefs.degree[arena.neighbour[arc]]:
                allows, back = message[arc, ALLOWS], beliefs.reverse[arc]
                stays = product * max(parents - message[arc, PARENT], 1.0)
                _tell(message, back, ALLOWS, (allows + product) / (allows + stays), damping)
                _tell(message, back, PARENT, stays / (allows + product), damping)


@inlined
def _drop(arena: Arena, beliefs: Beliefs, first: int) -> None:
    beliefs.stack[0] = first
    beliefs.degree[first] = 0
    height = 1
    while height:
        height -= 1
        node = beliefs.stack[height]
        for arc in arcs(arena, node):
            other, back = arena.neighbour[arc], beliefs.reverse[arc]
            beliefs.message[back, ALLOWS] = 1.0
            beliefs.message[back, PARENT] = 0.0
            if beliefs.degree[other] > 2:
                beliefs.degree[other] -= 1
            elif beliefs.degree[other]:
                beliefs.degree[other] = 0
                beliefs.stack[height] = other
                height += 1


@kernel
def drop_from_core(arena: Arena, beliefs: Beliefs, nodes: Nodes) -> int:
    """Drop each node that is still in the core, and the leaves that this makes.

    Those of the nodes move to the front. Return their number.
    """
    count = 0
    for node in nodes:
        if beliefs.degree[node]:
            _drop(arena, beliefs, node)
            nodes[count] = node
            count += 1
    return count
