"""Square tables: an adjacency matrix, or a matrix of lengths or delays."""

import math
import re

from fastplace.errors import InputError
from fastplace.io.draft import Draft
from fastplace.io.headers import TITLE_ROWS
from fastplace.io.rows import Row, Sheet
from fastplace.io.values import is_blank, looks_numeric, meaning, parse_number, unit_of

_NO_LINK = re.compile(r"[+-]?(inf(inity)?|\u221e)|x", re.IGNORECASE)


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _labelled(rows: list[Row]) -> tuple[int, int] | None:
    """Return the header's position and the labels' column, if rows and columns share labels."""
    for index, header in enumerate(rows[: min(TITLE_ROWS, len(rows) - 2)]):
        body = rows[index + 1 :]
        column = next(i for i, cell in enumerate(body[0].cells) if cell)
        across, down = _filled(header.cells), [row.cell(column) for row in body]
        labels = across[1:] if len(across) > 1 and across[0] not in down else across
        fits = len(labels) == len(down) or len(down) >= 199  # only a sample is in sight
        if len(labels) > 1 and fits and len(set(down)) == len(down) and set(down) <= set(labels):
            cells = _filled(body[0].cells[column + 1 :])
            if all(looks_numeric(c) or is_blank(c) or _NO_LINK.fullmatch(c) for c in cells):
                return index, column
    return None


def _bare(rows: list[Row]) -> bool:
    """Whether the rows are a symmetric matrix with no labels, and zeros on its diagonal."""
    size = len(rows[0].cells) if rows else 0
    if size < 3 or len(rows) != min(size, 2000) or any(len(row.cells) != size for row in rows):
        return False
    span = range(min(size, 50))
    symmetric = all(rows[i].cells[j] == rows[j].cells[i] for i in span for j in span)
    return symmetric and all(re.fullmatch(r"0[.0]*(e\+0+)?", rows[i].cells[i]) for i in span)


def is_matrix(rows: list[Row]) -> bool:
    return _labelled(rows) is not None or _bare(rows)


def read_matrix(sheet: Sheet, draft: Draft) -> None:
    corner, rows = "", iter(sheet)
    if found := _labelled(sheet.head):
        header = [next(rows) for _ in range(found[0] + 1)][-1]
        labels, first = _filled(header.cells), found[1] + 1
        if labels[0] not in {row.cell(found[1]) for row in sheet.head[found[0] + 1 :]}:
            corner = labels.pop(0)
    else:
        labels, first = [str(number + 1) for number in range(sheet.count)], 0
    for label in labels:
        draft.add_node(label, {})
    told = meaning(corner) in {"length", "latency"} or unit_of(corner)[0]
    title, values = corner if told else "weight", set[float]()
    mark = sheet.decimal_mark(cell for row in sheet.head[:50] for cell in row.cells[first:])
    for index, row in enumerate(rows):
        place = f"{sheet.source}, row {row.number}"
        if any(row.cells[first + len(labels) :]) or index == len(labels):
            raise InputError(f"{place}: the matrix is not square")
        node = row.cell(first - 1) if found else labels[index]
        for other, cell in zip(labels, row.cells[first:], strict=False):
            if cell == "0" or other == node or is_blank(cell) or _NO_LINK.fullmatch(cell):
                continue
            if 0 != (value := parse_number(cell, f"{place}: the entry", mark)) != math.inf:
                draft.add_link(node, other, {"length": value})
                values |= {value} if len(values) < 2 else set()
    draft.require_declared()
    draft.directed, (kind, factor) = True, unit_of(title)
    if values <= {1.0} and not told:
        draft.columns.clear()
    elif draft.reading.unit is None:
        draft.columns = {"length": [factor * value for value in draft.columns.get("length", ())]}
        draft.unit = kind
        draft.notes += ["the entries are read as lengths with no unit; --unit sets one"] * (
            not kind
        )
    if len(labels) > 3 and draft.link_count == len(labels) * (len(labels) - 1):
        draft.notes.append("every pair of nodes is linked, which suits delays but not survival")
