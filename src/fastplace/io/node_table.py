"""Node tables."""

import os
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fastplace.errors import InputError, counted, listed, option, read_option, suggest, warn
from fastplace.io.draft import Attributes, Draft
from fastplace.io.frames import frame_sheet, is_frame
from fastplace.io.tables.cells import group_cells
from fastplace.io.tables.coordinates import as_node_table, lists_coordinates
from fastplace.io.tables.ends import link_header
from fastplace.io.tables.kinds import LABELS, NODES
from fastplace.io.tables.naming import NamedColumn
from fastplace.io.tables.rows import SAMPLE_ROWS, Row, Sheet, regularity
from fastplace.io.tables.table import InputTable, header_fitness, header_index
from fastplace.io.tables.units import heading_with_units
from fastplace.io.tables.workbooks import load_sheet
from fastplace.network import FLAGS, NODE_DEFAULTS, Network
from fastplace.options.values import as_flag, is_blank

ATTRIBUTES = [role for role in NODES.roles if role != "node"]


def node_header(rows: list[Row], named: Sequence[NamedColumn]) -> int | None:
    """A table with no known attribute may still have further columns, such as a provider."""
    found = header_index(rows, NODES, named)
    return header_index(rows, LABELS, named) if found is None else found


def node_fitness(rows: list[Row], named: Sequence[NamedColumn]) -> float:
    has_labels = header_index(rows, LABELS, named) is not None
    fitness = max(header_fitness(rows, NODES, named), regularity(rows) + has_labels / 2)
    return fitness - (link_header(rows) is not None)


def _sheet(given: Any, draft: Draft) -> Sheet:
    fitness = partial(node_fitness, named=draft.reading.columns.named)
    if isinstance(given, Sheet):
        return given
    if is_frame(given):
        return frame_sheet(given, "the DataFrame of nodes")
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"nodes is a file or a DataFrame, not {type(given).__name__}")
    sheet = load_sheet(Path(given), fitness, NODES.sheets, draft.reading.encoding, draft.notes)
    return as_node_table(sheet, draft.notes) if lists_coordinates(sheet) else sheet


def _key(table: InputTable, finder: Network) -> int:
    """The column that names the most nodes. Names go before ids, and then the plainer title."""
    if table.is_named("node"):
        return table.columns("node")[0]
    rows, titled = table.sample[:SAMPLE_ROWS], table.candidates("node")
    found = {i: [finder.find(row.cell(i)) for row in rows] for i in table.free_columns()}

    def rank(column: int) -> tuple[int, int, bool]:
        pairs = zip(rows, found[column], strict=True)
        cells = {v: row.cell(column).casefold() for row, v in pairs if v is not None}
        by_name = sum(str(finder.names[node]).casefold() == cell for node, cell in cells.items())
        return len(cells), by_name, column in titled

    if not found:
        raise InputError(f"{table.source}: no column names the nodes")
    key = max(found, key=rank)
    rivals = [column for column in found if rank(column) == rank(key)]
    if any(found[column] != found[key] for column in rivals):
        raise table.undecided("node", rivals)
    if titled and key not in titled:
        table.note(f"{table.describe(key)} names the nodes")
    table.settle("node", [key])
    return key


def _values(table: InputTable, rows: list[Row], attribute: str) -> Iterator[Any]:
    """One attribute for each row, or None where it is blank."""
    columns = table.columns(attribute)
    if attribute == "risks":
        by_column = [group_cells(table.cells(rows, column)) for column in columns]
        for cells in zip(*by_column, strict=True):
            yield ";".join(cell for cell in cells if not is_blank(cell)) or None
        return
    texts = [row.cell(columns[0]) for row in rows]
    if marked := sum(bool(text) and is_blank(text) for text in texts):
        table.note(f"{counted(marked, 'cell')} of {attribute} read as blank")
    numbers = None if attribute in FLAGS else table.numbers(rows, attribute)
    for index, (row, text) in enumerate(zip(rows, texts, strict=True)):
        if is_blank(text):
            yield None
        elif numbers is None:
            yield as_flag(text, f"{table.source}, row {row.number}: {attribute}")
        elif attribute in NODE_DEFAULTS and numbers[index] < 0:
            fault = f"{attribute} {numbers[index]:g} is negative"
            raise InputError(f"{table.source}, row {row.number}: {fault}")
        else:
            yield float(numbers[index])


def use_attributes(table: InputTable) -> list[str]:
    """Return the attributes that a table has. Half a position is none, and degrees go first."""
    skipped = {"lat", "lon", "x", "y"}
    for axes in (("lat", "lon"), ("x", "y")):
        if all(map(table.fit, axes)):
            skipped.difference_update(axes)
            break
    return [each for each in ATTRIBUTES if each not in skipped and table.columns(each)]


