"""Node tables."""

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np

from fastplace.errors import InputError, counted, listed
from fastplace.io.draft import Draft
from fastplace.io.headers import TITLE_ROWS, link_header, meanings_of, without_footer
from fastplace.io.objects import frame_sheet, is_frame
from fastplace.io.rows import Row, Sheet, regularity
from fastplace.io.values import as_flag, is_blank
from fastplace.io.workbooks import load_sheet
from fastplace.network import FLAGS, NODE_DEFAULTS, Network

_NODE_COLUMNS = {*NODE_DEFAULTS, "lat", "lon", "x", "y", "risks", "availability"}


def _node_header(rows: list[Row]) -> int | None:
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if row.width > 1 and _NODE_COLUMNS.intersection(meanings_of(row)):
            return index
    return None


def _node_fitness(rows: list[Row]) -> float:
    return regularity(rows) + (_node_header(rows) is not None) - (link_header(rows) is not None)


def apply_node_table(table: Any, draft: Draft, names: list[Hashable]) -> None:
    """Overwrite the draft's node attributes with the table's filled cells."""
    if is_frame(table):
        sheet = frame_sheet(table, "the DataFrame of nodes")
    elif isinstance(table, str | os.PathLike):
        sheet = load_sheet(Path(table), _node_fitness, draft.reading.encoding, draft.notes)
    else:
        raise InputError(f"nodes is a file or a DataFrame, not {type(table).__name__}")
    path, header = sheet.source, _node_header(sheet.rows)
    if header is None:
        raise InputError(
            f"{path}: no header says what the columns mean; "
            f"start with node, then any of {', '.join(NODE_DEFAULTS)}, lat, lon"
        )
    headers, meanings = sheet.rows[header].cells, meanings_of(sheet.rows[header])
    others = [i for i, each in enumerate(meanings) if each not in _NODE_COLUMNS and headers[i]]
    ranked = sorted(others, key=lambda index: (meanings[index] != "name", meanings[index] != "id"))
    key = ranked[0] if ranked else 0
    if ranked[1:]:
        draft.notes.append(f"{path}: columns not used: {listed([headers[i] for i in ranked[1:]])}")
    body = [row for row in sheet.rows[header + 1 :] if row.cells != headers]
    rows = without_footer(body, (key,), draft.notes)
    nodes = _match_rows(sheet, rows, key, draft, names)
    for column, attribute in enumerate(meanings):
        if attribute not in _NODE_COLUMNS or attribute is None:
            continue
        if meanings.index(attribute) != column:
            raise InputError(f"{path}: two columns give the {attribute}")
        cells = [row.cell(column) for row in rows]
        values = cells if attribute in {*FLAGS, "risks"} else sheet.numbers(rows, column, attribute)
        if marked := sum(bool(cell) and is_blank(cell) for cell in cells):
            draft.notes.append(f"{path}: {counted(marked, 'cell')} of {attribute} read as blank")
        for row, node, value in zip(rows, nodes, values, strict=True):
            sheet.refuse_overflow(row, len(headers))
            if is_blank(value):
                continue
            what = f"{path}, row {row.number}: {attribute}"
            if attribute in FLAGS:
                value = as_flag(value, what)
            elif attribute in NODE_DEFAULTS and float(value) < 0:
                raise InputError(f"{what} {value:g} is negative")
            node[attribute] = value


def _match_rows(
    sheet: Sheet, rows: list[Row], key: int, draft: Draft, names: list[Hashable]
) -> list[dict[str, Any]]:
    no_links = np.zeros((0, 2), np.int32), np.zeros(0, np.int32)
    finder = Network(draft.source, tuple(names), *no_links, ids=tuple(map(str, draft.nodes)))
    keys, seen = list(draft.nodes), {}
    for row in rows:
        try:
            index = finder.index(row.cell(key))
        except InputError as error:
            raise InputError(f"{sheet.source}, row {row.number}: {error}") from None
        if index in seen:
            raise InputError(f'{sheet.source}, row {row.number}: "{row.cell(key)}" is listed twice')
        seen[index] = draft.attributes.setdefault(keys[index], {})
    return list(seen.values())
