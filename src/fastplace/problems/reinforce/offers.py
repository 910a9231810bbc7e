"""What may be bought, and the network with some of it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals
from fastplace.errors import InputError, option
from fastplace.geometry import EARTH_RADIUS_KM
from fastplace.io.offers import read_offers
from fastplace.network import Name, Network, number
from fastplace.problems.reinforce.building import spans, with_links
from fastplace.values import UNITS, as_amount, as_quantity, converted, looks_numeric

NewLinks: TypeAlias = float | str | os.PathLike[str] | Iterable[tuple[Name, Name, float]]

_MAX_LINKS = 2_000_000


class Offers(NamedTuple):
    """Nodes to harden, each as its own two ends, or links to build."""

    ends: Nodes
    cost: Reals
    hardens: bool

    def applied(self, network: Network, bought: Integers) -> Network:
        if self.hardens:
            hardened = network.column("hardened")
            hardened[self.ends[bought, 0]] = True
            return replace(network, node_data={**network.node_data, "hardened": hardened})
        return with_links(network, self.ends[bought], self.cost[bought])


def nodes_to_harden(network: Network) -> Offers:
    nodes = np.flatnonzero(~network.column("hardened")).astype(np.int32)
    return Offers(np.column_stack([nodes, nodes]), np.ones(len(nodes)), True)


def links_within(network: Network, longest: float) -> Offers:
    """Pair each node with those that follow it to the north, until they are too far."""
    if network.positions is None or np.isnan(network.positions).any():
        raise InputError(f"{network.name} lacks coordinates, so give the new links as a table")
    order, size = np.argsort(network.positions[:, 1], kind="stable"), np.int64(network.node_count)
    north = network.positions[order, 1] * (np.radians(EARTH_RADIUS_KM) if network.geographic else 1)
    parts, count = [np.zeros((0, 2), np.int64)], 0
    for step in range(1, network.node_count):
        if not len(near := np.flatnonzero(north[step:] - north[:-step] <= longest * (1 + 1e-9))):
            break
        pairs = np.column_stack([order[near], order[near + step]])
        parts.append(np.sort(pairs[spans(network, *pairs.T) <= longest]))
        if (count := count + len(parts[-1])) > _MAX_LINKS:
            raise InputError(
                f"more than {_MAX_LINKS:,} new links are possible; allow only shorter ones"
            )
    ends = np.concatenate(parts)
    ends = ends[~np.isin(ends @ np.array([size, 1]), np.sort(network.ends) @ np.array([size, 1]))]
    return Offers(ends.astype(np.int32), spans(network, *ends.T), False)


def _listed(network: Network, rows: Iterable[tuple[str, Any]]) -> Offers:
    ends, costs = [], []
    for where, row in rows:
        try:
            if not isinstance(row, tuple | list) or len(row) not in (2, 3):
                raise InputError("a possible link is (source, target, cost)")
            ends.append(pair := network.indices(row[:2]))
            cost = row[2] if len(row) > 2 else None
            if cost is None and (
                network.positions is None or np.isnan(network.positions[pair]).any()
            ):
                raise InputError("it has neither a cost nor coordinates")
            costs.append(
                as_amount(
                    "the cost", spans(network, pair[:1], pair[1:])[0] if cost is None else cost
                )
            )
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return Offers(np.array(ends, np.int32).reshape(-1, 2), np.array(costs, float), False)


def links_to_build(network: Network, given: NewLinks) -> tuple[Offers, Any]:
    """Return the offers, and how a result states them."""
    network.require_links(option("new_links"))
    if isinstance(given, int | float) or (isinstance(given, str) and looks_numeric(given)):
        longest = converted(as_quantity("new_links", given, UNITS, "a length like 900km"), "km")
        return links_within(network, longest), number(longest)
    if isinstance(given, str | os.PathLike):
        offers = _listed(network, read_offers(Path(given), network))
    else:
        offers = _listed(network, ((f"new link {i + 1}", row) for i, row in enumerate(given)))
    return offers, [
        [*network.named(pair), number(cost)]
        for pair, cost in zip(offers.ends, offers.cost, strict=True)
    ]
