"""Risk groups: from a cell of a link or node, from a table, or from a mapping."""

import contextlib
import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Mask
from fastplace.errors import InputError, listed, read_option, warn
from fastplace.io.draft import Draft
from fastplace.io.parallel import physical_links
from fastplace.io.sets import find_element
from fastplace.io.tables.cells import group_cells
from fastplace.io.tables.kinds import LINKS, RISKS
from fastplace.io.tables.rows import Row, Sheet
from fastplace.io.tables.table import (
    InputTable,
    header_fitness,
    header_index,
    roles_in,
    title_among,
)
from fastplace.io.tables.units import heading_with_units
from fastplace.io.tables.workbooks import load_sheet
from fastplace.network import WHOLE_NODE, Link, Network, RiskMember
from fastplace.options.groups import Risks
from fastplace.options.values import is_blank, tidy, words

Members = defaultdict[str, set[RiskMember]]

_IN_TABLES = ";|"  # a row is for one group, whose name may well hold a comma


class Listed(NamedTuple):
    """A member of a group, as it is given."""

    where: str
    group: str
    member: Any


class RiskTable(NamedTuple):
    members: list[Listed]
    availabilities: dict[str, float]


def group_names(cell: Any, marks: str = ",;|\n") -> list[str]:
    """Split a cell at commas, semicolons or bars. Spaces part only plain numbers."""
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        return [tidy(str(each)) for each in cell]
    text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    if is_blank(cell):
        return []
    if text.startswith('["'):  # in JSON, a name may hold any sign
        with contextlib.suppress(ValueError):
            return group_names(json.loads(text))
    are_numbers = re.fullmatch(r"[\d\s]+", text)
    parts = text.split() if are_numbers else re.split(f"[{marks}]", text.strip("[]{} "))
    return [name for part in parts if (name := tidy(part).strip("'\""))]


def _settled(groups: Members, notes: list[str]) -> dict[str, tuple[RiskMember, ...]]:
    spellings = Counter("".join(words(name.casefold())) for name in groups)
    if alike := [f'"{name}"' for name in groups if spellings["".join(words(name.casefold()))] > 1]:
        notes.append(
            f"separate risk groups that differ only by case, spaces or signs: {listed(alike)}"
        )
    return {name: tuple(sorted(groups[name])) for name in sorted(groups)}


def groups_in(draft: Draft, network: Network, kept: Mask) -> dict[str, tuple[RiskMember, ...]]:
    """The groups that a file's nodes and links name. Each parallel link keeps its own."""
    groups, index = Members(set), (np.cumsum(kept) - 1).tolist()
    for key, node in draft.attributes.items():
        for name in group_names(node.get("risks")) if kept[draft.nodes[key]] else ():
            groups[name].add(RiskMember(index[draft.nodes[key]], WHOLE_NODE))
    if columns := [draft.columns[header] for header in draft.titled("risks")]:
        for row, link, nth in zip(
            *(each.tolist() for each in physical_links(draft, network, kept)), strict=True
        ):
            for cell in (cells[row] for cells in columns if row < len(cells)):
                for name in group_names(cell):
                    groups[name].add(RiskMember(link, nth))
    return _settled(groups, draft.notes)


def risk_fitness(rows: list[Row], network: Network) -> float:
    """The links of a workbook may have groups too, but they have lengths beside them."""
    named = tuple(network._columns)
    index = header_index(rows, RISKS, named)
    measured = index is not None and "length" in roles_in(rows[index], LINKS)
    return header_fitness(rows, RISKS, named) - 0.05 * measured


def _open(path: Path | Sheet, network: Network, notes: list[str]) -> InputTable:
    named, sheet = tuple(network._columns), path
    if not isinstance(sheet, Sheet):
        fitness = partial(risk_fitness, network=network)
        sheet = load_sheet(sheet, fitness, RISKS.sheets, network.origin.get("encoding"), notes)
    if (index := header_index(sheet.head, RISKS, named)) is None:
        raise InputError(
            f"{path}: no header names the columns; use group, then node or source and target, "
            f"or name them as in {read_option('columns', 'group=TITLE')}"
        )
    return InputTable(sheet, RISKS, heading_with_units(sheet, index, notes), named, notes)


