"""Beam search for an order of the nodes with a narrow frontier (Inoue and Minato, 2016)."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes, Reals, Stop
from fastplace.compiler.jit import helper, kernel, stopped
from fastplace.kernels.basics import arcs, copy, fill, mix
from fastplace.network import Arcs

PLACED = 1 << 20


class Beam(NamedTuple):
    open: Integers  # [2 * width, node]: its neighbours yet to be placed, plus PLACED once it is
    figures: Reals  # [2 * width]: the frontier's nodes, its links, and the cost so far
    digests: Bits
    parents: Integers  # [step, member]: the member that it grew from, and the node added
    keys: Reals  # the offers for the next step, the best first
    offers: Integers  # their parent, node, and change in the frontier's nodes
    offered: Bits


@helper
def _offer(
    beam: Beam, count: int, key: float, digest: np.uint64, offer: tuple[int, int, int]
) -> int:
    slot = min(count, len(beam.keys) - 1)
    for index in range(count):
        if beam.offered[index] == digest:
            if beam.keys[index] <= key:
                return count
            slot = index
    count = max(count, slot + 1)
    while slot and beam.keys[slot - 1] > key:
        beam.keys[slot], beam.offered[slot] = beam.keys[slot - 1], beam.offered[slot - 1]
        copy(beam.offers[slot - 1], beam.offers[slot])
        slot -= 1
    beam.keys[slot], beam.offered[slot] = key, digest
    beam.offers[slot, 0], beam.offers[slot, 1], beam.offers[slot, 2] = offer
    return count


@kernel
def order_by_beam(
    graph: Arcs, start: int, link_weight: float, beam: Beam, order: Nodes, stop: Stop
) -> float:
    """Write an order, and return its cost, which grows like the states of a sweep."""
    size, width, members = len(order), len(beam.keys), 1
    for node in range(size):
        beam.open[0, node] = len(arcs(graph, node))
    fill(beam.figures[0], 0.0)
    for step in range(size):
        if stopped(stop):
            return np.inf
        here, base, count = step % 2 * width, (1 - step % 2) * width, 0
        for member in range(here, here + members):
            left, figures = beam.open[member], beam.figures[member]
            for node in range(size):
                degree = len(arcs(graph, node))
                if (
                    left[node] >= PLACED
                    or (left[node] == degree and figures[1] > 0)
                    or (step == 0 and node != start)
                ):
                    continue
                change = int(left[node] > 0)
                for arc in arcs(graph, node):
                    change -= left[graph.neighbour[arc]] == PLACED + 1
                links = figures[1] + 2 * left[node] - degree
                key = figures[0] + change + link_weight * links + 0.1 * np.log1p(figures[2])
                if count < width or key < beam.keys[-1]:
                    digest = beam.digests[member] ^ mix(np.uint64(node + 1))
                    count = _offer(beam, count, key, digest, (member - here, node, change))
        for index in range(count):
            parent, node, child = here + beam.offers[index, 0], beam.offers[index, 1], base + index
            copy(beam.open[parent], beam.open[child])
            nodes = beam.figures[child, 0] = beam.figures[parent, 0] + beam.offers[index, 2]
            beam.figures[child, 1] = (
                beam.figures[parent, 1] + 2 * beam.open[child, node] - len(arcs(graph, node))
            )
            beam.figures[child, 2] = beam.figures[parent, 2] + min(2.0**nodes, (1 + nodes / 2) ** 5)
            beam.open[child, node] += PLACED
            for arc in arcs(graph, node):
                beam.open[child, graph.neighbour[arc]] -= 1
            beam.digests[child] = beam.offered[index]
            copy(beam.offers[index, :2], beam.parents[step, index])
        members = count
    member = 0
    for step in range(size - 1, -1, -1):
        member, order[step] = beam.parents[step, member, 0], beam.parents[step, member, 1]
    return beam.figures[size % 2 * width, 2]
