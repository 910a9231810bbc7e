"""Risk groups: from a cell of a link or node, from a table, or from a mapping."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from fastplace.arrays import Mask
from fastplace.errors import InputError, listed, warn
from fastplace.io.draft import Draft
from fastplace.io.headers import TITLE_ROWS, meanings_of, without_footer
from fastplace.io.parallel import physical_links
from fastplace.io.rows import Row, Sheet, regularity
from fastplace.io.sets import find_element
from fastplace.io.values import is_blank, meaning, tidy, words
from fastplace.io.workbooks import load_sheet
from fastplace.network import WHOLE_NODE, Link, Network, RiskMember

Risks: TypeAlias = Mapping[Any, Iterable[Any]] | str | os.PathLike[str] | Literal[False] | None
Members = defaultdict[str, set[RiskMember]]

_IN_TABLES = ";|"  # a row is for one group, whose name may well hold a comma
_GROUP_WORDS = {"group", "groups", "risk", "risks", "srlg", "srg", "duct", "conduit"}


def group_names(cell: Any, marks: str = ",;|\n") -> list[str]:
    """Split a cell at commas, semicolons or bars. Spaces part only plain numbers."""
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        return [tidy(str(each)) for each in cell]
    text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    if is_blank(cell):
        return []
    parts = (
        text.split()
        if re.fullmatch(r"[\d\s]+", text)
        else re.split(f"[{marks}]", text.strip("[]{} "))
    )
    return [name for part in parts if (name := tidy(part).strip("'\""))]


def _settled(groups: Members, notes: list[str]) -> dict[str, tuple[RiskMember, ...]]:
    spellings = Counter("".join(words(name.casefold())) for name in groups)
    if alike := [f'"{name}"' for name in groups if spellings["".join(words(name.casefold()))] > 1]:
        notes.append(
            f"separate risk groups that differ only by case, spaces or signs: {listed(alike)}"
        )
    return {name: tuple(sorted(groups[name])) for name in sorted(groups)}


def _links(network: Network) -> dict[frozenset[int], int]:
    return {frozenset(ends): link for link, ends in enumerate(network.ends.tolist())}


def groups_in(draft: Draft, network: Network, kept: Mask) -> dict[str, tuple[RiskMember, ...]]:
    """The groups that a file's nodes and links name. Each parallel link keeps its own."""
    groups, index = Members(set), (np.cumsum(kept) - 1).tolist()
    for key, node in draft.attributes.items():
        for name in group_names(node.get("risks")) if kept[draft.nodes[key]] else ():
            groups[name].add(RiskMember(index[draft.nodes[key]], WHOLE_NODE))
    if columns := [cells for header, cells in draft.columns.items() if meaning(header) == "risks"]:
        for row, link, nth in zip(
            *(each.tolist() for each in physical_links(draft, network, kept)), strict=True
        ):
            for cell in (cells[row] for cells in columns if row < len(cells)):
                for name in group_names(cell):
                    groups[name].add(RiskMember(link, nth))
    return _settled(groups, draft.notes)


def _columns(row: Row) -> dict[str, int]:
    """Where a header has the group and its members. Empty if the row is no such header."""
    found: dict[str, int] = {}
    for column, (title, sense) in enumerate(zip(row.cells, meanings_of(row), strict=True)):
        parts = set(words(title))
        if parts & {"availability", "avail"}:
            found.setdefault("availability", column)
        elif parts & _GROUP_WORDS and len(parts) <= 4:
            found.setdefault("group", column)
        elif sense in ("source", "target"):
            found.setdefault(sense, column)
        elif parts == {"copy"}:
            found.setdefault("copy", column)
        elif (sense == "name" and parts != {"name"}) or parts in ({"member"}, {"link"}):
            found.setdefault("node", column)
    usable = "group" in found and ("node" in found or {"source", "target"} <= found.keys())
    return found if usable else {}


def _rows(
    path: Path, network: Network, notes: list[str]
) -> tuple[Sheet, dict[str, int], list[Row]]:

    def fitness(rows: list[Row]) -> float:
        return regularity(rows) + any(map(_columns, rows[:TITLE_ROWS]))

    sheet = load_sheet(path, fitness, network.origin.get("encoding"), notes)
    if (header := next(filter(_columns, sheet.rows[:TITLE_ROWS]), None)) is None:
        raise InputError(
            f"{path}: no header names the columns; use group, then node or source and target"
        )
    columns = _columns(header)
    rows = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    if rows and not any(
        find_element(network, rows[-1].cell(i)) is not None
        for k, i in columns.items()
        if k in ("node", "source")
    ):
        rows = without_footer(rows, (columns["group"],), notes)
    if not rows:
        raise InputError(f"{path} lists no risk groups")
    for row in rows:
        sheet.refuse_overflow(row, len(header.cells))
    return sheet, columns, rows