def _groups_by_row(table: InputTable, rows: list[Row], columns: list[int]) -> list[list[str]]:
    """A comma parts groups if they are codes, or if one of them stands alone elsewhere."""
    by_column = [group_cells(table.cells(rows, column)) for column in columns]
    by_row = [
        [name for cell in cells for name in group_names(cell, _IN_TABLES)]
        for cells in zip(*by_column, strict=True)
    ]
    alone = dict.fromkeys(name for names in by_row for name in names)
    parts = {name: group_names(name) for name in alone if "," in name}
    split = {
        name: own
        for name, own in parts.items()
        if alone.keys() & own or all(re.fullmatch(r"[^,]*\d\w?", each) for each in own)
    }
    if split:
        table.note(f'commas part the groups in a cell such as "{next(iter(split))}"')
    if whole := [f'"{name}"' for name in parts if name not in split]:
        table.note(f"one group each, despite the comma (a semicolon parts groups): {listed(whole)}")
    return [[each for name in names for each in split.get(name, [name])] for names in by_row]


def _in_cell(network: Network, cell: str) -> list[str]:
    """A cell holds one member, or a list of them."""
    if find_element(network, cell) is not None:
        return [cell]
    for mark in ";|,\n ":
        parts = [part for part in map(tidy, cell.split(mark)) if part]
        if parts and all(find_element(network, part) is not None for part in parts):
            return parts
    return [] if is_blank(cell) else [cell]


def _member_columns(
    table: InputTable, network: Network, rows: list[Row], paired: bool
) -> list[int]:
    """Beside two ends, a column such as "Link" may only label the rows."""

    def names_members(column: int) -> bool:
        cells = (each for row in rows for each in _in_cell(network, row.cell(column)))
        return any(find_element(network, each) is not None for each in cells)

    if not paired or table.is_named("member"):
        columns = table.columns("member")
    else:
        columns = [column for column in table.candidates("member") if names_members(column)]
    for column in table.free_columns():  # the header may span several columns
        if not table.title(column) and column - 1 in columns:
            columns = [*columns, column]
    known = [column for column in columns if names_members(column)] or columns
    labels = [column for column in columns if all(row.cell(column) for row in rows)]
    columns = [column for column in columns if column in known or column not in labels]
    table.settle("member", columns)
    return columns


def read_risk_table(given: Path | Sheet, network: Network, notes: list[str]) -> RiskTable:
    table = _open(given, network, notes)
    path = table.source
    group_columns = table.columns("group", needed=True)
    paired = bool(table.fit("source") and table.fit("target"))
    ends = [table.columns(end)[0] for end in ("source", "target")] if paired else []
    rows = table.body([*group_columns, *ends, *table.candidates("member")])
    if not rows:
        raise InputError(f"{path} lists no risk groups")
    member_columns = _member_columns(table, network, rows, paired)
    copy = table.columns("copy") if paired else []
    shares = table.numbers(rows, "availability")
    table.note_unused()
    found = RiskTable([], {})
    for index, groups in enumerate(_groups_by_row(table, rows, group_columns)):
        row = rows[index]
        where = f"{path}, row {row.number}"
        pair = tuple(filter(None, map(row.cell, ends)))
        members: list[Any] = [e for i in member_columns for e in _in_cell(network, row.cell(i))]
        ungrouped = not any(map(row.cell, group_columns)) and len(group_columns) == 1
        if ungrouped or (len(pair) == 1 and table.fit("member")) or not (pair or members):
            raise InputError(f"{where}: a row needs a group, and a node or both ends of a link")
        members += [(*pair, *filter(None, map(row.cell, copy)))] if len(pair) == 2 else pair
        found.members.extend(Listed(where, name, each) for name in groups for each in members)
        share = np.nan if shares is None else float(shares[index])
        for name in () if np.isnan(share) else groups:
            if found.availabilities.setdefault(name, share) != share:
                raise InputError(f'{where}: "{name}" has two availabilities')
    return found


