"""Which rows and columns of a table hold its links. What fits no reading well is refused."""

import re
from collections.abc import Sequence

from fastplace.errors import InputError, counted, listed, read_option
from fastplace.io.tables import titles as vocabulary
from fastplace.io.tables.kinds import LINKS, Kind
from fastplace.io.tables.naming import NamedColumn, Naming
from fastplace.io.tables.rows import Row, Sheet, regularity
from fastplace.io.tables.table import (
    TITLE_ROWS,
    Heading,
    InputTable,
    heading_at,
    is_footer,
    roles_in,
)
from fastplace.options.values import looks_numeric

_ENDS = ("source", "target")
_NUMBERS = {"length", "latency", "weight", "cost", "availability", "multiplicity"}
TIME_TITLE = "Unix time"
_UNIX_TIME = re.compile(r"([4-9]\d{8}|(1\d|20)\d{8})(\d{3}){0,3}(\.\d*)?|1\.\d+[eE]\+?0?9")
LINK_MARK = r"\s*(?:<-+>|-+>|--|[\u2013\u2014\u2192\u2194])\s*|\s+-\s+"  # as in "A - B"


def _ends(row: Row, named: Sequence[NamedColumn]) -> list[int]:
    roles = roles_in(row, LINKS, named)
    sides = (roles[end] for end in _ENDS if end in roles)
    return [min(side, key=lambda i: vocabulary.end_rank(row.cells[i])) for side in sides]


def link_header(rows: list[Row], named: Sequence[NamedColumn] = ()) -> int | None:
    """Find the header among the first rows. Nodes may well be called A and B, or u and v."""
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if len(ends := {row.cells[column] for column in _ends(row, named)}) < 2:
            continue
        if _NUMBERS & roles_in(row, LINKS, named).keys() or ends == {*_ENDS}:
            return index
        body = [other for other in rows if other.cells != row.cells]
        if not any(map(looks_numeric, row.cells)) and all(ends.isdisjoint(b.cells) for b in body):
            return index
    return None


def link_fitness(rows: list[Row], named: Sequence[NamedColumn] = ()) -> float:
    return regularity(rows) + (link_header(rows, named) is not None)


def _headed(rows: list[Row], index: int, ends: Sequence[int], notes: list[str]) -> Heading:
    heading = heading_at(rows, index)
    for units in rows[index + 1 : index + 2]:  # a second header row
        if not any(map(units.cell, ends)) and not any(map(looks_numeric, units.cells)):
            titles = [f"{title} {units.cell(i)}".strip() for i, title in enumerate(heading.titles)]
            notes.append(f"row {units.number} read as part of the header")
            return heading._replace(titles=titles, first_row=units.number + 1)
    return heading


def _numeric(rows: list[Row], column: int) -> bool:
    return all(looks_numeric(row.cell(column)) for row in rows)


def _is_title(rows: list[Row], used: list[int]) -> bool:
    """Whether the first row has words above a column of numbers."""
    numeric = [column for column in used if len(rows) > 2 and _numeric(rows[1:], column)]
    wordy = bool(numeric) and not any(map(looks_numeric, rows[0].cells))
    return wordy and (rows[0].width == len(used) or used[-1] not in numeric)


def _is_index(rows: list[Row], used: list[int]) -> bool:
    """Whether the first column only numbers the rows. A path 1-2, 2-3 looks much the same."""
    counts = [row.cell(used[0]) for row in rows]
    if len(used) < 3 or not any(counts == [str(n + i) for i in range(len(rows))] for n in (0, 1)):
        return False
    second, third = ({row.cell(column) for row in rows} for column in used[1:3])
    if not all(map(looks_numeric, third - {"", "{}"})):
        return True
    return len(rows) > 2 and second.isdisjoint(counts) and not second.isdisjoint(third)


def _implausible(rows: list[Row], source: int, target: int) -> str:
    """Say why two columns without a header are no links, if they are not."""
    names = [row.cell(column) for row in rows for column in (source, target)]
    if odd := next((name for name in names if name and not any(map(str.isalnum, name))), None):
        return f'"{odd}" is no name of a node'
    if any(name.endswith((":", "=", "{", ";")) for name in names[::2]):
        return "its rows look like settings"
    if 3 * names.count("") > len(rows) > 2:
        return "many rows lack an end"
    if len(rows) > 2 and len(set(names)) == len(names):
        return "no name stands in two rows"
    numeric = [{looks_numeric(name) for name in names[side::2]} for side in (0, 1)]
    if len(rows) > 2 and numeric[0].isdisjoint(numeric[1]):
        return "one column holds names and the other numbers"
    return ""


