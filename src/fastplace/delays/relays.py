"""Measured delays that a shortest path replaces."""

import numpy as np

from fastplace.errors import read_option, warn
from fastplace.network import Network
from fastplace.routing.distances import delay_rows
from fastplace.search.budget import Budget, OutOfTime

_STEPS = 20_000_000


def warn_if_relayed(network: Network, budget: Budget) -> None:
    """Compare the entries of as many rows as can be searched at once with their shortest paths."""
    count = min(network.node_count, max(_STEPS // (network.link_count + 1), 1))
    sources = np.linspace(0, network.node_count - 1, count).astype(np.int32)
    try:
        rows = delay_rows(network, sources, budget)
    except OutOfTime:
        return
    links = np.flatnonzero(np.isin(network.ends[:, 0], sources))
    given, (first, second) = network.require_lengths()[links], network.ends[links].T
    relayed = rows[np.searchsorted(sources, first), second]
    if shortened := int((relayed < given * (1 - 1e-9)).sum()):
        most = int((given - relayed).argmax())
        sampled = "" if count == network.node_count else " sampled"
        warn(
            f"{shortened:,} of {len(links):,}{sampled} entries are shortened by relaying through "
            f"other sites, such as {network.link(links[most])} from {given[most]:g} to "
            f"{relayed[most]:g}; {read_option('direct', True)} takes them as measured"
        )
