"""Where the entries and the labels of a matrix stand."""

import re
from typing import NamedTuple

from fastplace.io.tables.rows import SAMPLE_ROWS, Row
from fastplace.io.tables.table import TITLE_ROWS
from fastplace.options.values import UNITS, is_blank, looks_numeric

_NO_LINK = re.compile(r"0[.,0]*(e\+0+)? ?([mu\u00b5]?s|km)?|[+-]?(inf(inity)?|\u221e)|x|-+", re.I)
_MANY = SAMPLE_ROWS - TITLE_ROWS  # rows, from which on a table may go on beyond the sample


class Layout(NamedTuple):
    above: int  # rows above the entries
    first: int  # the column of the first entry
    labels: list[str]  # of the columns; none if they are only numbered
    corner: str = ""
    labelled_rows: bool = False


def is_void(cell: str) -> bool:
    return is_blank(cell) or bool(_NO_LINK.fullmatch(cell))


def _is_least(cell: str, row: list[str]) -> bool:
    """Whether a cell can be on the diagonal: it is void, or was measured and is the row's least."""
    if is_void(cell):
        return True
    try:
        entries = sorted(float(each.replace(",", ".")) for each in row if not is_void(each))
        return len(entries) > 2 and float(cell.replace(",", ".")) == entries[0] < entries[1]
    except ValueError:
        return False


def _holds_entries(body: list[Row], first: int) -> bool:
    cells = [cell for row in body[:20] for cell in row.cells[first:] if cell]
    plain = sum(looks_numeric(cell) or is_void(cell) for cell in cells)
    leading = [row.cell(first) for row in body[:3]]
    return 2 * plain > len(cells) and any(looks_numeric(c) or is_void(c) for c in leading)


def _labelled(header: Row, body: list[Row], above: int, expected: bool) -> Layout | None:
    """Recognise labels that many rows share with the columns, or any if a matrix is expected."""
    column = next(i for i, cell in enumerate(body[0].cells) if cell)
    down = [row.cell(column).casefold() for row in body]
    labels = [cell for cell in header.cells if cell]
    entries = max(row.width for row in body) - 1
    has_corner = header.cell(column) and len(header.cells) >= max(len(row.cells) for row in body)
    corner = labels.pop(0) if has_corner else ""
    if looks_numeric(corner) or len(labels) < 2 or not _holds_entries(body, column + 1):
        return None
    folded = [label.casefold() for label in labels]
    shared = len(set(down) & set(folded))
    if looks_numeric(down[0]):  # the numbered rows of a link list, as pandas writes them
        square = abs(len(labels) - len(down)) <= 1 or len(labels) > len(down) >= _MANY
        own = body[0].cell(column + 1 + folded.index(down[0])) if down[0] in folded else ""
        fits = (
            square
            and 2 * shared > max(len(down), 2)
            and (own == "1" or _is_least(own, body[0].cells[column + 1 :]))
        )
    else:
        overlap = shared > 1 and 2 * shared >= min(len(down), len(labels))
        wordy = len(labels) >= entries and not any(map(looks_numeric, labels))
        fits = 2 * len(set(down)) > len(down) and (overlap or (expected and wordy))
    return Layout(above, column + 1, labels, corner, True) if fits else None


def _is_square(body: list[Row], first: int, expected: bool) -> bool:
    """Whether the rows are a square, or its lower half, with nothing on the diagonal."""
    widths = [len(row.cells) - first for row in body]
    is_triangle = widths == list(range(1, len(body) + 1))
    size = len(body) if is_triangle else widths[0]
    if size < 3 or not (len(body) == size or size > len(body) >= _MANY):
        return False
    span = range(min(size, 50))
    diagonal = [body[i].cell(first + i) for i in span]
    is_measured = size > 3 and all(_is_least(diagonal[i], body[i].cells[first:]) for i in span)
    is_clear = is_measured or all(map(is_void, diagonal))
    if not _holds_entries(body, first) or not (expected or is_clear):
        return False
    mirrored = all(body[i].cell(first + j) == body[j].cell(first + i) for i in span for j in span)
    full = not any(is_void(body[i].cell(first + j)) for i in span for j in span if i != j)
    return mirrored or is_triangle or size > 3 or (full and all(map(is_void, diagonal)))


def layout_of(rows: list[Row], expected: bool = False) -> Layout | None:
    """A matrix is `expected` where the user has said so, or asks for direct delays."""
    starts = range(min(TITLE_ROWS, len(rows) - 1))
    for above in starts[1:]:
        if layout := _labelled(rows[above - 1], rows[above:], above, expected):
            return layout
    for above in starts:
        header, body = rows[above - 1], rows[above:]
        first = min(next(i for i, cell in enumerate(row.cells) if cell) for row in body[:2])
        if above and any(map(looks_numeric, header.cells)):
            continue
        if not _is_wordy(body[0]) and _is_square(body, first, expected):
            width = max(len(row.cells) for row in body)
            named = above and len(header.cells) == width and all(header.cells[first:])
            return Layout(above, first, header.cells[first:] if named else [])
        if above and _counts_rows(body) and _is_square(body, 1, expected):
            return Layout(above, 1, header.cells[1 - len(body[0].cells) :])
    return None


def _is_wordy(row: Row) -> bool:
    return not any(map(looks_numeric, row.cells)) and not all(map(is_void, row.cells))


def _counts_rows(body: list[Row]) -> bool:
    """Whether the first column numbers the rows, as R and pandas write it."""
    numbers = [row.cell(0) for row in body]
    return any(numbers == [str(first + i) for i in range(len(body))] for first in (0, 1))


def layout_by_position(rows: list[Row]) -> Layout:
    """For a table that the user calls a matrix, whose columns have words and its rows numbers."""
    header, *body = rows or [Row(0, [])]
    labels = header.cells[1:]
    is_wordy = len(labels) > 1 and all(labels) and not any(map(looks_numeric, header.cells))
    return Layout(1, 1, labels, header.cells[0], True) if body and is_wordy else Layout(0, 0, [])


def without_units(rows: list[Row]) -> tuple[list[Row], Row | None]:
    """Take out a row below the labels that has only the one unit of all entries."""
    for index, row in enumerate(rows[1:TITLE_ROWS], 1):
        units = [cell.strip("()[]").casefold() for cell in row.cells[1:] if cell]
        if len(units) > 1 and len(set(units)) == 1 and units[0] in UNITS:
            return rows[:index] + rows[index + 1 :], row
    return rows, None


def is_matrix(rows: list[Row], expected: bool = False) -> bool:
    return layout_of(without_units(rows)[0], expected) is not None