def _way_out() -> str:
    ways = f"{read_option('columns')} or {read_option('format')}"
    return f"add a header such as source,target,length, or set {ways}"


def holds_times(rows: list[Row], column: int) -> bool:
    """Whether every cell of a column is a Unix time from 1982 to 2036, in seconds or finer."""
    return bool(rows) and all(_UNIX_TIME.fullmatch(row.cell(column)) for row in rows)


def _around_times(
    rows: list[Row], others: list[int], times: list[int], notes: list[str]
) -> Heading:
    """In a log of events, the first two other columns are the ends. No column is a length."""
    titles = [""] * (max(*others, *times) + 1)
    for column in times:
        titles[column] = TIME_TITLE
    notes.append(
        f"column {times[0] + 1} holds Unix times, which are no lengths, and a pair that stands "
        f"twice is one link; {read_option('columns', '1,2,3')} reads the third column as lengths"
    )
    return Heading(titles, rows[0].number, None, dict(zip(_ENDS, others, strict=False)))


def _guess(sheet: Sheet, notes: list[str], forced: bool) -> Heading:
    """Name the columns of a list that has no header, or one in unknown words."""
    skipped = next((index for index, row in enumerate(sheet.head) if row.width > 1), None)
    if skipped is None or skipped > TITLE_ROWS:
        why = (
            "expected a source and a target per row; "
            f"{read_option('format')} names another kind of file"
        )
        raise InputError(f"{sheet.source}: no links found; {why}")
    rows = sheet.head[skipped:]
    top = rows[0]  # the titles of a DataFrame stand above row 0
    place = sheet.source if top.number < 0 else f"{sheet.source}, row {top.number}"
    if len(top.cells[0]) > 1 and {"source", "length"} <= roles_in(top, LINKS).keys():
        raise InputError(
            f"{place}: the header has no target column; {read_option('columns')} names the ends"
        )
    used = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    from_pandas = top.cells[:3] == ["", "0", "1"] or (
        top.cells in (["0", "1"], ["0", "1", "2"])
        and len(rows) > 1
        and not any(looks_numeric(row.cell(0)) for row in rows[1:])
    )
    titled = from_pandas or _is_title(rows, used)
    body = rows[titled:]
    if body and is_footer(body[-1], used[:2]):
        body.pop()
    if body and _is_index(body, used):
        notes.append(
            f"column {used.pop(0) + 1} read as row numbers ({read_option('columns')} sets the ends)"
        )
    times = [column for column in used if holds_times(body, column)]
    if times and len(used) - len(times) >= 2:
        return _around_times(body, [each for each in used if each not in times], times, notes)
    if len(used) > 3:
        raise InputError(f"{place}: cannot tell what {len(used)} columns mean; {_way_out()}")
    if not forced and (why := _implausible(body, *used[:2])):
        raise InputError(f"{sheet.source} does not look like a list of links: {why}; {_way_out()}")
    titles = [""] * (used[-1] + 1)
    if len(used) == 3 and not all(row.cell(used[2]) in {"", "{}"} for row in body):
        titles[used[2]] = top.cell(used[2]) if titled and not from_pandas else "length"
        if not any(looks_numeric(row.cell(used[2])) for row in body) and not titled:
            raise InputError(f"{place}: the third column holds no lengths; {_way_out()}")
    if skipped or titled:
        notes.append(f"{counted(skipped + titled, 'row')} above the links skipped")
    if "length" in titles and (from_pandas or not titled):
        notes.append(
            f"no header: columns read as source, target and length (km, or {read_option('unit')})"
        )
    ends = {top.cell(column) for column in used[:2]}
    apart = len(rows) > 1 and all(ends.isdisjoint(row.cells) for row in rows[1:])
    if apart and not titled and not any(map(looks_numeric, top.cells)):
        names = ",".join(top.cell(column) for column in used[:2])
        notes.append(
            f"row {top.number} read as a link; if it is a header, "
            f"set {read_option('columns', names)}"
        )
    return Heading(titles, top.number + titled, None, dict(zip(_ENDS, used, strict=False)))


def _stands_apart(rows: list[Row], ends: Sequence[int]) -> bool:
    """Whether the first row is all words, and its ends are in no link, while other names repeat."""
    top, names = rows[0], [row.cell(end) for row in rows[1:] for end in ends]
    unmet = {top.cell(end) for end in ends}.isdisjoint(names)
    return unmet and len(set(names)) < len(names) and not any(map(looks_numeric, top.cells))


