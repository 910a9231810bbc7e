"""The graph that the kernels count on, in which whatever can fail is a node."""

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Nodes
from fastplace.kernels.components import Arena
from fastplace.kernels.sparse import starts_of
from fastplace.network import Network, arcs_of
from fastplace.network.placements import sites


def arena_of(network: Network, target: str, link_of: Integers) -> Arena:
    """Each link of `link_of` is split by a node without weight, whose loss cuts the link."""
    size, extra = network.node_count, len(link_of)
    start, neighbour, _ = network.arcs
    if extra:
        middle = np.arange(size, size + extra)
        halves = [np.column_stack([ends, middle]) for ends in network.ends[link_of].T]
        whole_links = np.delete(network.ends, link_of, axis=0)
        start, neighbour, _ = arcs_of(size + extra, np.concatenate([*halves, whole_links]))
    attackable = ~network.column("hardened") & (target != "links")
    return Arena(
        start,
        neighbour,
        weight=np.concatenate([network.column("weight"), np.zeros(extra)]),
        attackable=np.concatenate([attackable, np.full(extra, target != "nodes")]),
        candidate=np.concatenate([sites(network)[0], np.zeros(extra, np.bool_)]),
        group_start=np.zeros(1, np.int64),
        group_members=NO_NODES,
        quorum=1,
    )


def without_nodes(arena: Arena, taken: Nodes, spared: Nodes) -> Arena:
    """The taken nodes lose their links and weight. Neither they nor the spared can be attacked."""
    gone = np.bincount(taken, minlength=len(arena.weight)) > 0
    kept = ~gone[arena.neighbour] & ~gone.repeat(np.diff(arena.start))
    start = starts_of(kept)[arena.start].astype(np.uint32)
    attackable = arena.attackable & ~gone
    attackable[spared] = False
    return arena._replace(
        start=start,
        neighbour=arena.neighbour[kept],
        weight=arena.weight * ~gone,
        attackable=attackable,
    )
