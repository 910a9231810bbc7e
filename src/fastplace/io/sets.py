"""Files with one set of nodes on each row: attacks or placements."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fastplace.errors import InputError, warn
from fastplace.io.tables.ends import LINK_MARK
from fastplace.io.tables.kinds import SETS
from fastplace.io.tables.naming import NamedColumn
from fastplace.io.tables.rows import Row, Sheet
from fastplace.io.tables.table import Heading, InputTable, heading_at, roles_in
from fastplace.io.tables.titles import heads_a_set, labels_a_set
from fastplace.io.tables.workbooks import load_sheet
from fastplace.network import Link, Name, Network
from fastplace.options.values import looks_numeric

_LINK_MARKS = ("--", LINK_MARK, r"\s*[-/]\s*|\s+to\s+")  # the first that gives two nodes decides


class NodeSets(NamedTuple):
    sets: list[list[Name]]
    weights: list[float] | None  # from a "weight" column


def find_element(network: Network, text: str) -> Name | None:
    """Return the node that the text names, or the link that it writes as "A--B" or "A - B"."""
    for spelling in (text, text.removeprefix("'")):  # spreadsheets mark text with a quote
        if (node := network.find(spelling)) is not None:
            return network.names[node]
    for mark in _LINK_MARKS:
        links = set()
        for split in re.finditer(f"(?=({mark}))", text):
            ends = network.find(text[: split.start()]), network.find(text[split.end(1) :])
            if None not in ends:
                links.add(Link(*network.named(ends)))
        if len(links) > 1:
            readings = " or ".join(sorted(f'"{each.source}" to "{each.target}"' for each in links))
            raise InputError(f'the link "{text}" may be {readings}; write it as a pair')
        if links:
            return links.pop()
    return None


def _heading(sheet: Sheet, first: int, named: Sequence[NamedColumn], notes: list[str]) -> Heading:
    """Look above the first row that names a node. A mistyped set must not pass for a title."""
    above, rows = sheet.rows[:first], sheet.rows[first:]
    for index in reversed(range(first)):
        if any(map(heads_a_set, above[index].cells)) or roles_in(above[index], SETS, named):
            heading = heading_at(above, index)
            break
    else:
        heading = Heading([], 0)
        if above and all(row.width == 1 for row in above) and all(row.width > 1 for row in rows):
            notes.append(f"{sheet.source}, row {above[0].number}: names no node, so skipped")
            heading = Heading([], rows[0].number)
    width = max((len(row.cells) for row in sheet.rows), default=0)
    return heading._replace(titles=heading.titles + [""] * (width - len(heading.titles)))


def _member_columns(
    table: InputTable, rows: list[Row], is_element: Callable[[str], bool]
) -> list[int]:
    """A column without a title holds members, and so does one with names of nodes."""
    if table.is_named("member"):
        return table.columns("member")
    free = table.free_columns()
    headed = [i for i in free if heads_a_set(table.title(i)) and not labels_a_set(table.title(i))]
    columns = []
    for column in free:
        title, cells = table.title(column), [row.cell(column) for row in rows if row.cell(column)]
        by_name = any(map(is_element, cells)) and not (headed and all(map(looks_numeric, cells)))
        if not title or column in headed or (by_name and not (headed and labels_a_set(title))):
            columns.append(column)
        if by_name and title and column in columns and not heads_a_set(title):
            table.note(f"{table.describe(column)} names nodes, so they count as members")
    table.settle("member", columns or free)
    return columns or free


def read_sets(
    file: str | os.PathLike[str], network: Network, groups: Collection[str] = ()
) -> NodeSets:
    """A cell may also name one of the risk groups, or start with "@" for a disaster's centre."""

    def element(cell: str) -> Name | None:
        found = find_element(network, cell) if cell else None
        return cell if found is None and (cell in groups or cell.startswith("@")) else found

    def is_element(cell: str) -> bool:
        return element(cell) is not None

    def fitness(rows: list[Row]) -> float:
        cells = [cell for row in rows for cell in row.cells if cell]
        return sum(map(is_element, cells)) / max(len(cells), 1)

    def members(row: Row, columns: Iterable[int]) -> list[Name]:
        cells = [cell for cell in map(row.cell, columns) if cell]
        try:
            return [element(c) if is_element(c) else network.index(c) for c in cells]
        except InputError as error:
            raise InputError(f"{file}, row {row.number}: {error}") from None

    notes, named = list[str](), tuple(network._columns)
    sheet = load_sheet(Path(file), fitness, SETS.sheets, network.origin.get("encoding"), notes)
    naming = (i for i, row in enumerate(sheet.rows) if any(map(is_element, row.cells)))
    table = InputTable(sheet, SETS, _heading(sheet, next(naming, 0), named, notes), named, notes)
    has_total = table.heading.cells and not any(map(is_element, sheet.rows[-1].cells))
    if not (rows := table.body([0] if has_total else [])):
        raise InputError(f"{file} lists no sets; write one set of nodes on each row")
    weights = table.numbers(rows, "weight")
    columns = _member_columns(table, rows, is_element)
    table.note_unused()
    for note in notes:
        warn(note)
    sets = [members(row, columns) for row in rows]
    return NodeSets(sets, None if weights is None else np.nan_to_num(weights, nan=1.0).tolist())
