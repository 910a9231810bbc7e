"""Tables of points: sites with no links, whose delays are straight lines."""

from collections.abc import Sequence

from fastplace.errors import InputError, read_option
from fastplace.io.detection import Format
from fastplace.io.draft import Draft, Reading
from fastplace.io.node_table import fill_attributes, use_attributes
from fastplace.io.tables.ends import link_header
from fastplace.io.tables.kinds import POINTS
from fastplace.io.tables.naming import NamedColumn
from fastplace.io.tables.rows import Row, Sheet
from fastplace.io.tables.table import InputTable, header_index, roles_in
from fastplace.io.tables.units import heading_with_units
from fastplace.options.values import looks_numeric


def is_points(rows: list[Row], named: Sequence[NamedColumn]) -> bool:
    """Nodes may be called x and y, but then the rows below are no coordinates, or are a matrix."""
    if (index := header_index(rows, POINTS, named)) is None or not (body := rows[index + 1 :]):
        return False
    roles = roles_in(rows[index], POINTS, named)
    axes = [roles[axis][0] for axis in ("lat", "lon", "x", "y") if axis in roles]
    if any(row.cell(0) == rows[index].cell(axes[0]) != "" for row in body):
        return False
    return all(any(looks_numeric(row.cell(axis)) for row in body) for axis in axes[:2])


def _key(table: InputTable) -> int | None:
    """The first column that tells all rows apart, if possible one that is titled as a name."""
    if table.is_named("node"):
        return table.columns("node")[0]
    rows = table.body()
    for column in [*table.candidates("node"), *table.free_columns()]:
        cells = {row.cell(column) for row in rows} - {""}
        is_name = column in table.candidates("node") or column == 0
        if len(cells) == len(rows) and (is_name or not all(map(looks_numeric, cells))):
            table.settle("node", [column])
            table.note(f"{table.describe(column)} names the sites")
            return column
    table.note("no column tells the sites apart, so they are numbered from 1")
    return None


def require_direct(draft: Draft) -> None:
    if not draft.reading.direct:
        raise InputError(
            f"{draft.source} lists points, and no links; {read_option('direct', True)} takes them "
            f"as sites with straight-line delays, and {read_option('nodes')} beside a list of links"
        )


def read_points(sheet: Sheet, draft: Draft) -> None:
    require_direct(draft)
    named = draft.reading.columns.named
    if (header := header_index(sheet.head, POINTS, named)) is None:
        raise InputError(f"{sheet.source}: no header names the columns lat and lon, or x and y")
    table = InputTable(
        sheet, POINTS, heading_with_units(sheet, header, draft.notes), named, draft.notes
    )
    use_attributes(table)
    key = _key(table)
    rows = table.body([] if key is None else [key])
    for number, row in enumerate(rows, 1):
        draft.add_node(str(number) if key is None else row.cell(key), {})
    fill_attributes(table, rows, list(draft.attributes), draft)


def _lists_points(sheet: Sheet, reading: Reading) -> bool:
    named = reading.columns.named
    return link_header(sheet.head, named) is None and is_points(sheet.head, named)


FORMAT = Format("points", (), _lists_points, read_points)
