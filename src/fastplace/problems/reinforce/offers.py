"""What may be bought, and the network with some of it."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals
from fastplace.errors import InputError, amount, option, warn
from fastplace.io.headers import find_columns, link_fitness, without_footer
from fastplace.io.lengths import EARTH_RADIUS_KM, KM_PER_MS
from fastplace.io.values import UNITS, as_number, meaning, words
from fastplace.io.workbooks import load_sheet
from fastplace.network import Name, Network, number
from fastplace.problems.reinforce.building import spans, with_links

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


def _table(path: Path, network: Network) -> Iterable[tuple[str, Any]]:
    notes = list[str]()
    sheet = load_sheet(path, link_fitness, network.origin.get("encoding"), notes)
    columns = find_columns(sheet, (), True, notes)
    ends, senses = (
        (columns.source, columns.target),
        [meaning(each) or each.casefold() for each in columns.titles],
    )
    rows = [
        row for row in sheet.rows if row.number >= columns.first_row and row.cells != columns.header
    ]
    rows = without_footer(rows, ends, notes)
    priced = [
        i
        for wanted in ("cost", "price", "length")
        for i, title in enumerate(columns.titles)
        if wanted == senses[i] or wanted in words(title)
    ]
    column = next(iter(priced), columns.length)
    costs = [None] * len(rows) if column is None else sheet.numbers(rows, column, "cost")
    for note in notes:
        warn(note)
    for row, cost in zip(rows, costs, strict=True):
        sheet.refuse_overflow(row, len(columns.titles))
        if cost is None and column is not None:
            raise InputError(f"{path}, row {row.number}: the cost is missing")
        yield f"{path}, row {row.number}", (*map(row.cell, ends), cost)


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
                amount("the cost", spans(network, pair[:1], pair[1:])[0] if cost is None else cost)
            )
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return Offers(np.array(ends, np.int32).reshape(-1, 2), np.array(costs, float), False)


def links_to_build(network: Network, given: NewLinks) -> tuple[Offers, Any]:
    """Return the offers, and how a result states them."""
    sized = re.fullmatch(r"\s*([\d.]+)\s*([a-zA-Z]*)\s*", given) if isinstance(given, str) else None
    if isinstance(given, int | float) or (sized and (not sized[2] or sized[2].casefold() in UNITS)):
        kind, factor = UNITS[sized[2].casefold()] if sized and sized[2] else ("km", 1.0)
        longest = amount("new_links", as_number(sized[1], option("new_links")) if sized else given)
        longest *= factor * (KM_PER_MS if kind == "ms" else 1)
        return links_within(network, longest), number(longest)
    if isinstance(given, str | os.PathLike):
        offers = _listed(network, _table(Path(given), network))
    else:
        offers = _listed(network, ((f"new link {i + 1}", row) for i, row in enumerate(given)))
    return offers, [
        [*network.named(pair), number(cost)]
        for pair, cost in zip(offers.ends, offers.cost, strict=True)
    ]
