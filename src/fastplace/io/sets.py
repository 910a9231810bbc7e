"""Files with one set of nodes on each row: attacks or placements."""

import os
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from fastplace.errors import InputError, warn
from fastplace.io.headers import without_footer
from fastplace.io.rows import Row, Sheet
from fastplace.io.values import meaning
from fastplace.io.workbooks import load_sheet
from fastplace.network import Link, Name, Network

_HEADING = re.compile(
    r"(?:attack|node|controller|placement|link|site|target|name|member|set|scenario|id|n|c|k)s?"
    r"[\s_#.-]*(?:\d+|[a-z])?|weight|probability",
    re.IGNORECASE,
)
_LABELS = {"attack", "placement", "scenario", "id", "name", "set"}


class NodeSets(NamedTuple):
    sets: list[list[Name]]
    weights: list[float] | None  # from a "weight" column


def find_element(network: Network, text: str) -> Name | None:
    """Return the node that the text names, or the link that it writes as "A--B"."""
    for spelling in (text, text.removeprefix("'")):  # spreadsheets mark text with a quote
        if (node := network.find(spelling)) is not None:
            return network.names[node]
    for split in re.finditer(r"(?=--)", text):
        ends = network.find(text[: split.start()]), network.find(text[split.start() + 2 :])
        if None not in ends:
            return Link(*network.named(ends))
    return None


def _is_header(row: Row) -> bool:
    return 2 * sum(_HEADING.fullmatch(cell) is not None for cell in row.cells) >= row.width


def _split_header(sheet: Sheet, first: int, notes: list[str]) -> tuple[list[str], list[Row]]:
    """Look above the first row that names a node. A mistyped set must not pass for a title."""
    above, rows = sheet.rows[:first], sheet.rows[first:]
    if header := next((row for row in reversed(above) if _is_header(row)), None):
        body = [
            row for row in sheet.rows if row.number > header.number and row.cells != header.cells
        ]
        return [cell.casefold() for cell in header.cells], body
    if above and all(row.width == 1 for row in above) and all(row.width > 1 for row in rows):
        notes.append(f"{sheet.source}, row {above[0].number}: names no node, so skipped as a title")
        return [], rows
    return [], sheet.rows


def read_sets(
    file: str | os.PathLike[str], network: Network, groups: Collection[str] = ()
) -> NodeSets:
    """A cell may also name one of the risk groups, or start with "@" for a disaster's centre."""

    def is_cause(cell: str) -> bool:
        return cell in groups or cell.startswith("@")

    def names_element(cell: str) -> bool:
        return bool(cell) and (is_cause(cell) or find_element(network, cell) is not None)

    def fitness(rows: list[Row]) -> float:
        cells = [cell for row in rows for cell in row.cells if cell]
        return sum(map(names_element, cells)) / max(len(cells), 1)

    path, notes = Path(file), list[str]()
    sheet = load_sheet(path, fitness, network.origin.get("encoding"), notes)
    naming = (i for i, row in enumerate(sheet.rows) if any(map(names_element, row.cells)))
    headers, rows = _split_header(sheet, next(naming, 0), notes)
    if rows and headers and not any(map(names_element, rows[-1].cells)):
        rows = without_footer(rows, (0,), notes)
    if not rows:
        raise InputError(f"{path} lists no sets; write one set of nodes on each row")
    weights, skipped = None, set()
    for column, header in enumerate(headers):
        label = header in _LABELS and any(each.startswith(("node", "contr")) for each in headers)
        if header == "probability" or meaning(header) == "weight":
            weights = [1.0 if w is None else w for w in sheet.numbers(rows, column, header)]
        elif header and not (
            _HEADING.fullmatch(header) or any(names_element(r.cell(column)) for r in rows)
        ):
            notes.append(f'{path}: the column "{header}" names no node, and is not used')
        elif not label:
            continue
        skipped.add(column)
    for note in notes:
        warn(note)
    return NodeSets([_members(path, network, row, skipped, is_cause) for row in rows], weights)


def _members(
    path: Path, network: Network, row: Row, skipped: set[int], is_cause: Callable[[str], bool]
) -> list[Name]:
    members = []
    for column, cell in enumerate(row.cells):
        if cell and column not in skipped:
            element = find_element(network, cell)
            element = cell if element is None and is_cause(cell) else element
            try:
                members.append(network.names[network.index(cell)] if element is None else element)
            except InputError as error:
                raise InputError(f"{path}, row {row.number}: {error}") from None
    return members
