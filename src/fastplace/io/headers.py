"""Which rows and columns of a table hold its links. What fits no reading well is refused."""

from typing import NamedTuple

from fastplace.errors import InputError, counted, listed, read_option
from fastplace.io.rows import Row, Sheet, regularity
from fastplace.io.values import LINK_NUMBERS, looks_numeric, meaning, words

TITLE_ROWS = 20


class Columns(NamedTuple):
    titles: list[str]  # "" for a column that is not read
    source: int
    target: int
    first_row: int  # the number of the first row below the header
    header: list[str] | None = None  # as it stands, since long tables repeat it
    length: int | None = None  # the user's choice


def meanings_of(row: Row) -> list[str | None]:
    return [meaning(cell.lstrip("#")) if len(cell) < 60 else None for cell in row.cells]


def _ends(row: Row) -> list[int]:
    """The columns of the two ends. NetBox names devices beside their sites and their ports."""

    def rank(column: int) -> int:
        parts = words(row.cells[column])
        return ("termination" in parts) - ("device" in parts)

    meanings = meanings_of(row)
    sides = ([i for i, each in enumerate(meanings) if each == end] for end in ("source", "target"))
    return [min(columns, key=rank) for columns in sides if columns]


def link_header(rows: list[Row]) -> int | None:
    """Find the header among the first rows. Nodes may well be called A and B, or u and v."""
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if len(ends := {row.cells[column] for column in _ends(row)}) < 2:
            continue
        if LINK_NUMBERS.intersection(meanings_of(row)) or ends == {"source", "target"}:
            return index
        body = [other for other in rows if other.cells != row.cells]
        if not any(map(looks_numeric, row.cells)) and all(ends.isdisjoint(b.cells) for b in body):
            return index
    return None


def link_fitness(rows: list[Row]) -> float:
    return regularity(rows) + (link_header(rows) is not None)


def without_footer(rows: list[Row], keys: tuple[int, ...], notes: list[str]) -> list[Row]:
    """Drop a closing "Total" row."""
    if rows:
        cells = "".join(rows[-1].cell(column) for column in keys)
        if cells.casefold().rstrip(":") in {"total", "totals", "sum", "grand total"}:
            notes.append(f'row {rows[-1].number} ("{cells}") skipped')
            return rows[:-1]
    return rows


def _headed(rows: list[Row], index: int, ends: list[int], notes: list[str]) -> Columns:
    header, below = rows[index], rows[index + 1 : index + 2]
    titles, first = [cell.lstrip("#") for cell in header.cells], header.number + 1
    for units in below:  # a second header row
        if not any(map(units.cell, ends)) and not any(map(looks_numeric, units.cells)):
            titles = [f"{title} {units.cell(i)}".strip() for i, title in enumerate(titles)]
            notes.append(f"row {units.number} read as part of the header")
            first = units.number + 1
    return Columns(titles, ends[0], ends[1], first, header.cells)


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


def _guess(sheet: Sheet, notes: list[str], forced: bool) -> Columns:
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
    if len(top.cells[0]) > 1 and {"source", "length"} <= set(meanings_of(top)):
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
    body = without_footer(rows[titled:], tuple(used[:2]), [])
    if body and _is_index(body, used):
        notes.append(
            f"column {used.pop(0) + 1} read as row numbers ({read_option('columns')} sets the ends)"
        )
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
    return Columns(titles, used[0], used[1], top.number + titled)


def _chosen(sheet: Sheet, wanted: tuple[str, ...], notes: list[str]) -> Columns:
    """Find the user's columns by their titles, or else by their numbers from 1."""
    rows, folded = sheet.head, [" ".join(each.casefold().split()) for each in wanted]
    numbers = all(each.isdecimal() and int(each) > 0 for each in wanted)
    for index, row in enumerate(() if numbers else rows[:TITLE_ROWS]):
        titles = [" ".join(cell.lstrip("#").casefold().split()) for cell in row.cells]
        if set(folded) <= set(titles):
            picked = [titles.index(each) for each in folded]
            return _headed(rows, index, picked[:2], notes)._replace(length=[*picked, None][2])
    widest = max(rows[:TITLE_ROWS], key=lambda row: row.width, default=Row(1, []))
    if not numbers or max(map(int, wanted)) > max(len(row.cells) for row in [widest, *rows]):
        found = listed([cell for cell in widest.cells if cell], 12)
        raise InputError(
            f"{sheet.source} has no columns {','.join(wanted)}; row {widest.number} has {found}"
        )
    picked = [int(each) - 1 for each in wanted]
    first = next((i for i, row in enumerate(rows) if all(map(row.cell, picked[:2]))), 0)
    header = link_header(rows)
    if header is None and _is_title(rows[first:], picked):
        header = first
    if header is not None:
        return _headed(rows, header, picked[:2], notes)._replace(length=[*picked, None][2])
    titles = [""] * max(len(row.cells) for row in rows)
    return Columns(titles, picked[0], picked[1], rows[first].number, None, [*picked, None][2])


def find_columns(sheet: Sheet, wanted: tuple[str, ...], forced: bool, notes: list[str]) -> Columns:
    if wanted:
        return _chosen(sheet, wanted, notes)
    if (header := link_header(sheet.head)) is None:
        return _guess(sheet, notes, forced)
    return _headed(sheet.head, header, _ends(sheet.head[header]), notes)
