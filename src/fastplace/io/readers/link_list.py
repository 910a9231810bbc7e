"""Tables with a link on each row, NetBox's cable and circuit exports among them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat

import numpy as np

from fastplace.arrays import Reals
from fastplace.errors import InputError, counted, listed, read_option
from fastplace.io import limits
from fastplace.io.draft import Draft
from fastplace.io.headers import Columns, find_columns, without_footer
from fastplace.io.rows import Block, Row, Sheet
from fastplace.io.values import UNITS, is_blank, meaning, parse_number, unit_of, words

_PLAIN = re.compile(r"[0-9eE+\-.\0]*")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_]+)")
_IN_SERVICE = {"", "connected", "active", "up", "in service", "operational", "live"}


def _has_counts(sheet: Sheet) -> bool:
    """Whether the first row gives the numbers of nodes and links, as benchmark files do."""
    top, *rest = sheet.head or [Row(0, [])]
    if not (2 <= len(top.cells) <= 3 and all(re.fullmatch("[0-9]{1,9}", c) for c in top.cells)):
        return False
    nodes, ids = int(top.cells[0]), {row.cell(side) for row in rest for side in (0, 1)}
    fit = len(ids) <= nodes and all(re.fullmatch("[0-9]{1,9}", i) and int(i) <= nodes for i in ids)
    whole = len(rest) < int(top.cells[1]) or 2 * len(ids) > nodes
    return fit and whole and int(top.cells[1]) == sheet.count - 1


def _is_inventory(columns: Columns) -> bool:
    """NetBox lists each physical cable or circuit once, and some with a loose end."""
    parts = {word for title in columns.titles for word in words(title)}
    return bool(parts & {"side", "termination"}) and bool(parts & {"status", "type", "provider"})


def _link_rows(sheet: Sheet, columns: Columns, notes: list[str]) -> Iterator[Block]:
    """Yield the rows that are links. Only a block that holds another kind is taken row by row."""
    ends, width, loose = (columns.source, columns.target), len(columns.titles), 0
    inventory, blanks = _is_inventory(columns), ["", *(columns.header or [])[columns.source :][:1]]

    def is_link(row: Row) -> bool:
        nonlocal loose
        repeated = row.cells[:width] == columns.header
        if row.number < columns.first_row or not row.width or repeated:
            return False
        sheet.refuse_overflow(row, width)
        if inventory and any(is_blank(row.cell(end)) and row.cell(end) != "NA" for end in ends):
            loose += 1
            return False
        if all(map(row.cell, ends)):
            return True
        if without_footer([row], ends, notes):
            why = "a link needs both a source and a target"
            why += f"; if this is no list of links, set {read_option('format')}" * (
                columns.header is None
            )
            raise InputError(f"{sheet.source}, row {row.number}: {why}")
        return False

    for block in sheet.blocks():
        odd = any(word in block.column(end) for end in ends for word in blanks)
        early = bool(block.numbers) and block.numbers[0] < columns.first_row
        if odd or early or inventory or any(map(any, block.columns[width:])):
            block = Block.of(list(filter(is_link, block.rows())))
        if block.numbers:
            yield block
    if loose:
        notes.append(f"{counted(loose, 'row')} with a loose end skipped")


def _cells(parts: list[str]) -> Iterator[str]:
    return (cell for part in parts for cell in part.split("\0"))


def _numbers(sheet: Sheet, draft: Draft, title: str, parts: list[str], units: list[str]) -> Reals:
    """Read a column, which is held as joined text. A cell may name a unit of its own."""
    usual = all(
        _PLAIN.fullmatch(part) and not (sheet.delimiter == ";" and "." in part) for part in parts
    )
    if usual and not units:
        try:
            return np.fromiter(map(float, _cells(parts)), float, draft.link_count)
        except ValueError:
            pass
    mark = sheet.decimal_mark(cell for cell in _cells(parts) if "," in cell or "." in cell)
    kind, factor = draft.unit_of(title) if meaning(title) != "availability" else unit_of(title)

    def number(row: int, cell: str, unit: str) -> float:
        if is_blank(cell):
            return np.nan
        what, split = f"{sheet.source}, row {row}: {title}", _WITH_UNIT.fullmatch(cell)
        if split and " ".join(words(split[2])) in UNITS:
            cell, unit = split.groups()
        value, spelling = parse_number(cell, what, mark), " ".join(words(unit))
        own = UNITS.get({"in": "inch"}.get(spelling, spelling)) if spelling else (kind, factor)
        if own is None or own[0] != kind:
            raise InputError(f'{what} is in "{unit}", which is no unit of this column')
        return value if own[1] == factor else value * own[1] / factor

    found = map(number, draft.rows, _cells(parts), _cells(units) if units else repeat(""))
    return np.fromiter(found, float, draft.link_count)


def _roles(sheet: Sheet, columns: Columns, draft: Draft) -> dict[int, str]:
    """Choose the columns of numbers, and note those that are left unread."""
    titles = dict(enumerate(columns.titles))
    if columns.length is not None:
        titles[columns.length] = titles.get(columns.length) or "length"
        if draft.reading.lengths == "auto":
            draft.reading = replace(draft.reading, lengths=titles[columns.length])
    others = {i: t for i, t in titles.items() if t and i not in (columns.source, columns.target)}
    used = {i: t for i, t in others.items() if draft.uses(t) or i == columns.length}
    if columns.length is not None:
        used = {i: t for i, t in used.items() if t != titles[columns.length] or i == columns.length}
    for title, count in Counter(used.values()).items():
        if count > 1:
            raise InputError(
                f'{sheet.source}: two columns are called "{title}"; '
                f"{read_option('columns')} picks one"
            )
    draft.headers = dict.fromkeys(others.values())
    if unread := [t for i, t in others.items() if i not in used and meaning(t) != "unit"]:
        draft.notes.append(
            f"columns not used: {listed(unread, 8)} ({read_option('columns')} can take a length)"
        )
    return used


def _note_lookalikes(draft: Draft) -> None:
    """A list has no table of nodes, so a slip of the keyboard makes a new one."""
    spellings = defaultdict(list)
    names = [name for name in map(str, draft.nodes) if not name.isdecimal()]
    if len({"".join(name.casefold().split()) for name in names}) < len(names):
        for name in names:
            spellings["".join(name.casefold().split())].append(f'"{name}"')
        alike = [" and ".join(each) for each in spellings.values() if len(each) > 1]
        draft.notes.append(f"separate nodes that differ only by case or spaces: {listed(alike)}")


def read_link_list(sheet: Sheet, draft: Draft, columns: Columns | None = None) -> None:
    reading = draft.reading
    if columns is None and not reading.columns and _has_counts(sheet):
        titles = ["", "", "length"][: max(len(row.cells) for row in sheet.head[1:] or sheet.head)]
        columns = Columns(titles, 0, 1, sheet.head[0].number + 1)
        draft.notes.append(
            "row 1 read as counts of nodes and links; "
            f"{read_option('columns', '1,2')} makes it a link"
        )
    columns = columns or find_columns(
        sheet, reading.columns, reading.format == "links", draft.notes
    )
    above = sum(row.number < columns.first_row for row in sheet.head)
    limits.within(sheet.count - above, limits.MAX_LINKS, "links", sheet.source)
    used, kept = _roles(sheet, columns, draft), defaultdict[int | None, list[str]](list)
    marks = [meaning(title) or title.casefold() for title in columns.titles]
    unit, status = (marks.index(word) if word in marks else None for word in ("unit", "status"))
    for block in _link_rows(sheet, columns, draft.notes):
        draft.add_rows(block.numbers, block.column(columns.source), block.column(columns.target))
        for index in {*used, unit, status}:
            if index is not None:
                kept[index].append("\0".join(block.column(index)))
    wanted = ("length", "latency")
    measured = next((i for each in wanted for i, t in used.items() if meaning(t) == each), None)
    for index, title in used.items():
        units = (
            kept[unit] if index == (measured if columns.length is None else columns.length) else []
        )
        if meaning(title) == "risks":
            draft.columns[title] = list(_cells(kept[index]))
        else:
            draft.columns[title] = _numbers(sheet, draft, title, kept[index], units)
    if idle := Counter(each for each in _cells(kept[status]) if each.casefold() not in _IN_SERVICE):
        counts = [f"{count:,} {word}" for word, count in idle.most_common()]
        draft.notes.append(f"links are read whatever their status: {listed(counts)}")
    if _is_inventory(columns):
        draft.directed = False
    _note_lookalikes(draft)
