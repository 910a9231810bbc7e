"""Each node's nearest controller, and each controller's load, before and after an attack."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypedDict

import numpy as np

from fastplace.arrays import (
    NEVER_STOP,
    NO_NODES,
    TIE,
    Distances,
    Integers,
    Nodes,
    Weights,
    number,
    numbers,
)
from fastplace.kernels.basics import new_heap
from fastplace.kernels.paths import WeightedGraph, break_ties, nearest_sources
from fastplace.network import Link, Name, Network, quorum_of
from fastplace.routing.distances import direct_row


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


class Damage(NamedTuple):
    """What an attack takes."""

    nodes: Nodes = NO_NODES
    copies: Sequence[tuple[int, int]] = ()  # a link, and which of its parallel ones from 0

    @classmethod
    def named(cls, network: Network, attack: Sequence[Name], cut_copies: Sequence[Any]) -> "Damage":
        """As a result states it. Copies that it does not name are all alike, or are all cut."""
        nodes = network.indices(each for each in attack if not isinstance(each, Link))
        ends = (network.indices(each) for each in attack if isinstance(each, Link))
        cuts = Counter(network.link_between(*each) or 0 for each in ends)
        copies = [
            (network.link_between(*network.indices(c[:2])) or 0, c[2] - 1) for c in cut_copies
        ]
        for link in cuts.keys() - {link for link, _ in copies}:
            longest_first = np.argsort(-network.copy_lengths(link))[: cuts[link]]
            copies += [(link, nth) for nth in longest_first.tolist()]
        return cls(nodes, copies)

    def telling_copies(self, network: Network) -> list[list[Any]]:
        """The cut copies as [source, target, copy from 1], where it matters which they are."""
        cuts = Counter(link for link, _ in self.copies)
        return [
            [*network.link(link), nth + 1]
            for link, nth in self.copies
            if cuts[link] < network.multiplicity[link] and np.ptp(network.copy_lengths(link)) > 0
        ]


class Nearest(NamedTuple):
    """Who serves whom. Every delay and load that a result states is taken from here."""

    controller: Integers  # by node, or -1
    delay: Distances  # NaN where there is none, and infinite where a direct one is missing

    def loads(self, network: Network) -> Weights:
        """By node: the weight that it serves."""
        loads = np.bincount(self.controller + 1, network.column("weight"), len(self.delay) + 1)
        return np.asarray(loads[1:], float)

    def max_delay(self, network: Network) -> float:
        """The largest delay of a served node of positive weight, or 0 if there is none."""
        return float(np.fmax.reduce(self.delay[network.column("weight") > 0], initial=0.0))

    def stated_max_delay(self, network: Network) -> float:
        """The same, or NaN if no node has a delay at all."""
        return np.nan if np.isnan(self.delay).all() else self.max_delay(network)


def _attacked(network: Network, damage: Damage) -> WeightedGraph:
    """A link is as long as its shortest copy that is left. Without lengths, it is one hop."""
    lengths = np.ones(network.link_count) if network.lengths is None else network.lengths.copy()
    left: dict[int, Distances] = {}
    for link, nth in damage.copies:
        left.setdefault(link, np.nan_to_num(network.copy_lengths(link), nan=1.0))[nth] = np.inf
    for link, own in left.items():
        lengths[link] = own.min()
    start, neighbour, arc_link = network.arcs
    blocked = np.zeros(network.node_count, np.bool_)
    blocked[damage.nodes] = True
    return WeightedGraph(start, neighbour, lengths[arc_link], blocked)


def _assign_directly(network: Network, controllers: Nodes, down: Nodes, quorum: int) -> Nearest:
    live = np.setdiff1d(controllers, down)
    nearest, delay = np.full(network.node_count, -1, np.int32), np.full(network.node_count, np.nan)
    if len(live) >= quorum:
        nearest[:], delay[:] = live[0], np.inf
        if network.lengths is not None:
            for controller in live:
                row = direct_row(network, controller)
                nearest[row < delay * (1 - TIE)] = controller
                np.minimum(delay, row, out=delay)
        nearest[live] = live
        nearest[down], delay[down] = -1, np.nan
    return Nearest(nearest, delay if network.lengths is not None else delay * np.nan)


def assign(network: Network, controllers: Nodes, damage: Damage, quorum: int) -> Nearest:
    if network.direct:
        return _assign_directly(network, controllers, damage.nodes, quorum)
    graph, size = _attacked(network, damage), network.node_count
    nearest, delay = np.empty(size, np.int32), np.empty(size)
    heap = new_heap(len(graph.neighbour) + size)
    nearest_sources(graph, controllers, heap, delay, nearest, NEVER_STOP)
    break_ties(graph, np.sort(controllers), delay, np.empty(size, np.int32), nearest)
    if quorum > 1:  # two controllers reach each other if nodes that they serve are linked
        import networkx as nx

        ends = nearest.repeat(np.diff(graph.start)), nearest[graph.neighbour]
        joined = (np.minimum(*ends) >= 0) & np.isfinite(graph.length) & (ends[0] < ends[1])
        reach = nx.Graph(np.unique(np.column_stack(ends)[joined], axis=0).tolist())
        served = [v for each in nx.connected_components(reach) if len(each) >= quorum for v in each]
        nearest[~np.isin(nearest, served)] = -1
    return Nearest(nearest, np.where((nearest < 0) | (network.lengths is None), np.nan, delay))


def _spread(loads: Iterable[float | None]) -> float | None:
    live = [each for each in loads if each is not None]
    return number(max(live) - min(live)) if live else None


def assignment_fields(
    network: Network,
    controllers: Sequence[Name],
    damage: Damage,
    quorum: int | str = 1,
    backups: Sequence[Name] = (),
) -> dict[str, Any]:
    """The fields of `evaluate` that say who serves whom. Backups serve only after the attack."""
    everyone = network.indices([*controllers, *backups])
    needed = quorum_of(quorum, len(everyone))
    before = assign(network, everyone[: len(controllers)], Damage(), 1 if backups else needed)
    is_intact = not (backups or len(damage.nodes) or damage.copies)
    after = before if is_intact else assign(network, everyone, damage, needed)
    names = [*network.names, None]

    def columns(found: Nearest) -> tuple[list[Any], list[Any]]:
        return [names[each] for each in found.controller.tolist()], numbers(found.delay)

    earlier = columns(before)
    later = earlier if is_intact else columns(after)
    sites: list[Site] = [
        {
            "node": node,
            "controller": first,
            "delay": delay,
            "controller_after": last,
            "delay_after": longer,
        }
        for node, first, delay, last, longer in zip(network.names, *earlier, *later, strict=True)
    ]
    served = [each.loads(network) for each in (before, after)]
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
        "worst_delay_after": number(after.stated_max_delay(network)),
    }
