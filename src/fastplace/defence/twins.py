"""Symmetry between nodes that have the same neighbours, such as the leaves of a star.

Exchanging twins changes no value, so some best placement takes the first twins of each class. A cut
may then name only the first of them. Without this, a proof would try the twins in every order.
"""

from collections import defaultdict

import numpy as np

from fastplace.arrays import Bits, Nodes
from fastplace.kernels.basics import pack, unpack
from fastplace.network import Network

_MAX_DEGREE = 8


class Twins:
    def __init__(self, network: Network, nodes: Nodes) -> None:
        """Group those of the nodes that no attack can tell apart."""
        start, neighbour, link = network.wiring.arcs
        arcs = (neighbour + (network.wiring.multiplicity[link].astype(np.int64) << 32)).tolist()
        weight, hardened = network.column("weight").tolist(), network.column("hardened").tolist()
        first, classes = start.tolist(), defaultdict(list)
        for node in nodes.tolist():
            if first[node + 1] - first[node] <= _MAX_DEGREE:
                around = frozenset(arcs[first[node] : first[node + 1]])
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
