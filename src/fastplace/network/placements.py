"""Where a network may have controllers."""

from dataclasses import replace

import numpy as np

from fastplace.arrays import Array, Nodes
from fastplace.errors import InputError, listed, option
from fastplace.network import Network


def sites(network: Network) -> tuple[Array, Array]:
    """Return a mask of the nodes that may host a controller, and the nodes that already do."""
    fixed = network.column("fixed")
    return network.column("candidate") | fixed, np.flatnonzero(fixed).astype(np.int32)


def with_sites(network: Network, fix: Nodes, forbid: Nodes) -> Network:
    """Return the network in which some nodes must hold a controller, and others must not."""
    candidate, fixed = network.column("candidate").copy(), network.column("fixed").copy()
    faults = {
        f"are given to both {option('fix')} and {option('forbid')}": np.intersect1d(fix, forbid),
        f"are no candidates, so {option('fix')} cannot take them": fix[~(candidate | fixed)[fix]],
        f"are fixed in the network, so {option('forbid')} cannot take them": forbid[fixed[forbid]],
    }
    for fault, nodes in faults.items():
        if len(nodes):
            raise InputError(f"these nodes {fault}: {listed(network.named(nodes))}")
    fixed[fix], candidate[forbid] = True, False
    return replace(network, node_data={**network.node_data, "candidate": candidate, "fixed": fixed})