def group_availabilities(path: Path, network: Network) -> dict[str, float]:
    """One row of a group is enough to give its availability."""
    (sheet, columns, rows), found = _rows(path, network, []), dict[str, float]()
    if "availability" in columns:
        for row, value in zip(
            rows, sheet.numbers(rows, columns["availability"], "availability"), strict=True
        ):
            for name in group_names(row.cell(columns["group"]), _IN_TABLES):
                if value is not None and found.setdefault(name, value) != value:
                    raise InputError(f'{path}, row {row.number}: "{name}" has two availabilities')
    return found


def _table(path: Path, network: Network, notes: list[str]) -> Iterable[tuple[str, str, Any]]:
    """Yield where each member stands, its group, and the member."""
    _, columns, rows = _rows(path, network, notes)
    for row in rows:
        cells, where = {key: row.cell(i) for key, i in columns.items()}, f"{path}, row {row.number}"
        node, source, target, parallel = (
            cells.get(key, "") for key in ("node", "source", "target", "copy")
        )
        found: list[Any] = (
            [(source, target, parallel) if parallel else (source, target)]
            if source and target
            else []
        )
        found = found or [each for each in (node, source, target) if each]
        if (
            not found
            or not group_names(cells["group"], _IN_TABLES)
            or (bool(source) != bool(target) and "node" in columns)
        ):
            raise InputError(f"{where}: a row needs a group, and a node or both ends of a link")
        if source and target and node and find_element(network, node) is not None:
            found.append(node)
        yield from (
            (where, name, each)
            for name in group_names(cells["group"], _IN_TABLES)
            for each in found
        )


def _mapping(given: Mapping[Any, Any]) -> Iterable[tuple[str, str, Any]]:
    for name, listing in given.items():
        if isinstance(listing, str) or not isinstance(listing, Iterable):
            raise InputError(f'risk group "{name}" is a list of nodes and links, not {listing!r}')
        yield from ((f'risk group "{name}"', str(name), each) for each in listing)


def _members(network: Network, links: Mapping[frozenset[int], int], given: Any) -> list[RiskMember]:
    """A node, all the links between two nodes, or with a third number just one of those."""
    if isinstance(given, str) and (found := find_element(network, given)) is not None:
        given = found
    pair = isinstance(given, tuple | list) and len(given) in (2, 3)
    if not (isinstance(given, Link) or (pair and network.find(given) is None)):
        return [RiskMember(network.index(given), WHOLE_NODE)]
    if (link := links.get(frozenset(map(network.index, given[:2])))) is None:
        raise InputError(f'{network.name} has no link "{Link(*given[:2])}"')
    copies = range(network.multiplicity[link])
    chosen = [
        parallel for parallel in copies if len(given) == 2 or str(given[2]) == str(parallel + 1)
    ]
    if not chosen:
        raise InputError(f'the copies of "{Link(*given[:2])}" are numbered 1 to {len(copies)}')
    return [RiskMember(link, parallel) for parallel in chosen]


def read_risks(network: Network, given: Risks) -> dict[str, tuple[RiskMember, ...]]:
    """The network's own groups together with the given ones."""
    if given is False or given is None:
        return {} if given is False else dict(network.risks)
    if not isinstance(given, Mapping | str | os.PathLike):
        raise InputError("risks is a file, or a mapping from each group's name to its members")
    groups, notes = Members(set, {k: set(v) for k, v in network.risks.items()}), list[str]()
    links = _links(network)
    for where, name, member in (
        _mapping(given) if isinstance(given, Mapping) else _table(Path(given), network, notes)
    ):
        try:
            groups[name].update(_members(network, links, member))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    settled = _settled(groups, notes)
    for note in notes:
        warn(note)
    return settled


def name_members(network: Network, group: Iterable[RiskMember]) -> list[Any]:
    """As a result stores them: a node's name, or a link's two ends and which copy it is."""
    return [
        network.names[index] if parallel == WHOLE_NODE else [*network.link(index), parallel + 1]
        for index, parallel in group
    ]
