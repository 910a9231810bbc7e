"""Tables with a route in well-known text on each row, and no columns for its ends."""

from typing import Any

import numpy as np

from fastplace.errors import InputError, listed
from fastplace.io.detection import Format
from fastplace.io.draft import Draft, Reading
from fastplace.io.readers.geojson import read_geojson
from fastplace.io.readers.routes import route_in
from fastplace.io.tables.ends import link_header
from fastplace.io.tables.rows import Sheet


def _route_column(sheet: Sheet) -> int | None:
    cells = sheet.head[1].cells if len(sheet.head) > 1 else []
    return next((column for column, cell in enumerate(cells) if "LINESTRING" in cell.upper()), None)


def _has_routes_alone(sheet: Sheet, reading: Reading) -> bool:
    has_ends = link_header(sheet.head, reading.columns.named) is not None
    return _route_column(sheet) is not None and not has_ends


def _geometry(text: str, place: str) -> dict[str, Any] | None:
    if (route := route_in(text, place)) is None:
        return None
    parts = np.split(route, np.flatnonzero(np.isnan(route[:, 0])))
    lines = [part[~np.isnan(part[:, 0])].tolist() for part in parts]
    return {"type": "MultiLineString", "coordinates": lines}


def read_route_table(sheet: Sheet, draft: Draft) -> None:
    if (column := _route_column(sheet)) is None:
        raise InputError(f"{sheet.source}: no column holds a LINESTRING below a header")
    header, *rows = sheet.rows
    used = [i for i, title in enumerate(header.cells) if i != column and draft.uses(title)]
    features = [
        {
            "properties": {header.cell(i): row.cell(i) or None for i in used},
            "geometry": _geometry(row.cell(column), f"{sheet.source}, row {row.number}:"),
        }
        for row in rows
    ]
    read_geojson({"features": features}, draft)
    if unused := [title for i, title in enumerate(header.cells) if i not in (column, *used)]:
        draft.notes.append(f"{sheet.source}: columns not used: {listed(unused, len(unused))}")


FORMAT = Format("routes", (), _has_routes_alone, read_route_table)
