"""The formats of network files, and how a file's own is told unless the user names it."""

import re
from functools import partial
from pathlib import Path

from fastplace.errors import InputError, option, read_option
from fastplace.io.detection import Evidence, Format, signature
from fastplace.io.draft import Draft, Reading
from fastplace.io.readers import (
    adjacency,
    caida,
    dimacs,
    edgelist,
    geojson,
    gexf,
    gml,
    gnpy,
    graphml,
    inet,
    konect,
    lgl,
    link_list,
    matrix,
    matrix_market,
    metis,
    net2plan,
    nodelink,
    ofds,
    points,
    pyntm,
    repetita,
    rocketfuel,
    route_table,
    sndlib,
    tsplib,
    unread,
)
from fastplace.io.readers.gnpy import is_gnpy_workbook, read_gnpy_workbook
from fastplace.io.readers.points import is_points
from fastplace.io.tables.ends import link_fitness, link_header
from fastplace.io.tables.kinds import LINKS, OFFERS, RISKS
from fastplace.io.tables.matrices import is_matrix
from fastplace.io.tables.rows import Row, Sheet, text_sheet
from fastplace.io.tables.table import roles_in
from fastplace.io.tables.workbooks import Workbook, is_workbook
from fastplace.io.text import decode, parse_json
from fastplace.io.unpacking import unpack

# In each family, the first format whose test passes is taken.
_JSON = (gnpy.FORMAT, geojson.FORMAT, ofds.FORMAT, nodelink.FORMAT)
_TABLES = (link_list.FORMAT, points.FORMAT, route_table.FORMAT, matrix.FORMAT)


def _read_json(text: str, draft: Draft) -> None:
    data = parse_json(text, draft.source)
    found = _named(draft.reading, _JSON) or next((each for each in _JSON if each.test(data)), None)
    if found:
        return found.read(data, draft)
    why = "JSON of no known kind"
    if isinstance(data, dict) and "seal" in data:
        why = f"a saved result; {option('start')} takes its controllers"
    names = ", ".join(sorted(each.name for each in _JSON))
    raise InputError(
        f"{draft.source} is {why}. Networks in JSON are {names} ({read_option('format')})"
    )


_ANY_JSON = Format("json", (), signature(r"\A(?:\{\s*[\"}]|\[\s*[\[{\]])"), _read_json)
_TEXT = (
    _ANY_JSON,
    graphml.FORMAT,
    gexf.FORMAT,
    net2plan.FORMAT,
    tsplib.FORMAT,
    pyntm.FORMAT,
    repetita.FORMAT,
    caida.FORMAT,
    sndlib.FORMAT,
    unread.OTHER_XML,
    gml.FORMAT,
    konect.FORMAT,
    matrix_market.FORMAT,
    dimacs.FORMAT,
    unread.DOT,
    unread.PAJEK,
    unread.AMPL,
    unread.YAML,
    rocketfuel.FORMAT,
    edgelist.FORMAT,
    inet.FORMAT,
    lgl.FORMAT,
    metis.FORMAT,
    adjacency.FORMAT,
)
_TABLE_NAMES = ("csv", *(each.name for each in _TABLES))
_READ = [each for each in (*_TEXT, *_JSON) if each not in unread.FORMATS]
FORMATS = tuple(sorted([*_TABLE_NAMES, *(each.name for each in _READ)]))


def _named(reading: Reading, family: tuple[Format, ...]) -> Format | None:
    return next((each for each in family if each.name == reading.format), None)


def _table_fitness(rows: list[Row], reading: Reading) -> float:
    """In a workbook, the links have lengths, where ducts have groups and offers have costs."""
    named = reading.columns.named
    if (header := link_header(rows, named)) is None:
        is_points_wanted = reading.direct and is_points(rows, named)
        return link_fitness(rows, named) + (is_matrix(rows) or 0.6 * is_points_wanted)
    roles = roles_in(rows[header], LINKS, named).keys()
    measured, other = roles & {"length", "latency"}, _is_side_table(rows[header])
    return link_fitness(rows, named) + 0.04 * bool(measured) - 0.05 * other


