"""Link lists and node tables."""

from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np

from fastplace.errors import InputError, counted, listed
from fastplace.io.draft import Draft, DraftLink
from fastplace.io.rows import Row, Sheet, load_sheet, regularity
from fastplace.io.values import as_flag, is_blank, looks_numeric, meaning, unit_of
from fastplace.network import FLAGS, NODE_DEFAULTS, Network

_TITLE_ROWS = 20
_LINK_NUMBERS = {"length", "latency", "weight", "cost", "availability", "multiplicity"}
_NODE_COLUMNS = {*NODE_DEFAULTS, "lat", "lon", "x", "y"}


def _meanings(row: Row) -> list[str | None]:
    return [meaning(cell.lstrip("#")) if len(cell) < 60 else None for cell in row.cells]


def _link_header(rows: list[Row]) -> int | None:
    """Find the header among the first rows. Nodes may well be called A and B, or u and v."""
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        meanings = _meanings(row)
        if "source" not in meanings or "target" not in meanings:
            continue
        ends = {row.cells[meanings.index("source")], row.cells[meanings.index("target")]}
        if _LINK_NUMBERS.intersection(meanings) or ends == {"source", "target"}:
            return index
        body = [other for other in rows if other.cells != row.cells]
        if not any(map(looks_numeric, row.cells)) and all(ends.isdisjoint(b.cells) for b in body):
            return index
    return None


def link_fitness(rows: list[Row]) -> float:
    return regularity(rows) + (_link_header(rows) is not None)


def _without_repeats(rows: list[Row], header: int) -> list[Row]:
    return [row for row in rows[header + 1 :] if row.cells != rows[header].cells]


def _guess_link_columns(sheet: Sheet, notes: list[str]) -> tuple[list[str], list[Row]]:
    """Name the columns of a list that has no header, or one in unknown words."""
    rows = sheet.rows
    first = next((index for index, row in enumerate(rows) if row.width > 1), None)
    if first is None:
        raise InputError(f"{sheet.source}: no links found; expected a source and a target per row")
    rows = rows[first:]
    if len(rows[0].cells[0]) > 1 and {"source", "length"} <= set(_meanings(rows[0])):
        raise InputError(f"{sheet.source}, row {rows[0].number}: the header has no target column")
    used = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    headers = [""] * (used[-1] + 1)
    headers[used[0]], headers[used[1]] = "source", "target"
    if len(used) > 3:
        raise InputError(
            f"{sheet.source}, row {rows[0].number}: cannot tell what {len(used)} columns mean; "
            "add a header such as source,target,length"
        )
    numeric = [
        column
        for column in used
        if len(rows) > 2 and all(looks_numeric(row.cell(column)) for row in rows[1:])
    ]
    titled = bool(numeric) and not any(map(looks_numeric, rows[0].cells)) and rows[0].width > 1
    titled = titled and (rows[0].width == len(used) or used[-1] not in numeric)
    if len(used) == 3 and not all(row.cell(used[2]) in {"", "{}"} for row in rows):
        headers[used[2]] = rows[0].cell(used[2]) if titled else "length"
    if first or titled:
        notes.append(f"{counted(first + titled, 'row')} above the links skipped")
    if len(used) == 3 and not titled and headers[used[2]]:
        notes.append("no header: columns read as source, target and length in km")
    return headers, rows[titled:]


def read_link_list(sheet: Sheet, draft: Draft) -> None:
    header = _link_header(sheet.rows)
    if header is None:
        headers, rows = _guess_link_columns(sheet, draft.notes)
    else:
        headers = [cell.lstrip("#") for cell in sheet.rows[header].cells]
        rows = _without_repeats(sheet.rows, header)
    meanings = [meaning(each) for each in headers]
    source, target = meanings.index("source"), meanings.index("target")
    if (
        rows
        and not (rows[0].cell(source) or rows[0].cell(target))
        and not any(map(looks_numeric, rows[0].cells))
    ):
        units, rows = rows[0], rows[1:]  # a second header row
        headers = [f"{title} {units.cell(i)}".strip() for i, title in enumerate(headers)]
        draft.notes.append(f"row {units.number} read as part of the header")
    rows = without_footer(rows, (source, target), draft.notes)
    columns: dict[str, list[Any]] = {}
    for column, title in enumerate(headers):
        if not title or column in (source, target):
            continue
        if title in columns:
            raise InputError(f'{sheet.source}: two columns are called "{title}"')
        try:
            columns[title] = sheet.numbers(rows, column, title, unit_of(title)[0])
        except InputError:
            if meanings[column] in _LINK_NUMBERS:
                raise
            columns[title] = [row.cell(column) for row in rows]
    for index, row in enumerate(rows):
        place = f"row {row.number}"
        _refuse_overflow(sheet, row, len(headers))
        if not row.cell(source) or not row.cell(target):
            raise InputError(f"{sheet.source}, {place}: a link needs both a source and a target")
        attributes = {title: cells[index] for title, cells in columns.items()}
        draft.add_link(
            DraftLink(row.cell(source), row.cell(target), attributes, place), declare=True
        )
    arcs = Counter(link[:2] for link in draft.links)
    draft.directed = len(arcs) > 2 and all(arcs[v, u] == count for (u, v), count in arcs.items())


