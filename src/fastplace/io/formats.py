"""Tell a network file's format from its content, unless the user names it."""

import re
from collections.abc import Callable
from typing import Any

from fastplace.errors import InputError, option, read_option
from fastplace.io.draft import Draft
from fastplace.io.headers import link_fitness, link_header
from fastplace.io.readers.adjacency import read_adjacency
from fastplace.io.readers.dimacs import read_dimacs
from fastplace.io.readers.edgelist import read_edgelist
from fastplace.io.readers.fibre import read_geojson, read_ofds
from fastplace.io.readers.gexf import read_gexf
from fastplace.io.readers.gml import read_gml
from fastplace.io.readers.gnpy import is_gnpy_workbook, read_gnpy, read_gnpy_workbook, topology_in
from fastplace.io.readers.graphml import read_graphml
from fastplace.io.readers.inet import is_inet, read_inet
from fastplace.io.readers.link_list import read_link_list
from fastplace.io.readers.matrix import is_matrix, read_matrix
from fastplace.io.readers.matrix_market import read_matrix_market
from fastplace.io.readers.nodelink import read_node_link
from fastplace.io.readers.rocketfuel import read_rocketfuel
from fastplace.io.readers.sndlib import read_sndlib_native, read_sndlib_xml
from fastplace.io.rows import Row, Sheet, text_sheet
from fastplace.io.text import decode, parse_json
from fastplace.io.workbooks import Workbook, is_workbook

Reader = Callable[[Any, Draft], None]


def _read_sndlib(text: str, draft: Draft) -> None:
    (read_sndlib_xml if re.match(r"\s*<", text) else read_sndlib_native)(text, draft)


_TEXT: dict[str, Reader] = {
    "adjacency": read_adjacency,
    "dimacs": read_dimacs,
    "edgelist": read_edgelist,
    "gexf": read_gexf,
    "gml": read_gml,
    "graphml": read_graphml,
    "inet": read_inet,
    "matrix-market": read_matrix_market,
    "rocketfuel": read_rocketfuel,
    "sndlib": _read_sndlib,
}
_JSON: dict[str, Reader] = {
    "geojson": read_geojson,
    "gnpy": read_gnpy,
    "node-link": read_node_link,
    "ofds": read_ofds,
}
_TABLES = ("links", "matrix", "csv")
FORMATS = tuple(sorted([*_TEXT, *_JSON, *_TABLES, "json"]))

_ROUTER = r"[^\s,]*,\+\S+"  # Rocketfuel writes "Darwin,+Australia1837"
_PROLOGUE = r"\A(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!DOCTYPE[^[>]*(?:\[[^]]*\])?>\s*)*+"
# The first that matches decides. Formats in capitals are known only so that they can be refused.
_SIGNATURES = {
    "json": r"\A(?:\{\s*[\"}]|\[\s*[\[{\]])",
    "graphml": _PROLOGUE + r"<(?:\w+:)?graphml\b",
    "gexf": _PROLOGUE + r"<(?:\w+:)?gexf\b",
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
    for name, marks in (
        ("geojson", {"features"}),
        ("ofds", {"networks", "spans"}),
        ("node-link", {"nodes"}),
    ):
        if keys & marks:
            return name
    why = (
        f"a saved result; {option('start')} takes its controllers"
        if "seal" in keys
        else "JSON of no known kind"
    )
    raise InputError(
        f"{source} is {why}. Networks in JSON are {', '.join(_JSON)} ({read_option('format')})"
    )


def _table_fitness(rows: list[Row]) -> float:
    return link_fitness(rows) + (link_header(rows) is None and is_matrix(rows))


def read_table(sheet: Sheet, draft: Draft) -> None:
    chosen = draft.reading.format
    open_choice = chosen != "links" and not draft.reading.columns
    matrix = chosen == "matrix" or (open_choice and is_matrix(sheet.head))
    (read_matrix if matrix else read_link_list)(sheet, draft)


def _refuse_unused(draft: Draft, name: str, *options: str) -> None:
    for keyword in options:
        if getattr(draft.reading, keyword):
            raise InputError(
                f"{draft.source} is read as {name}, which has no use for {read_option(keyword)}"
            )


def _read_workbook(book: Workbook, draft: Draft) -> None:
    reading = draft.reading
    open_choice = reading.format is None and reading.sheet is None and not reading.columns
    if reading.format == "gnpy" or (open_choice and is_gnpy_workbook(book)):
        return read_gnpy_workbook(book, draft)
    if reading.format not in (None, *_TABLES):
        raise InputError(
            f"{draft.source} is a workbook; {read_option('format')} can be links, matrix or gnpy"
        )
    noted = len(draft.notes)
    sheet = book.choose(_table_fitness, draft.notes, reading.sheet)
    draft.notes[noted:] = [
        f"{note} ({read_option('sheet')} sets another)" for note in draft.notes[noted:]
    ]
    read_table(sheet, draft)


def _read_text(text: str, draft: Draft) -> None:
    if not re.search(r"\S", text):
        raise InputError(f"{draft.source} is empty")
    name = draft.reading.format or ("csv" if draft.reading.columns else _text_format(text))
    _refuse_unused(draft, name, "sheet", *["columns"] * (name not in _TABLES))
    if name in _TABLES:
        return read_table(text_sheet(text, draft.source, _table_fitness), draft)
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
