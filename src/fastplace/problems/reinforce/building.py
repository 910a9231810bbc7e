"""A network with hardened nodes and further links."""

from dataclasses import replace
from typing import Any

import numpy as np

from fastplace.arrays import Distances, Nodes, Reals
from fastplace.network import Network
from fastplace.network.geometry import straight_line
from fastplace.options.values import KM_PER_MS


def spans(network: Network, first: Any, second: Any) -> Distances:
    assert network.positions is not None
    return straight_line(network.positions[first], network.positions[second], network.geographic)


def with_links(network: Network, ends: Nodes, costs: Reals) -> Network:
    """A new link is as long as the way between its ends, or else as its cost."""
    lengths = costs
    if network.unit == "hops":
        lengths = np.ones(len(ends))
    elif network.positions is not None:
        direct = spans(network, *ends.T) / (KM_PER_MS if network.unit == "ms" else 1)
        lengths = np.where(np.isnan(direct), costs, direct)
    links, counts, parallels = network.ends, network.multiplicity.copy(), network.parallels
    old = np.zeros(len(links)) if network.lengths is None else network.lengths.copy()
    if parallels is None and any(network.link_between(u, v) is not None for u, v in ends):
        parallels = network.physical_links
    for pair, length in zip(np.sort(ends), lengths, strict=True):
        if not len(same := np.flatnonzero((np.sort(links) == pair).all(axis=1))):
            links = np.vstack([links, pair])
            counts = np.append(counts, np.int32(0))
            old = np.append(old, length)
        link = same[0] if len(same) else len(links) - 1
        if parallels is not None:
            parallels = np.insert(parallels, counts[: link + 1].sum(), (length, np.nan), axis=0)
        counts[link], old[link] = counts[link] + 1, min(old[link], length)
    availability = network.availability
    if availability is not None:
        availability = np.append(availability, np.full(len(links) - len(availability), np.nan))
    return replace(
        network,
        ends=links.astype(np.int32),
        multiplicity=counts,
        lengths=None if network.lengths is None else old,
        availability=availability,
        parallels=parallels,
    )


def built(network: Network, hardened: Nodes, ends: Nodes, costs: Reals) -> Network:
    if len(hardened):
        flags = network.column("hardened")
        flags[hardened] = True
        network = replace(network, node_data={**network.node_data, "hardened": flags})
    return with_links(network, ends, costs) if len(ends) else network