def without_footer(rows: list[Row], keys: tuple[int, ...], notes: list[str]) -> list[Row]:
    """Drop a closing "Total" row."""
    if rows:
        cells = "".join(rows[-1].cell(column) for column in keys)
        if cells.casefold().rstrip(":") in {"total", "totals", "sum", "grand total"}:
            notes.append(f'row {rows[-1].number} ("{cells}") skipped')
            return rows[:-1]
    return rows


def _refuse_overflow(sheet: Sheet, row: Row, width: int) -> None:
    if any(row.cells[width:]):
        raise InputError(
            f"{sheet.source}, row {row.number}: more cells than the header has; "
            f'quote any name or number that holds "{sheet.delimiter}"'
        )


def _node_header(rows: list[Row]) -> int | None:
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        if row.width > 1 and _NODE_COLUMNS.intersection(_meanings(row)):
            return index
    return None


def _node_fitness(rows: list[Row]) -> float:
    return regularity(rows) + (_node_header(rows) is not None) - (_link_header(rows) is not None)


def apply_node_table(
    path: Path, draft: Draft, names: dict[Hashable, Hashable], encoding: str | None
) -> None:
    """Overwrite the draft's node attributes with the table's filled cells."""
    sheet = load_sheet(path, _node_fitness, encoding, draft.notes)
    header = _node_header(sheet.rows)
    if header is None:
        raise InputError(
            f"{path}: no header says what the columns mean; "
            f"start with node, then any of {', '.join(NODE_DEFAULTS)}, lat, lon"
        )
    headers, meanings = sheet.rows[header].cells, _meanings(sheet.rows[header])
    others = [i for i, each in enumerate(meanings) if each not in _NODE_COLUMNS and headers[i]]
    ranked = sorted(others, key=lambda index: (meanings[index] != "name", meanings[index] != "id"))
    key = ranked[0] if ranked else 0
    if ranked[1:]:
        draft.notes.append(f"{path}: columns not used: {listed([headers[i] for i in ranked[1:]])}")
    rows = without_footer(_without_repeats(sheet.rows, header), (key,), draft.notes)
    nodes = _match_rows(sheet, rows, key, draft, names)
    for column, attribute in enumerate(meanings):
        if attribute not in _NODE_COLUMNS or attribute is None:
            continue
        if meanings.index(attribute) != column:
            raise InputError(f"{path}: two columns give the {attribute}")
        cells = [row.cell(column) for row in rows]
        values = cells if attribute in FLAGS else sheet.numbers(rows, column, attribute)
        if marked := sum(bool(cell) and is_blank(cell) for cell in cells):
            draft.notes.append(f"{path}: {counted(marked, 'cell')} of {attribute} read as blank")
        for row, node, value in zip(rows, nodes, values, strict=True):
            _refuse_overflow(sheet, row, len(headers))
            if is_blank(value):
                continue
            what = f"{path}, row {row.number}: {attribute}"
            if attribute in FLAGS:
                value = as_flag(value, what)
            elif attribute in NODE_DEFAULTS and float(value) < 0:
                raise InputError(f"{what} {value:g} is negative")
            node[attribute] = value


def _match_rows(
    sheet: Sheet, rows: list[Row], key: int, draft: Draft, names: dict[Hashable, Hashable]
) -> list[dict[str, Any]]:
    no_links = np.zeros((0, 2), np.int32), np.zeros(0, np.int32)
    finder = Network(draft.source, tuple(names.values()), *no_links, ids=tuple(map(str, names)))
    nodes, seen = list(draft.nodes.values()), {}
    for row in rows:
        try:
            index = finder.index(row.cell(key))
        except InputError as error:
            raise InputError(f"{sheet.source}, row {row.number}: {error}") from None
        if index in seen:
            raise InputError(f'{sheet.source}, row {row.number}: "{row.cell(key)}" is listed twice')
        seen[index] = nodes[index]
    return list(seen.values())
