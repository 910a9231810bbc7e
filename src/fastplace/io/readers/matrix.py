"""Square tables: an adjacency matrix, or a matrix of lengths or delays."""

import math
import re
from itertools import islice
from typing import NamedTuple

from fastplace.errors import InputError, read_option
from fastplace.io.draft import Draft
from fastplace.io.headers import TITLE_ROWS
from fastplace.io.rows import SAMPLE_ROWS, Row, Sheet
from fastplace.io.values import is_blank, looks_numeric, meaning, parse_number, unit_of

_NO_LINK = re.compile(r"0[.,0]*(e\+0+)?|[+-]?(inf(inity)?|\u221e)|x", re.IGNORECASE)


class _Layout(NamedTuple):
    above: int  # rows above the entries
    first: int  # the column of the first entry
    labels: list[str]
    corner: str = ""
    labelled_rows: bool = False


def _is_void(cell: str) -> bool:
    return is_blank(cell) or bool(_NO_LINK.fullmatch(cell))


def _labelled(header: Row, body: list[Row], above: int) -> _Layout | None:
    """Recognise labels that most rows share with the columns. A slip in one gets its own error."""
    column = next(i for i, cell in enumerate(body[0].cells) if cell)
    down, labels = [row.cell(column).casefold() for row in body], [c for c in header.cells if c]
    corner = (
        labels.pop(0)
        if header.cell(column) and len(labels) > len(body[0].cells) - column - 1
        else ""
    )
    folded = [label.casefold() for label in labels]
    square = (
        abs(len(labels) - len(down)) <= 1 or len(labels) > len(down) >= SAMPLE_ROWS - TITLE_ROWS
    )
    entries = body[0].cells[column + 1 :]
    if not square or looks_numeric(corner) or 2 * len(set(down) & set(folded)) <= max(len(down), 2):
        return None
    plain = [looks_numeric(cell) or _is_void(cell) for cell in entries]
    if not any(entries) or not plain[0] or 2 * sum(plain) <= len(plain):
        return None
    own = body[0].cell(column + 1 + folded.index(down[0])) if down[0] in folded else ""
    if looks_numeric(down[0]) and not (_is_void(own) or own == "1"):
        return None  # numbered rows of a link list, as pandas writes them
    return _Layout(above, column + 1, labels, corner, True)


def _symmetric(body: list[Row], first: int) -> bool:
    """Whether the rows are a symmetric matrix with zeros on its diagonal."""
    size = len(body[0].cells) - first
    if size < 3 or not (len(body) == size or size > len(body) >= SAMPLE_ROWS - TITLE_ROWS):
        return False
    span = range(min(size, 50))
    mirrored = all(body[i].cell(first + j) == body[j].cell(first + i) for i in span for j in span)
    return mirrored and all(_NO_LINK.fullmatch(body[i].cell(first + i)) for i in span)


def _layout(rows: list[Row]) -> _Layout | None:
    for above in range(min(TITLE_ROWS, len(rows) - 1)):
        header, body = rows[above - 1], rows[above:]
        if above and (layout := _labelled(header, body, above)):
            return layout
        first = next(i for i, cell in enumerate(body[0].cells) if cell)
        if _symmetric(body, first) and (not above or not any(map(looks_numeric, header.cells))):
            named = above and len(header.cells) == len(body[0].cells) and all(header.cells[first:])
            return _Layout(above, first, header.cells[first:] if named else [])
    return None


def is_matrix(rows: list[Row]) -> bool:
    return _layout(rows) is not None


def read_matrix(sheet: Sheet, draft: Draft) -> None:
    above, first, labels, corner, labelled = _layout(sheet.head) or _Layout(0, 0, [])
    labels = labels or [str(number + 1) for number in range(sheet.count - above)]
    spelled = {label.casefold(): label for label in labels} | {label: label for label in labels}
    for label in labels:
        draft.add_node(label, {})
    told = meaning(corner) in {"length", "latency"} or unit_of(corner)[0]
    title, values = corner if told else "weight", set[float]()
    mark = sheet.decimal_mark(cell for row in sheet.head[:50] for cell in row.cells[first:])
    for index, row in enumerate(islice(sheet, above, None)):
        place = f"{sheet.source}, row {row.number}"
        if any(row.cells[first + len(labels) :]) or index == len(labels):
            raise InputError(f"{place}: the matrix is not square")
        own = row.cell(first - 1) if labelled else labels[index]
        if (node := spelled.get(own, spelled.get(own.casefold()))) is None:
            raise InputError(f'{place}: the matrix has no column "{own}"')
        for other, cell in zip(labels, row.cells[first:], strict=False):
            if cell == "0" or other == node or _is_void(cell):
                continue
            if 0 != (value := parse_number(cell, f"{place}: the entry", mark)) != math.inf:
                draft.add_link(node, other, {"length": value})
                values |= {value} if len(values) < 2 else set()
    draft.directed, (kind, factor) = True, unit_of(title)
    if values <= {1.0} and not told:
        draft.columns.clear()
    elif draft.reading.unit is None:
        draft.columns = {"length": [factor * value for value in draft.columns.get("length", ())]}
        draft.unit = kind
        draft.notes += [
            f"the entries are read as lengths with no unit; {read_option('unit')} sets one"
        ] * (not kind)
    if len(labels) > 3 and draft.link_count == len(labels) * (len(labels) - 1):
        draft.notes.append("every pair of nodes is linked, which suits delays but not survival")