def group_availabilities(path: Path, network: Network) -> dict[str, float]:
    """One row of a group is enough to give its availability."""
    return {} if column_named(network, path) else read_risk_table(path, network, []).availabilities


def column_named(network: Network, given: str | os.PathLike[str]) -> str | None:
    """The node column that stands in place of a table. A file of that name goes first."""
    return None if os.path.isfile(given) else title_among(network.labels, os.fspath(given))


def _by_column(network: Network, title: str) -> Iterable[Listed]:
    pairs = zip(network.names, network.labels[title], strict=True)
    return [
        Listed(f'column "{title}"', cell, node)
        for node, cell in pairs
        if cell and not is_blank(cell)
    ]


def _mapping(given: Mapping[Any, Any]) -> Iterable[Listed]:
    for name, listing in given.items():
        if isinstance(listing, str) or not isinstance(listing, Iterable):
            raise InputError(f'risk group "{name}" is a list of nodes and links, not {listing!r}')
        yield from (Listed(f'risk group "{name}"', str(name), each) for each in listing)


def members_named(network: Network, given: Any) -> list[RiskMember]:
    """A node, all the links between two nodes, or with a third number just one of those."""
    if isinstance(given, str) and (found := find_element(network, given)) is not None:
        given = found
    pair = isinstance(given, tuple | list) and len(given) in (2, 3)
    if not (isinstance(given, Link) or (pair and network.find(given) is None)):
        return [RiskMember(network.index(given), WHOLE_NODE)]
    if network.direct:
        raise InputError(f'"{Link(*given[:2])}" is a link, and with direct delays only sites fail')
    if (link := network.link_between(*map(network.index, given[:2]))) is None:
        raise InputError(f'{network.name} has no link "{Link(*given[:2])}"')
    copies = range(network.multiplicity[link])
    chosen = [
        parallel for parallel in copies if len(given) == 2 or str(given[2]) == str(parallel + 1)
    ]
    if not chosen:
        raise InputError(f'the copies of "{Link(*given[:2])}" are numbered 1 to {len(copies)}')
    return [RiskMember(link, parallel) for parallel in chosen]


def is_member_of(network: Network, member: Any) -> bool:
    """Whether a node or a link, as a result states it, is in a network."""
    try:
        return bool(members_named(network, member))
    except InputError:
        return False


def read_risks(
    network: Network, given: Risks, *, uses_availability: bool = False
) -> dict[str, tuple[RiskMember, ...]]:
    """The network's own groups together with the given ones."""
    if given is False or given is None:
        return {} if given is False else dict(network.risks)
    if not isinstance(given, Mapping | str | os.PathLike):
        raise InputError(
            "risks is a file, a node column, or a mapping from each group's name to its members"
        )
    notes: list[str] = []
    if isinstance(given, Mapping):
        members = _mapping(given)
    elif title := column_named(network, given):
        members = _by_column(network, title)
    elif network.labels and not (os.path.exists(given) or Path(given).suffix):
        known = listed(list(network.labels), 8)
        raise InputError(f'"{given}" is neither a file nor a node column; there are {known}')
    else:
        members, availabilities = read_risk_table(Path(given), network, notes)
        if availabilities and not uses_availability:
            notes.append(f"{given}: the groups' availability is used only to count downtime")
    settled = with_own_groups(network, members, notes)
    for note in notes:
        warn(note)
    return settled


def with_own_groups(
    network: Network, members: Iterable[Listed], notes: list[str]
) -> dict[str, tuple[RiskMember, ...]]:
    groups = Members(set, {name: set(own) for name, own in network.risks.items()})
    for where, name, member in members:
        try:
            groups[name].update(members_named(network, member))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return _settled(groups, notes)


def name_members(network: Network, group: Iterable[RiskMember]) -> list[Any]:
    """As a result stores them: a node's name, or a link's two ends and which copy it is."""
    return [
        network.names[index] if parallel == WHOLE_NODE else [*network.link(index), parallel + 1]
        for index, parallel in group
    ]


def name_groups(network: Network, groups: Mapping[str, Iterable[RiskMember]]) -> dict[str, Any]:
    return {name: name_members(network, members) for name, members in groups.items()}
