"""Columns that the user named for tables other than the network's own."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fastplace.errors import InputError, read_option, warn
from fastplace.io.tables.naming import NamedColumn
from fastplace.io.tables.rows import Row, regularity
from fastplace.io.tables.table import TITLE_ROWS
from fastplace.io.tables.titles import same_title
from fastplace.io.tables.workbooks import load_sheet
from fastplace.network import Network


def _has(rows: list[Row], name: NamedColumn) -> bool:
    number = int(name.title) if name.title.isdecimal() else None
    cells = (each for row in rows[:TITLE_ROWS] for each in enumerate(row.cells, 1))
    return any(place == number or same_title(cell, name.title) for place, cell in cells)


def _is_in(path: Path, name: NamedColumn, encoding: str | None) -> bool:
    sheet = load_sheet(path, lambda rows: _has(rows, name) + regularity(rows), set(), encoding, [])
    return _has(sheet.head, name)


def account_for_columns(network: Network, arguments: Iterable[Any]) -> None:
    """Refuse a named column that none of a call's tables has. Without tables, warn of it."""
    files = [Path(e) for e in arguments if isinstance(e, str | os.PathLike) and os.path.isfile(e)]
    if network.origin.get("all_sheets"):
        files += filter(Path.is_file, map(Path, network.inputs[:1]))
    for name in (name for name, found in network._columns.items() if not found):
        given = read_option("columns", str(name))
        if not files:
            warn(f'{given} is not used: no table has a column "{name.title}" for the {name.role}')
        elif not any(_is_in(path, name, network.origin.get("encoding")) for path in files):
            raise InputError(
                f'no table has a column "{name.title}" for the {name.role}; check {given}'
            )
