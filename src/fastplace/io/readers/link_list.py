"""Tables with a link on each row, NetBox's cable and circuit exports among them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

from fastplace.errors import InputError, counted, listed, read_option
from fastplace.io import limits
from fastplace.io.detection import Format
from fastplace.io.draft import MEASURES, Draft, Reading
from fastplace.io.lengths import COMPUTED
from fastplace.io.readers.routes import read_wkt
from fastplace.io.tables.cells import Cells, group_cells, read_lengths, read_numbers
from fastplace.io.tables.ends import TIME_TITLE, link_table
from fastplace.io.tables.kinds import LINKS
from fastplace.io.tables.rows import Block, Row, Sheet
from fastplace.io.tables.table import Heading, InputTable, is_footer
from fastplace.io.tables.titles import Fit, is_inventory, usual_unit
from fastplace.options.values import Unit, is_blank

_PLAIN = re.compile(r"[0-9eE+\-.\0]*")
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


def _link_rows(table: InputTable, ends: list[int], notes: list[str]) -> Iterator[Block]:
    """Yield the rows that are links. Only a block that holds another kind is taken row by row."""
    sheet, heading, width = table.sheet, table.heading, len(table.titles)
    inventory = is_inventory(table.titles)
    blanks = ["", heading.cells[ends[0]]] if heading.cells else [""]
    loose = 0

    def is_link(row: Row) -> bool:
        nonlocal loose
        if row.number < heading.first_row or not row.width or row.cells[:width] == heading.cells:
            return False
        sheet.refuse_overflow(row, width)
        if inventory and any(is_blank(row.cell(end)) and row.cell(end) != "NA" for end in ends):
            loose += 1
            return False
        if all(map(row.cell, ends)):
            return True
        if is_footer(row, ends):
            notes.append(f"row {row.number} skipped as a total")
            return False
        why = "a link needs both a source and a target"
        if heading.cells is None:
            why += f"; if this is no list of links, set {read_option('format')}"
        raise InputError(f"{sheet.source}, row {row.number}: {why}")

    for block in sheet.blocks():
        odd = any(word in block.column(end) for end in ends for word in blanks)
        early = bool(block.numbers) and block.numbers[0] < heading.first_row
        if odd or early or inventory or any(map(any, block.columns[width:])):
            block = Block.of(list(filter(is_link, block.rows())))
        if block.numbers:
            yield block
    if loose:
        notes.append(f"{counted(loose, 'row')} with a loose end skipped")


def _texts(parts: list[str]) -> Iterator[str]:
    return (cell for part in parts for cell in part.split("\0"))


def _cells(table: InputTable, draft: Draft, title: str, parts: list[str]) -> Cells:
    """A column is held as joined text."""
    mark = table.sheet.usual_mark
    plain = all(_PLAIN.fullmatch(part) and not (mark == "," and "." in part) for part in parts)
    return Cells(title, partial(_texts, parts), lambda i: f"{draft.place(i)}: {title}", mark, plain)


def _measure(table: InputTable, draft: Draft) -> tuple[str, int] | None:
    """The role and the column that give the lengths."""
    kind = draft.reading.lengths
    named = [role for role in MEASURES if table.is_named(role)]
    if len(named) > 1 or (named and kind != "auto"):
        raise InputError(
            f"{table.source}: the lengths are named twice; "
            f"check {read_option('columns')} and {read_option('lengths')}"
        )
    if kind in COMPUTED:
        return None
    if kind != "auto":
        column = table.titled(kind)
        return None if column is None else ("length", column)
    for least, roles in ((Fit.PLAIN, named or MEASURES[:2]), (Fit.WEAK, MEASURES)):
        for role in roles:
            if table.fit(role) >= least:
                return role, table.columns(role)[0]
    return None


def _add_lengths(
    table: InputTable, draft: Draft, role: str, column: int, kept: dict[int, list[str]]
) -> None:
    title = table.title(column) or role
    usual = Unit("ms") if role == "latency" else usual_unit(title)
    units = next((_texts(kept[each]) for each in table.columns("unit")), None)
    cells = _cells(table, draft, title, kept[column])
    draft.add_column(role, title, read_lengths(cells, draft.stated_unit(title), usual, units))


def _note_lookalikes(draft: Draft) -> None:
    """A list has no table of nodes, so a slip of the keyboard makes a new one."""
    spellings = defaultdict(list)
    names = [name for name in map(str, draft.nodes) if not name.isdecimal()]
    if len({"".join(name.casefold().split()) for name in names}) < len(names):
        for name in names:
            spellings["".join(name.casefold().split())].append(f'"{name}"')
        alike = [" and ".join(each) for each in spellings.values() if len(each) > 1]
        draft.notes.append(f"separate nodes that differ only by case or spaces: {listed(alike)}")


def _note_idle(statuses: Iterator[str], notes: list[str]) -> None:
    idle = Counter(each for each in statuses if each.casefold() not in _IN_SERVICE)
    counts = [f"{count:,} {word}" for word, count in idle.most_common()]
    notes.append(f"links are read whatever their status: {listed(counts) or 'all are in service'}")


def read_links(table: InputTable, draft: Draft) -> None:
    ends = [table.columns(end)[0] for end in ("source", "target")]
    above = sum(row.number < table.heading.first_row for row in table.sheet.head)
    limits.within(table.sheet.count - above, limits.MAX_LINKS, "links", table.source)
    measure = _measure(table, draft)
    roles = ["availability", "multiplicity", "risks", "status"]
    if table.holds("route", "LINESTRING"):
        roles.append("route")
    wanted = [(role, column) for role in roles for column in table.columns(role)]
    kept: dict[int, list[str]] = {column: [] for _, column in wanted}
    if measure:
        kept |= {column: [] for column in (measure[1], *table.columns("unit"))}
    table.note_unused()
    draft.headers = dict.fromkeys(table.titles)
    draft.claimed.update(table.claimed)
    for block in _link_rows(table, ends, draft.notes):
        draft.add_rows(block.numbers, *map(block.column, ends))
        for column, parts in kept.items():
            parts.append("\0".join(block.column(column)))
    if measure:
        _add_lengths(table, draft, *measure, kept)
    for role, column in wanted:
        cells = _cells(table, draft, table.title(column) or role, kept[column])
        if role == "status":
            _note_idle(_texts(kept[column]), draft.notes)
        elif role == "route":
            draft.routes = read_wkt(cells)
            draft.add_column(role, cells.title, [])
        elif role == "risks":
            draft.add_column(role, cells.title, group_cells(cells))
        else:
            draft.add_column(role, cells.title, read_numbers(cells, share=role == "availability"))
    if is_inventory(table.titles):
        draft.directed = False
    draft.simple |= TIME_TITLE in table.titles
    _note_lookalikes(draft)


def read_link_list(sheet: Sheet, draft: Draft) -> None:
    naming = draft.reading.columns
    if naming.positional or not _has_counts(sheet):
        forced = draft.reading.format == "links"
        return read_links(link_table(sheet, LINKS, naming, draft.notes, forced), draft)
    titles = ["", "", "length"][: max(len(row.cells) for row in sheet.head[1:] or sheet.head)]
    heading = Heading(titles, sheet.head[0].number + 1, None, {"source": 0, "target": 1})
    draft.notes.append(
        f"row 1 read as counts of nodes and links; {read_option('columns', '1,2')} makes it a link"
    )
    read_links(InputTable(sheet, LINKS, heading, naming.named, draft.notes), draft)


def _has_named_ends(_sheet: Sheet, reading: Reading) -> bool:
    naming = reading.columns
    return bool(naming.positional) or any(each.role in ("source", "link") for each in naming.named)


FORMAT = Format("links", (".edges", ".edgelist", ".el", ".links"), _has_named_ends, read_link_list)
