"""What may be bought, and the network with some of it."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Mask, Nodes, Reals, number
from fastplace.errors import InputError, option, warn
from fastplace.io.offers import read_offers
from fastplace.network import Name, Network
from fastplace.network.geometry import EARTH_RADIUS_KM
from fastplace.options.values import UNITS, as_amount, as_quantity, converted, looks_numeric
from fastplace.problems.reinforce.building import built, spans

NewLinks: TypeAlias = float | str | os.PathLike[str] | Iterable[tuple[Name, Name, float]]

_MAX_LINKS = 2_000_000


class LinkOffers(NamedTuple):
    ends: Nodes = np.zeros((0, 2), np.int32)
    cost: Reals = np.zeros(0)


class Purchase(NamedTuple):
    placement: Nodes  # the controllers that cost nothing
    hardened: Nodes = NO_NODES
    added: Nodes = NO_NODES
    links: Integers = NO_NODES  # of those on offer

    @property
    def controllers(self) -> Nodes:
        return np.concatenate([self.placement, self.added], dtype=np.int32)


class Offers(NamedTuple):
    """By node, the price of hardening and of a further controller; NaN if not on offer."""

    hardening: Reals
    controller: Reals
    links: LinkOffers

    def cost(self, plan: Purchase) -> float:
        of_nodes = [*self.hardening[plan.hardened], *self.controller[plan.added]]
        return math.fsum([*of_nodes, *self.links.cost[plan.links]])

    def applied(self, network: Network, plan: Purchase) -> Network:
        ends, costs = self.links.ends[plan.links], self.links.cost[plan.links]
        return built(network, plan.hardened, ends, costs)


def node_prices(
    network: Network, offered: Mask, column: str, keyword: str, usual: float | None, alone: bool
) -> Reals:
    """Each node's own price, or else the usual one. With neither, a kind `alone` costs 1."""
    prices = network.column(column)
    if usual is not None and not np.isnan(prices[offered]).any() and offered.any():
        warn(f"every node has its own {column}, so {option(keyword)} is not used")
    if usual is None and column not in network.node_data:
        if not alone:
            raise InputError(
                "several kinds are on offer, so each needs a price; "
                f"give {option(keyword)}, or a node column {column}"
            )
        usual = 1.0
    if usual is not None:
        prices[np.isnan(prices)] = usual
    for name in network.named(np.flatnonzero(offered & np.isnan(prices))[:1]):
        row = network._node_rows.get(name)
        where = f'the node table, row {row} ("{name}")' if row else f'node "{name}"'
        raise InputError(f"{where}: the {column} is missing; fill it in, or give {option(keyword)}")
    return np.where(offered, prices, np.nan)


def links_within(network: Network, longest: float) -> LinkOffers:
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
    return LinkOffers(ends.astype(np.int32), spans(network, *ends.T))


def _listed(network: Network, rows: Iterable[tuple[str, Any]]) -> LinkOffers:
    ends, costs = [], []
    for where, row in rows:
        try:
            if not isinstance(row, tuple | list) or len(row) not in (2, 3):
                raise InputError("a possible link is (source, target, cost)")
            ends.append(pair := network.indices(row[:2]))
            cost = row[2] if len(row) > 2 else None
            if cost is None:
                if network.positions is None or np.isnan(network.positions[pair]).any():
                    raise InputError("it has neither a cost nor coordinates")
                cost = spans(network, pair[:1], pair[1:])[0]
            costs.append(as_amount("the cost", cost))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return LinkOffers(np.array(ends, np.int32).reshape(-1, 2), np.array(costs, float))


def counts_nodes(harden: Any) -> bool:
    """Whether a number of nodes to harden stands in for prices and a budget."""
    return harden is not None and harden is not True


def given_or_own(network: Network, given: NewLinks | None, harden: Any) -> NewLinks | None:
    """Unless others are given, the links on offer are those of the network's workbook."""
    return network._sheets.get("new_links") if given is None and not counts_nodes(harden) else given


def links_to_build(network: Network, given: NewLinks) -> tuple[LinkOffers, Any]:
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
        [*network.named(ends), number(cost)] for ends, cost in zip(*offers, strict=True)
    ]
