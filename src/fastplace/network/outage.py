"""A network without the nodes and links that are down."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from fastplace.arrays import Array, Integers, Mask, Reals
from fastplace.errors import InputError, option
from fastplace.network import WHOLE_NODE, Network, RiskMember

Groups = Mapping[str, Sequence[RiskMember]]


class _Remainder:
    """What stays in service, and the numbers that it then has."""

    def __init__(self, network: Network, down: Iterable[RiskMember]) -> None:
        self._first_copy = network.first_copy
        self.nodes: Mask = np.ones(network.node_count, np.bool_)
        self.copies: Mask = np.ones(network.multiplicity.sum(), np.bool_)
        for number, nth in down:
            if nth == WHOLE_NODE:
                self.nodes[number] = False
            else:
                self.copies[self._first_copy[number] + nth] = False
        link_of = np.arange(network.link_count).repeat(network.multiplicity)
        self.copies &= np.logical_and(*self.nodes[network.ends].T)[link_of]
        self.multiplicity = np.bincount(link_of[self.copies], minlength=network.link_count)
        self.links: Mask = self.multiplicity > 0
        self.node_number: Integers = np.cumsum(self.nodes, dtype=np.int32) - 1
        self._link_number = np.cumsum(self.links) - 1

    def member(self, number: int, nth: int) -> RiskMember | None:
        """A node, or a copy of a link, under its new numbers."""
        if nth == WHOLE_NODE:
            return RiskMember(int(self.node_number[number]), nth) if self.nodes[number] else None
        own = self.copies[self._first_copy[number] :]
        return (
            RiskMember(int(self._link_number[number]), int(own[:nth].sum())) if own[nth] else None
        )

    def groups(self, groups: Groups) -> dict[str, tuple[RiskMember, ...]]:
        left = {}
        for name, members in groups.items():
            if renumbered := tuple(filter(None, (self.member(*each) for each in members))):
                left[name] = renumbered
        return left

    def shortest_copies(self, parallels: Reals) -> Reals:
        """For each link that is left: the row of its shortest copy."""
        link_of = np.arange(len(self.links)).repeat(self.multiplicity)
        order = np.lexsort((parallels[:, 0], link_of))
        return parallels[order[np.unique(link_of, return_index=True)[1]]]


def _kept(values: Array | None, kept: Mask) -> Array | None:
    return None if values is None else values[kept]


def in_service(network: Network, down: Collection[RiskMember], groups: Groups) -> Network:
    """Return what is left of a network. What is left of the `groups` becomes its own groups."""
    left = _Remainder(network, down)
    loses_all_delays = network.direct and network.link_count and not left.links.any()
    if not left.nodes.any() or loses_all_delays:
        raise InputError(f"{option('down')} leaves nothing of {network.name}")
    lengths, availability = (
        _kept(network.lengths, left.links),
        _kept(network.availability, left.links),
    )
    parallels = _kept(network.parallels, left.copies)
    if parallels is not None:
        shortest = left.shortest_copies(parallels)
        lengths = None if lengths is None else shortest[:, 0].copy()
        availability = None if availability is None else shortest[:, 1].copy()
    is_up, rates = left.nodes.tolist(), network.node_availability.items()
    routes = ((left.member(*copy), points) for copy, points in network.routes.items())
    return replace(
        network,
        names=tuple(compress(network.names, is_up)),
        ids=tuple(compress(network.ids, is_up)),
        ends=left.node_number[network.ends[left.links]],
        multiplicity=left.multiplicity[left.links].astype(np.int32),
        lengths=lengths,
        availability=availability,
        parallels=parallels,
        positions=_kept(network.positions, left.nodes),
        node_data={key: values[left.nodes] for key, values in network.node_data.items()},
        labels={title: tuple(compress(cells, is_up)) for title, cells in network.labels.items()},
        node_availability={int(left.node_number[v]): rate for v, rate in rates if is_up[v]},
        routes={copy: points for copy, points in routes if copy},
        risks=left.groups(groups),
        _down=tuple(network.named(np.flatnonzero(~left.nodes))),
    )
