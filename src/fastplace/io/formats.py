"""Tell a network file's format from its content, unless the user names it."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from fastplace.errors import InputError, option, read_option
from fastplace.io.draft import Draft, Reading
from fastplace.io.readers.adjacency import read_adjacency
from fastplace.io.readers.caida import read_as_relationships
from fastplace.io.readers.dimacs import read_dimacs
from fastplace.io.readers.edgelist import read_edgelist
from fastplace.io.readers.fibre import read_geojson, read_ofds
from fastplace.io.readers.gexf import read_gexf
from fastplace.io.readers.gml import read_gml
from fastplace.io.readers.gnpy import is_gnpy_workbook, read_gnpy, read_gnpy_workbook, topology_in
from fastplace.io.readers.graphml import read_graphml
from fastplace.io.readers.inet import is_inet, read_inet
from fastplace.io.readers.link_list import read_link_list
from fastplace.io.readers.matrix import read_matrix
from fastplace.io.readers.matrix_market import read_matrix_market
from fastplace.io.readers.net2plan import read_net2plan
from fastplace.io.readers.nodelink import read_node_link
from fastplace.io.readers.points import is_points, read_points
from fastplace.io.readers.pyntm import read_pyntm
from fastplace.io.readers.repetita import read_repetita
from fastplace.io.readers.rocketfuel import read_rocketfuel
from fastplace.io.readers.sndlib import read_sndlib_native, read_sndlib_xml
from fastplace.io.readers.tsplib import read_tsplib
from fastplace.io.tables.ends import link_fitness, link_header
from fastplace.io.tables.kinds import LINKS, OFFERS, RISKS
from fastplace.io.tables.matrices import is_matrix
from fastplace.io.tables.rows import Row, Sheet, text_sheet
from fastplace.io.tables.table import roles_in
from fastplace.io.tables.workbooks import Workbook, is_workbook
from fastplace.io.text import decode, parse_json

Reader = Callable[[Any, Draft], None]


def _read_sndlib(text: str, draft: Draft) -> None:
    (read_sndlib_xml if re.match(r"\s*<", text) else read_sndlib_native)(text, draft)


_TEXT: dict[str, Reader] = {
    "adjacency": read_adjacency,
    "caida": read_as_relationships,
    "dimacs": read_dimacs,
    "edgelist": read_edgelist,
    "gexf": read_gexf,
    "gml": read_gml,
    "graphml": read_graphml,
    "inet": read_inet,
    "matrix-market": read_matrix_market,
    "net2plan": read_net2plan,
    "pyntm": read_pyntm,
    "repetita": read_repetita,
    "rocketfuel": read_rocketfuel,
    "sndlib": _read_sndlib,
    "tsplib": read_tsplib,
}
_JSON: dict[str, Reader] = {
    "geojson": read_geojson,
    "gnpy": read_gnpy,
    "node-link": read_node_link,
    "ofds": read_ofds,
}
_TABLES = ("links", "matrix", "points", "csv")
FORMATS = tuple(sorted([*_TEXT, *_JSON, *_TABLES, "json"]))

_ROUTER = r"[^\s,]*,\+\S+"  # Rocketfuel writes "Darwin,+Australia1837"
_PROLOGUE = r"\A(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!DOCTYPE[^[>]*(?:\[[^]]*\])?>\s*)*+"
# The first that matches decides. Formats in capitals are known only so that they can be refused.
_SIGNATURES = {
    "json": r"\A(?:\{\s*[\"}]|\[\s*[\[{\]])",
    "graphml": _PROLOGUE + r"<(?:\w+:)?graphml\b",
    "gexf": _PROLOGUE + r"<(?:\w+:)?gexf\b",
    "net2plan": _PROLOGUE + r"<network\b(?s:.*?)<node\b[^>]*\bxCoord\b",
    "tsplib": r"^EDGE_WEIGHT_TYPE\s*:",
    "pyntm": r"^\W*INTERFACES_TABLE\W*$",
    "repetita": r"\ANODES(?: +\d+)?\nlabel\b",
    "caida": r"\A(?=(?s:.*?)\|-1\b)(?:\d+\|\d+\|(?:-1|0|1)(?:\|[\w,]+)?(?:\n|\Z))++[\w|,-]*\Z",
    "sndlib": _PROLOGUE + r"<(?:\w+:)?network\b|\A\?SNDlib|^NODES\s*\(\s*$",
    "XML or HTML of another kind": r"\A<[?!a-zA-Z][^<>]*>\s*[<\n]",
    "gml": r"(?i)^graph\s*\[(?!\s*\w+\s*=)",
    "matrix-market": r"(?i)\A%+MatrixMarket",
    "dimacs": r"^p\s+[a-z]+\s+\d+\s+\d+\s*$",
    "DOT": r"(?i)\A(?:strict\s+)?(?:di)?graph\b[^\n{,;]*\s*\{",
    "Pajek": r"(?i)^\*vertices\s+\d",
    "YAML": r"\A(?:---|%YAML)|^[\w-]+:\n(?:- |[\w-]+:(?: .*)?\n(?:.*\n)*?- )|\A- [\w\[{\"']",
    "adjacency": r"\A(?:\d+\n)?(?:[^\s:,;]+ ?:(?:[ \t][^:\n]*|[\d ]*)(?:\n|\Z)){2}",
    "rocketfuel": rf"\A{_ROUTER} {_ROUTER} \S+$|^\d+\s+@\S*.*\(\d+\).*->",
    "edgelist": r"\A(?:.*\{\}\n)*+.*[\s,;|]\{['\"].*\}$",
}


def _text_format(text: str) -> str:
    lines = (line.strip() for line in text[:20_000].split("\n"))
    head = "\n".join(line for line in lines if line and not line.startswith(("#", "//")))
    nested = re.search(r"(?m)^[\w-]+:[ \t]*\n +[\w-]+:", text[:20_000])
    for name, signature in _SIGNATURES.items():
        if re.search(signature, head, re.MULTILINE) or (name == "YAML" and nested):
            return name
    return "inet" if is_inet(text) else "csv"


def _json_format(data: Any, source: str) -> str:
    keys = data.keys() if isinstance(data, dict) else set()
    if topology_in(data) is not None:
        return "gnpy"
    kinds = {"geojson": {"features"}, "ofds": {"networks", "spans"}, "node-link": {"nodes"}}
    for name, marks in kinds.items():
        if keys & marks:
            return name
    why = "JSON of no known kind"
    if "seal" in keys:
        why = f"a saved result; {option('start')} takes its controllers"
    raise InputError(
        f"{source} is {why}. Networks in JSON are {', '.join(_JSON)} ({read_option('format')})"
    )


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


def _kind_of_table(sheet: Sheet, reading: Reading) -> str:
    named = reading.columns.named
    if reading.format not in (None, "csv"):
        return reading.format
    if reading.columns.positional or any(each.role in ("source", "link") for each in named):
        return "links"
    if link_header(sheet.head, named) is None and is_points(sheet.head, named):
        return "points"
    expected = reading.direct and link_header(sheet.head, named) is None
    return "matrix" if is_matrix(sheet.head, expected) else "links"


def read_table(sheet: Sheet, draft: Draft) -> None:
    kind = _kind_of_table(sheet, draft.reading)
    if kind != "links":
        _refuse_ends(draft, kind)
    {"links": read_link_list, "matrix": read_matrix, "points": read_points}[kind](sheet, draft)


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
    if reading.format not in (None, *_TABLES):
        raise InputError(
            f"{draft.source} is a workbook; "
            f"{read_option('format')} can be links, matrix, points or gnpy"
        )
    noted = len(draft.notes)
    sheet = book.choose(
        partial(_table_fitness, reading=reading), LINKS.sheets, draft.notes, reading.sheet
    )
    draft.notes[noted:] = [
        f"{note} ({read_option('sheet')} sets another)" for note in draft.notes[noted:]
    ]
    read_table(sheet, draft)


def _read_text(text: str, draft: Draft) -> None:
    if not re.search(r"\S", text):
        raise InputError(f"{draft.source} is empty")
    reading = draft.reading
    name = reading.format or ("csv" if reading.columns.positional else _text_format(text))
    if reading.sheet:
        raise InputError(
            f"{draft.source} is read as {name}, which has no use for {read_option('sheet')}"
        )
    if name in _TABLES:
        fitness = partial(_table_fitness, reading=reading)
        return read_table(text_sheet(text, draft.source, fitness), draft)
    _refuse_ends(draft, name)
    if name in _TEXT:
        return _TEXT[name](text, draft)
    if name not in FORMATS:
        raise InputError(
            f"{draft.source} looks like {name}, which is not read; save it as a list of links, "
            f"GraphML or GML, or set {read_option('format')} if it is something else"
        )
    data = parse_json(text, draft.source)
    _JSON[_json_format(data, draft.source) if name == "json" else name](data, draft)


def read_any(data: bytes, draft: Draft) -> None:
    if is_workbook(data):
        return _read_workbook(Workbook(data, draft.source), draft)
    text = decode(data, draft.source, draft.reading.encoding, draft.notes)
    del data
    try:
        _read_text(text, draft)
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