def _is_side_table(header: Row) -> bool:
    return "group" in roles_in(header, RISKS) or "cost" in roles_in(header, OFFERS)


def read_table(sheet: Sheet, draft: Draft) -> None:
    fitting = (each for each in _TABLES if each.test(sheet, draft.reading))
    found = _named(draft.reading, _TABLES) or next(fitting, link_list.FORMAT)
    if found is not link_list.FORMAT:
        _refuse_ends(draft, found.name)
    found.read(sheet, draft)


def _refuse_ends(draft: Draft, name: str) -> None:
    if draft.reading.columns.positional:
        raise InputError(
            f"{draft.source} is read as {name}, which has no use for {read_option('columns')}"
        )


def _read_workbook(book: Workbook, draft: Draft) -> None:
    reading = draft.reading
    open_choice = (
        reading.format is None and reading.sheet is None and not reading.columns.positional
    )
    if reading.format == "gnpy" or (open_choice and is_gnpy_workbook(book)):
        return read_gnpy_workbook(book, draft)
    if reading.format not in (None, *_TABLE_NAMES):
        raise InputError(
            f"{draft.source} is a workbook; "
            f"{read_option('format')} can be links, matrix, points or gnpy"
        )
    if reading.sheet is None:
        sheet = book.best(partial(_table_fitness, reading=reading), LINKS.sheets)
    else:
        sheet = book.require(reading.sheet)
    draft.workbook, draft.sheet_title = book, book.title_of(sheet)
    read_table(sheet, draft)


def _two_readings(draft: Draft, rival: Format, why: str) -> InputError:
    return InputError(
        f"{draft.source} could be a list of links, or {rival.name}, {why}; "
        f"set {read_option('format', 'links')} or {read_option('format', rival.name)}"
    )


def _detected(evidence: Evidence, draft: Draft) -> Format | None:
    """The format of a text, or None for a table. The name decides where two readings fit."""
    found = next((each for each in _TEXT if each.test(evidence)), None)
    if found is None or evidence.suffix in found.suffixes or not found.is_also_links(evidence):
        return found
    if evidence.suffix in link_list.FORMAT.suffixes:
        return None
    raise _two_readings(draft, found, "as its rows list each other as neighbours")


def _read_as_table(evidence: Evidence, draft: Draft) -> None:
    """A table without a header is no list of links if its name suggests another format."""
    reading = draft.reading
    sheet = text_sheet(evidence.text, draft.source, partial(_table_fitness, reading=reading))
    rival = next((each for each in _TEXT if evidence.suffix in each.suffixes), None)
    if (
        rival is None
        or reading.format
        or link_header(sheet.head, reading.columns.named) is not None
    ):
        return read_table(sheet, draft)
    if any(each.test(sheet, reading) for each in _TABLES):
        return read_table(sheet, draft)
    if rival in unread.FORMATS or rival is adjacency.FORMAT:
        return rival.read(evidence.text, draft)
    raise _two_readings(draft, rival, "as its name suggests")


def _read_text(evidence: Evidence, draft: Draft) -> None:
    if not re.search(r"\S", evidence.text):
        raise InputError(f"{draft.source} is empty")
    reading = draft.reading
    if reading.format:
        found = _ANY_JSON if _named(reading, _JSON) else _named(reading, _TEXT)
    else:
        found = None if reading.columns.positional else _detected(evidence, draft)
    name = reading.format or (found.name if found else "csv")
    if reading.sheet:
        raise InputError(
            f"{draft.source} is read as {name}, which has no use for {read_option('sheet')}"
        )
    if found is None:
        return _read_as_table(evidence, draft)
    _refuse_ends(draft, name)
    found.read(evidence.text, draft)


def read_file(path: Path, draft: Draft) -> None:
    name, data = unpack(path, draft.notes)
    if is_workbook(data):
        return _read_workbook(Workbook(data, draft.source), draft)
    evidence = Evidence(name, decode(data, draft.source, draft.reading.encoding, draft.notes))
    del data
    try:
        _read_text(evidence, draft)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{draft.source}: an entry has no {error}") from None
    except (
        TypeError,
        AttributeError,
        ValueError,
        IndexError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(f"{draft.source}: an entry has the wrong shape ({error})") from None