def _overwrite(draft: Draft, source: str, title: str, cells: dict[int, Any]) -> None:
    """Record what a table gives, by node, and warn where an earlier table gave something else."""
    earlier = draft.tabled.setdefault(title, {})
    if clashes := [node for node, cell in cells.items() if earlier.get(node, cell) != cell]:
        names = list(draft.nodes)
        warn(
            f"{source} gives another {title} than an earlier node table, and wins: "
            f"for {listed([names[node] for node in clashes])}"
        )
    earlier.update(cells)


def _note_half_positions(table: InputTable, rows: list[Row], nodes: list[Attributes]) -> None:
    for first, second in (("lat", "lon"), ("x", "y")):
        pairs = zip(rows, nodes, strict=True)
        halves = [row.number for row, node in pairs if (first in node) != (second in node)]
        if halves:
            table.note(f"no position without both {first} and {second}: row {listed(halves)}")


def fill_attributes(table: InputTable, rows: list[Row], keys: list[Hashable], draft: Draft) -> None:
    """Overwrite the attributes of each row's node with the row's filled cells."""
    nodes = [draft.attributes.setdefault(key, {}) for key in keys]
    numbers = [draft.nodes[key] for key in keys]
    for attribute in use_attributes(table):
        values = list(_values(table, rows, attribute))
        filled = {n: value for n, value in zip(numbers, values, strict=True) if value is not None}
        _overwrite(draft, table.source, attribute, filled)
        for node, value in zip(nodes, values, strict=True):
            if value is not None:
                node[attribute] = value
    _note_half_positions(table, rows, nodes)
    draft.node_rows |= {number: row.number for number, row in zip(numbers, rows, strict=True)}
    for column in filter(table.title, [*table.free_columns(), *table.columns("risks")]):
        cells = {
            n: cell for n, row in zip(numbers, rows, strict=True) if (cell := row.cell(column))
        }
        _overwrite(draft, table.source, f'"{table.title(column)}"', cells)
        draft.labels.setdefault(table.title(column), {}).update(cells)
    table.note_unused(f" except by per_TITLE, min_per_TITLE or {option('risks')}")
    draft.numeric_labels += [table.title(c) for c in table.free_columns() if table.holds_numbers(c)]
    draft.claimed.update(table.claimed)


def _no_such_node(draft: Draft, finder: Network, name: str, named: set[int | None]) -> str:
    """A slip of the keyboard leaves the node that was meant without a row."""
    unlisted = (str(each) for node, each in enumerate(finder.names[:20_000]) if node not in named)
    fault = f'{draft.source} has no node "{name}"'
    if hint := suggest(name, unlisted):
        return f"{fault}{hint} If not, that site has no link there"
    return f"{fault}, as it has no link there; give it a link, or remove its row"


def apply_node_table(
    given: Any, draft: Draft, names: list[Hashable], *, skips_unknown: bool = False
) -> None:
    """Give the nodes a table's attributes. A row of no node is refused, or skipped with a note."""
    sheet, named = _sheet(given, draft), draft.reading.columns.named
    if (header := node_header(sheet.head, named)) is None:
        raise InputError(
            f"{sheet.source}: no header says what the columns mean; start with node, then any of "
            f"{', '.join(NODE_DEFAULTS)}, lat, lon, or name one as in "
            f"{read_option('columns', 'weight=TITLE')}"
        )
    table = InputTable(
        sheet, NODES, heading_with_units(sheet, header, draft.notes), named, draft.notes
    )
    no_links = np.zeros((0, 2), np.int32), np.zeros(0, np.int32)
    finder = Network(draft.source, tuple(names), *no_links, ids=tuple(map(str, draft.nodes)))
    use_attributes(table)
    key = _key(table, finder)
    rows = table.body([key] if finder.find(sheet.rows[-1].cell(key)) is None else [])
    if not rows:
        table.note("it has no rows below its header")
    keys, nodes = list(draft.nodes), dict[int, Hashable]()
    found = [finder.find(row.cell(key)) for row in rows]
    unknown = [row for row, index in zip(rows, found, strict=True) if index is None]
    if unknown and not skips_unknown:
        why = _no_such_node(draft, finder, unknown[0].cell(key), set(found))
        raise InputError(f"{sheet.source}, row {unknown[0].number}: {why}")
    if unknown:
        table.note(f"no longer in the network: {listed([row.cell(key) for row in unknown])}")
        rows = [row for row, index in zip(rows, found, strict=True) if index is not None]
    for row, index in zip(rows, (each for each in found if each is not None), strict=True):
        if index in nodes:
            raise InputError(f'{sheet.source}, row {row.number}: "{row.cell(key)}" is listed twice')
        nodes[index] = keys[index]
    fill_attributes(table, rows, list(nodes.values()), draft)
