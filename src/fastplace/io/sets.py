"""Files with one set of nodes on each row: attacks or placements."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from fastplace.errors import InputError, warn
from fastplace.io.rows import Row, load_sheet
from fastplace.io.values import meaning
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


def read_sets(file: str | os.PathLike[str], network: Network) -> NodeSets:
    path, encoding = Path(file), network.origin.get("encoding")

    def known(row: Row) -> int:
        return sum(find_element(network, cell) is not None for cell in row.cells if cell)

    def fitness(rows: list[Row]) -> float:
        return sum(map(known, rows)) / max(sum(row.width for row in rows), 1)

    notes: list[str] = []
    sheet = load_sheet(path, fitness, encoding, notes)
    first = next((index for index, row in enumerate(sheet.rows) if known(row)), 0)
    headers: list[str] = []
    for row in sheet.rows[:first]:
        if all(_HEADING.fullmatch(cell) for cell in row.cells if cell):
            headers = [cell.casefold() for cell in row.cells]
        elif row.width == 1 and (row is not sheet.rows[first - 1] or sheet.rows[first].width > 1):
            notes.append(f"{path}, row {row.number}: names no node, so skipped as a title")
        else:
            first = sheet.rows.index(row)  # a mistyped set, to be refused below
            break
    rows = [row for row in sheet.rows[first:] if [c.casefold() for c in row.cells] != headers]
    if not rows:
        raise InputError(f"{path} lists no sets; write one set of nodes on each row")
    weights, skipped = None, set()
    for column, header in enumerate(headers):
        if header == "probability" or meaning(header) == "weight":
            weights = [1.0 if w is None else w for w in sheet.numbers(rows, column, header)]
            skipped.add(column)
        elif header in _LABELS and any(each.startswith(("node", "contr")) for each in headers):
            skipped.add(column)
    for note in notes:
        warn(note)
    return NodeSets([_members(path, network, row, skipped) for row in rows], weights)


def _members(path: Path, network: Network, row: Row, skipped: set[int]) -> list[Name]:
    members = []
    for column, cell in enumerate(row.cells):
        if cell and column not in skipped:
            element = find_element(network, cell)
            try:
                members.append(network.names[network.index(cell)] if element is None else element)
            except InputError as error:
                raise InputError(f"{path}, row {row.number}: {error}") from None
    return members
