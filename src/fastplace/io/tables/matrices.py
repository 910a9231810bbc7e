"""Where the entries and the labels of a matrix stand."""

import re
from typing import NamedTuple

from fastplace.io.tables.rows import SAMPLE_ROWS, Row
from fastplace.io.tables.table import TITLE_ROWS
from fastplace.values import is_blank, looks_numeric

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
        fits = square and 2 * shared > max(len(down), 2) and (is_void(own) or own == "1")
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
    if not _holds_entries(body, first) or not (expected or all(map(is_void, diagonal))):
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
        if _is_square(body, first, expected):
            width = max(len(row.cells) for row in body)
            named = above and len(header.cells) == width and all(header.cells[first:])
            return Layout(above, first, header.cells[first:] if named else [])
    return None


def is_matrix(rows: list[Row], expected: bool = False) -> bool:
    return layout_of(rows, expected) is not None
