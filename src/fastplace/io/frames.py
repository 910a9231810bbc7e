"""A pandas DataFrame as a sheet. It is known by its shape, so that pandas is not imported."""

from typing import Any

from fastplace.errors import InputError
from fastplace.io.tables.rows import Row, Sheet
from fastplace.io.tables.workbooks import cell_text


def is_frame(source: object) -> bool:
    return hasattr(source, "itertuples") and hasattr(source, "isna")


def frame_cells(frame: Any) -> list[list[Any]]:
    """The header and the rows. An index is a column too, unless it only numbers the rows."""
    if any(frame.index.names) or frame.index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.dtype.kind not in "iu" or frame.index.equals(frame.columns):
        frame = frame.reset_index(names="", allow_duplicates=True)
    rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    titles = list(frame.columns)
    if titles in ([0, 1], [0, 1, 2]):
        titles = ["source", "target", "length"][: len(titles)]
    return [titles, *rows]


def sheet_of(cells: list[list[Any]], source: str) -> Sheet:
    """Rows are numbered from 0, as pandas numbers them."""
    rows = [Row(number, list(map(cell_text, row))) for number, row in enumerate(cells, -1)]
    if damaged := next((cell for row in rows for cell in row.cells if "\0" in cell), None):
        raise InputError(f"{source}: the cell {damaged!r} holds a NUL character; remove it")
    return Sheet(source, (row for row in rows if row.width))


def frame_sheet(frame: Any, source: str) -> Sheet:
    return sheet_of(frame_cells(frame), source)
