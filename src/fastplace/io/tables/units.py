"""A row of units under the header of a table."""

import re

from fastplace.io.tables.rows import SAMPLE_ROWS, Row, Sheet
from fastplace.io.tables.table import Heading, heading_at
from fastplace.options.values import CURRENCIES, UNITS, is_blank, looks_numeric

_WORDS = {*UNITS, *CURRENCIES, "unit", "units", "text", "name", "id", "%", "\u00b0", "deg"}


def _is_unit(cell: str) -> bool:
    is_bracketed = re.fullmatch(r"\(.*\)|\[.*\]", cell) is not None
    return is_blank(cell) or is_bracketed or cell.casefold().removesuffix("rees") in _WORDS


def is_row_of_units(row: Row, below: list[Row]) -> bool:
    """Whether a row starts with no name, and has words where the rows below it have numbers."""
    if any(map(looks_numeric, row.cells)) or not _is_unit(row.cell(0)):
        return False
    return any(
        not is_blank(cell) and any(looks_numeric(other.cell(column)) for other in below)
        for column, cell in enumerate(row.cells)
    )


def heading_with_units(sheet: Sheet, index: int, notes: list[str]) -> Heading:
    """The heading at a row. A row of units below it joins the titles, as in "availability (%)"."""
    heading = heading_at(sheet.head, index)
    units, *below = sheet.head[index + 1 : index + SAMPLE_ROWS] or [Row(0, [])]
    if not is_row_of_units(units, below):
        return heading
    titles = list(heading.titles)
    for column, title in enumerate(titles):
        unit = units.cell(column).strip("()[]")
        if unit == "%" or (column and unit.casefold() in UNITS):
            titles[column] = f"{title} ({unit})"
    shown = ", ".join(cell for cell in units.cells if cell)
    notes.append(f"{sheet.source}: row {units.number} read as the units of the columns ({shown})")
    return heading._replace(titles=titles, first_row=units.number + 1)
