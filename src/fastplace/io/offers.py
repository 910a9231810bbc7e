"""Tables of links that may be built."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fastplace.arrays import Reals
from fastplace.errors import InputError, read_option, warn
from fastplace.io.tables.cells import read_lengths
from fastplace.io.tables.ends import link_fitness, link_header, link_table
from fastplace.io.tables.kinds import OFFERS
from fastplace.io.tables.naming import Naming
from fastplace.io.tables.rows import Row
from fastplace.io.tables.table import InputTable, roles_in
from fastplace.io.tables.titles import stated_unit
from fastplace.io.tables.workbooks import load_sheet
from fastplace.network import Network
from fastplace.options.values import Unit


def offer_fitness(rows: list[Row], network: Network) -> float:
    """In a workbook, the offers have costs, and join nodes that have no link yet."""
    named = tuple(network._columns)
    if (header := link_header(rows, named)) is None:
        return link_fitness(rows, named)
    roles = roles_in(rows[header], OFFERS, named)
    body = rows[header + 1 :]
    pairs = (
        [network.find(row.cell(roles[end][0])) for end in ("source", "target")] for row in body
    )
    new = sum(
        u is not None and v is not None and network.link_between(u, v) is None for u, v in pairs
    )
    return link_fitness(rows, named) + 0.1 * ("cost" in roles) + 0.2 * new / max(len(body), 1)


def _costs(table: InputTable, rows: list[Row]) -> Reals | None:
    if table.column("cost", needed=True) is not None:
        return table.numbers(rows, "cost")
    if (column := table.column("length")) is None:
        return None
    if table.heading.cells:
        naming = read_option("columns", "cost=TITLE")
        table.note(f"no column is a cost, so {table.describe(column)} is taken ({naming} sets one)")
    cells = table.cells(rows, column, "cost")
    own = stated_unit(cells.title) or Unit("km")
    lengths = read_lengths(cells, own, own).values
    return np.array([float(f"{each:.15g}") for each in lengths / own.factor])


def read_offers(path: Path, network: Network) -> list[tuple[str, tuple[Any, ...]]]:
    """Return where each offer stands, with its source, its target and its cost if there is one."""
    notes: list[str] = []
    encoding = network.origin.get("encoding")
    is_noted = Path(network._sheets.get("new_links", "")) == path  # when the network was read
    fitness = partial(offer_fitness, network=network)
    sheet = load_sheet(path, fitness, OFFERS.sheets, encoding, [] if is_noted else notes)
    table = link_table(sheet, OFFERS, Naming((), tuple(network._columns)), notes, forced=True)
    ends = [table.columns(end)[0] for end in ("source", "target")]
    if not (rows := table.body(ends)):
        raise InputError(f"{path} lists no links")
    costs = _costs(table, rows)
    table.note_unused()
    for note in notes:
        warn(note)
    offers = []
    for index, row in enumerate(rows):
        where, cost = f"{path}, row {row.number}", None if costs is None else float(costs[index])
        if cost is not None and np.isnan(cost):
            raise InputError(f"{where}: the cost is missing")
        offers.append((where, (*map(row.cell, ends), cost)))
    return offers
