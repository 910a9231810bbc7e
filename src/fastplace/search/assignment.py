"""Each node's nearest controller, and each controller's load, before and after an attack."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypedDict

import numpy as np

from fastplace.arrays import Distances, Integers, Nodes
from fastplace.kernels.basics import new_heap
from fastplace.kernels.paths import WeightedGraph, nearest_sources
from fastplace.network import Link, Name, Network, number, quorum_of


class Site(TypedDict):
    node: Name
    controller: Name | None
    delay: float | None
    controller_after: Name | None  # None if the node is attacked or cut off
    delay_after: float | None


class Load(TypedDict):
    controller: Name
    load: float  # the weight of the nodes that it serves, its own included
    load_after: float | None  # None if it is attacked or lacks a quorum


class _Nearest(NamedTuple):
    controller: Integers  # by node, or -1
    delay: Distances


def _attacked(network: Network, attack: Sequence[Name]) -> WeightedGraph:
    """Without lengths, a link counts as one hop. A cut link is infinitely long."""
    lengths = np.ones(network.link_count) if network.lengths is None else network.lengths.copy()
    blocked, (start, neighbour, link) = np.zeros(network.node_count, np.bool_), network.arcs
    blocked[network.indices(each for each in attack if not isinstance(each, Link))] = True
    cuts = (tuple(sorted(network.indices(each))) for each in attack if isinstance(each, Link))
    for (u, v), count in Counter(cuts).items():
        index = link[start[u] + neighbour[start[u] : start[u + 1]].tolist().index(v)]
        lengths[index] = np.inf if count >= network.multiplicity[index] else lengths[index]
    return WeightedGraph(start, neighbour, lengths[link], blocked)


def _assign(network: Network, controllers: Nodes, attack: Sequence[Name], quorum: int) -> _Nearest:
    graph, size = _attacked(network, attack), network.node_count
    nearest, delay = np.empty(size, np.int32), np.empty(size)
    nearest_sources(graph, controllers, new_heap(len(graph.neighbour) + size), delay, nearest)
    nearest[np.isinf(delay)] = -1
    if quorum > 1:  # two controllers reach each other if nodes that they serve are linked
        import networkx as nx

        ends = nearest.repeat(np.diff(graph.start)), nearest[graph.neighbour]
        joined = (np.minimum(*ends) >= 0) & np.isfinite(graph.length) & (ends[0] < ends[1])
        reach = nx.Graph(np.column_stack(ends)[joined].tolist())
        served = [v for each in nx.connected_components(reach) if len(each) >= quorum for v in each]
        nearest[~np.isin(nearest, served)] = -1
    return _Nearest(nearest, np.where((nearest < 0) | (network.lengths is None), np.nan, delay))


def _spread(loads: Iterable[float | None]) -> float | None:
    live = [each for each in loads if each is not None]
    return number(max(live) - min(live)) if live else None


def assignment_fields(
    network: Network,
    controllers: Sequence[Name],
    attack: Sequence[Name],
    quorum: int | str = 1,
    backups: Sequence[Name] = (),
) -> dict[str, Any]:
    """The fields of `evaluate` that say who serves whom. Backups serve only after the attack."""
    everyone, weight = network.indices([*controllers, *backups]), network.column("weight")
    needed = quorum_of(quorum, len(everyone))
    before = _assign(network, everyone[: len(controllers)], [], 1 if backups else needed)
    after = _assign(network, everyone, attack, needed)
    names = [*network.names, None]
    columns = [
        cells
        for nearest, delay in (before, after)
        for cells in ([names[i] for i in nearest.tolist()], map(number, delay.tolist()))
    ]
    sites = [
        Site(node=node, controller=first, delay=delay, controller_after=last, delay_after=longer)
        for node, first, delay, last, longer in zip(network.names, *columns, strict=True)
    ]
    served = [np.bincount(each.controller + 1, weight, len(names))[1:] for each in (before, after)]
    loads = [
        Load(
            controller=names[node],
            load=number(served[0][node]),
            load_after=number(served[1][node]) if after.controller[node] == node else None,
        )
        for node in everyone.tolist()
    ]
    return {
        "sites": sites,
        "loads": loads,
        "imbalance": _spread(each["load"] for each in loads[: len(controllers)]),
        "imbalance_after": _spread(each["load_after"] for each in loads),
        "worst_delay_after": number(np.fmax.reduce(after.delay)),
    }