def _header_above(rows: list[Row], picked: list[int], notes: list[str]) -> int | None:
    """Find a header, in whatever words, for columns that are given by number."""
    if (header := link_header(rows)) is not None:
        return header
    first = next((i for i, row in enumerate(rows) if all(map(row.cell, picked[:2]))), 0)
    every_column = list(range(len(rows[first].cells)))
    titled = _is_title(rows[first:], picked) or _is_title(rows[first:], every_column)
    if titled or _stands_apart(rows[first:], picked[:2]):
        notes.append(f"row {rows[first].number} read as the header")
        return first
    return None


def _chosen(sheet: Sheet, wanted: tuple[str, ...], notes: list[str]) -> Heading:
    """Find the user's columns by their titles, or else by their numbers from 1."""
    rows, roles = sheet.head, (*_ENDS, "length")
    numbers = all(each.isdecimal() and int(each) > 0 for each in wanted)
    for index, row in enumerate(() if numbers else rows[:TITLE_ROWS]):
        found = [
            [i for i, cell in enumerate(row.cells) if vocabulary.same_title(cell, each)]
            for each in wanted
        ]
        if all(found):
            picked = [columns[0] for columns in found]
            settled = dict(zip(roles, picked, strict=False))
            return _headed(rows, index, picked[:2], notes)._replace(settled=settled)
    widest = max(rows[:TITLE_ROWS], key=lambda row: row.width, default=Row(1, []))
    if not numbers or max(map(int, wanted)) > max(len(row.cells) for row in [widest, *rows]):
        titles = listed([cell for cell in widest.cells if cell], 12)
        raise InputError(
            f"{sheet.source} has no columns {','.join(wanted)}; row {widest.number} has {titles}"
        )
    picked = [int(each) - 1 for each in wanted]
    settled = dict(zip(roles, picked, strict=False))
    if (header := _header_above(rows, picked, notes)) is not None:
        return _headed(rows, header, picked[:2], notes)._replace(settled=settled)
    first = next((row for row in rows if all(map(row.cell, picked[:2]))), rows[0])
    return Heading([""] * max(len(row.cells) for row in rows), first.number, None, settled)


def _with_ends_apart(sheet: Sheet, named: Sequence[NamedColumn]) -> Sheet:
    """Make two columns of one that writes each link as "A - B"."""

    def holds_links(header: Row, column: int, first: Row) -> bool:
        title = header.cells[column]
        titles = [each.title for each in named if each.role == "link"]
        chosen = any(
            vocabulary.same_title(title, each) or each == f"{column + 1}" for each in titles
        )
        plain = not titles and vocabulary.fit(title, "link") >= vocabulary.Fit.PLAIN
        return (chosen or plain) and len(re.split(LINK_MARK, first.cell(column))) == 2

    def apart(row: Row, header: Row, column: int) -> Row:
        ends = list(_ENDS) if row.cells == header.cells else re.split(LINK_MARK, row.cell(column))
        if len(ends) > 2:
            raise InputError(
                f'{sheet.source}, row {row.number}: cannot tell the ends of "{row.cell(column)}"; '
                "give them in two columns"
            )
        cells = [row.cell(i) for i in range(max(len(row.cells), column + 1))]
        cells[column : column + 1] = [*ends, ""][:2]
        return Row(row.number, cells)

    for header, first in zip(sheet.head[:TITLE_ROWS], sheet.head[1:], strict=False):
        for column in range(len(header.cells)):
            if holds_links(header, column, first):
                rows = (row for row in sheet.rows if row.number >= header.number)
                split = Sheet(sheet.source, (apart(row, header, column) for row in rows))
                split.delimiter = sheet.delimiter
                return split
    return sheet


def link_table(
    sheet: Sheet, kind: Kind, naming: Naming, notes: list[str], forced: bool
) -> InputTable:
    """Find the ends in a table with a link on each row. If `forced`, any two columns will do."""
    named, claimed = naming.named, list[NamedColumn]()
    numbered = {each.role: each.title for each in named if each.title.isdecimal()}
    by_number = tuple(numbered[end] for end in _ENDS if end in numbered)
    if naming.positional or len(by_number) == 2:
        heading = _chosen(sheet, naming.positional or by_number, notes)
        return InputTable(sheet, kind, heading, named, notes)
    if link_header(sheet.head, named) is None:
        joined, sheet = sheet, _with_ends_apart(sheet, named)
        claimed = [each for each in named if each.role == "link" and sheet is not joined]
    if (header := link_header(sheet.head, named)) is None:
        heading = _guess(sheet, notes, forced)
    else:
        heading = _headed(sheet.head, header, _ends(sheet.head[header], named), notes)
    table = InputTable(sheet, kind, heading, named, notes)
    table.claimed += tuple(claimed)
    return table
