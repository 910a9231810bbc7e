"""An adjacency matrix, or a matrix of lengths or delays."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fastplace.errors import InputError, counted, listed, read_option
from fastplace.io.detection import Format
from fastplace.io.draft import Draft, Reading
from fastplace.io.tables.cells import Cells, read_lengths
from fastplace.io.tables.ends import link_header
from fastplace.io.tables.matrices import (
    Layout,
    is_matrix,
    is_void,
    layout_by_position,
    layout_of,
    without_units,
)
from fastplace.io.tables.rows import Row, Sheet
from fastplace.io.tables.titles import is_round_trip, stated_unit, usual_unit
from fastplace.options.values import UNITS, looks_numeric

_UNMEASURED = re.compile(r"-1([.,]0*)?")


def _labelled_rows(sheet: Sheet, layout: Layout, notes: list[str]) -> Iterator[tuple[str, Row]]:
    """Yield each row with its node, spelled as its column is."""
    labels = layout.labels
    spelled = {label.casefold(): label for label in labels} | {label: label for label in labels}
    seen: dict[str, None] = {}
    for index, row in enumerate(islice(sheet, layout.above, None)):
        place = f"{sheet.source}, row {row.number}"
        if row.cells == sheet.head[layout.above - 1].cells and layout.labelled_rows:
            continue
        if any(row.cells[layout.first + len(labels) :]):
            raise InputError(f"{place}: the row is longer than the matrix is wide")
        if not layout.labelled_rows and index == len(labels):
            raise InputError(f"{place}: the matrix is not square")
        own = row.cell(layout.first - 1) if layout.labelled_rows else labels[index]
        node = spelled.get(own, spelled.get(own.casefold(), own))
        if not own or node in seen:
            raise InputError(f'{place}: the label "{own}" is missing or stands twice')
        on_diagonal = index < len(labels) and is_void(row.cell(layout.first + index))
        is_total = own.casefold() in ("total", "sum", "average", "mean")
        if node not in spelled and (is_total or (on_diagonal and labels[index] not in seen)):
            raise InputError(f'{place}: the matrix has no column "{own}"')
        seen[node] = None
        yield node, row
    if lone := [name for name in (*labels, *seen) if (name in seen) != (name in spelled)]:
        notes.append(f"only a row or only a column: {listed(lone)}")


def _text_columns(sheet: Sheet, layout: Layout) -> set[int]:
    """The columns, counted from the first entry, that hold remarks and no number."""
    body = sheet.head[layout.above :]
    nodes = {row.cell(layout.first - 1).casefold() for row in body}
    found = set()
    for index, label in enumerate(layout.labels):
        if layout.labelled_rows and label.casefold() not in nodes:
            cells = [row.cell(layout.first + index) for row in body]
            if not any(map(looks_numeric, cells)) and not all(map(is_void, cells)):
                found.add(index)
    return found


def _add_entries(sheet: Sheet, layout: Layout, draft: Draft) -> list[str]:
    """Add a link for each entry, and return the entries."""
    remarks = _text_columns(sheet, layout)
    columns = [(i, label) for i, label in enumerate(layout.labels) if i not in remarks]
    for _, label in columns:
        draft.add_node(label, {})
    entries: list[str] = []
    unmeasured = diagonal = 0
    for node, row in _labelled_rows(sheet, layout, draft.notes):
        if node not in draft.attributes:
            draft.add_node(node, {})
        cells = {label: row.cell(layout.first + index) for index, label in columns}
        diagonal += not is_void(cells.pop(node, ""))
        filled = {label: cell for label, cell in cells.items() if cell != "0" and not is_void(cell)}
        given = {label: cell for label, cell in filled.items() if not _UNMEASURED.fullmatch(cell)}
        unmeasured += len(filled) - len(given)
        draft.add_rows([row.number] * len(given), [node] * len(given), list(given))
        entries += given.values()
    if remarks:
        draft.notes.append(f"columns not used: {listed([layout.labels[i] for i in remarks], 99)}")
    if unmeasured:
        draft.notes.append(f"{counted(unmeasured, 'cell')} of -1 read as not measured")
    if diagonal:
        draft.notes.append(f"{counted(diagonal, 'cell')} on the diagonal not used")
    return entries


def read_matrix(sheet: Sheet, draft: Draft) -> None:
    head, units = without_units(sheet.head)
    layout = layout_of(head) or layout_of(head, expected=True) or layout_by_position(head)
    if units:
        draft.notes.append(f"row {units.number} read as the unit of the entries")
        layout = layout._replace(corner=f"{layout.corner} ({units.cells[-1].strip('()[]')})")
        delimiter = sheet.delimiter
        sheet = Sheet(sheet.source, (row for row in sheet if row.number != units.number))
        sheet.delimiter = delimiter
    if not layout.labels:
        layout = layout._replace(labels=[str(i + 1) for i in range(sheet.count - layout.above)])
    entries = _add_entries(sheet, layout, draft)
    cells = Cells("", entries.__iter__, lambda i: f"{draft.place(i)}: the entry", sheet.usual_mark)
    stated = UNITS[draft.reading.unit] if draft.reading.unit else stated_unit(layout.corner)
    found = read_lengths(cells, stated, usual_unit(layout.corner))
    above = [cell for row in sheet.head[: layout.above] for cell in row.cells[: layout.first + 1]]
    draft.is_round_trip = any(map(is_round_trip, above))
    draft.directed = draft.is_matrix = True
    if not found.unit and np.all(found.values == 1):
        return
    draft.add_column("length", "length", found)
    if not found.unit:
        draft.notes.append(
            f"the entries are read as lengths with no unit; {read_option('unit')} sets one"
        )
    size = len(draft.nodes)
    if size > 3 and draft.link_count == size * (size - 1) and not draft.reading.direct:
        draft.notes.append("every pair of nodes is linked, which suits delays but not survival")


def _is_matrix(sheet: Sheet, reading: Reading) -> bool:
    expected = reading.direct and link_header(sheet.head, reading.columns.named) is None
    return is_matrix(sheet.head, expected)


FORMAT = Format("matrix", (), _is_matrix, read_matrix)
