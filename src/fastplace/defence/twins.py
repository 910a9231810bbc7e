"""Symmetry between nodes that have the same neighbours, such as the leaves of a star.

Exchanging twins changes no value, so some best placement takes the first twins of each class. A cut
may then name only the first of them. Without this, a proof would try the twins in every order.
"""

from collections import defaultdict

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes
from fastplace.kernels.basics import pack, unpack
from fastplace.network import Network

_MAX_DEGREE = 8


def _suspects(start: Integers, neighbour: Nodes, nodes: Nodes) -> Nodes:
    """Those of low degree whose neighbours have the same hash as another's."""
    nodes = nodes[start[nodes + 1] - start[nodes] <= _MAX_DEGREE]
    codes = np.random.default_rng(0).integers(1 << 63, size=len(start), dtype=np.uint64)
    sums = np.append(np.uint64(0), codes[neighbour].cumsum())
    hashes = sums[start[nodes + 1]] - sums[start[nodes]]
    ordered = np.sort(hashes)
    return nodes[np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])]


class Twins:
    def __init__(self, network: Network, nodes: Nodes) -> None:
        """Group those of the nodes that no attack can tell apart."""
        start, neighbour, link = network.wiring.arcs
        arcs = neighbour + (network.wiring.multiplicity[link].astype(np.int64) << 32)
        weight, hardened = network.column("weight"), network.column("hardened")
        classes = defaultdict(list)
        for node in _suspects(start, neighbour, nodes).tolist():
            around = frozenset(arcs[start[node] : start[node + 1]].tolist())
            classes[around, weight[node], hardened[node]].append(node)
        groups = [members for members in classes.values() if len(members) > 1]
        sizes = np.array([len(members) for members in groups], int)
        self._nodes = np.array([node for members in groups for node in members], int)
        self._class_start = np.repeat(np.cumsum(sizes) - sizes, sizes)
        self._size = network.node_count

    def narrow(self, row: Bits, demand: int) -> None:
        """Keep only the first `demand` twins of each class in a cut."""
        if len(self._nodes):
            mask = unpack(row, self._size)
            earlier = np.cumsum(mask[self._nodes]) - mask[self._nodes]
            mask[self._nodes[earlier - earlier[self._class_start] >= demand]] = False
            row[:] = pack(mask)
