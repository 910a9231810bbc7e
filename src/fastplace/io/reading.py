"""`read`: from a name, a file or a graph to a network."""

import json
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from fastplace.errors import InputError, one_of, option, read_option, suggest
from fastplace.io.build import build, settle_names
from fastplace.io.draft import Draft, Opposite, Reading
from fastplace.io.formats import FORMATS, read_file
from fastplace.io.frames import is_frame
from fastplace.io.node_table import apply_node_table
from fastplace.io.objects import read_object
from fastplace.io.readers.nodelink import read_node_link
from fastplace.io.sheets import FurtherSheets
from fastplace.io.tables.kinds import OFFERS, RISKS, SETS
from fastplace.io.tables.naming import Columns, naming_of
from fastplace.io.topohub import topohub_file, topohub_names
from fastplace.network import Network
from fastplace.options.values import UNITS, words

if TYPE_CHECKING:
    import networkx as nx


class IGraph(Protocol):
    def vcount(self) -> int: ...


Source: TypeAlias = "Network | str | os.PathLike[str] | nx.Graph | Iterable[Any] | IGraph"


def _draft(source: Source, reading: Reading) -> tuple[Draft, str]:
    """Return what the source states, and the network's name."""
    if isinstance(source, Network):
        reading = replace(reading, direct=reading.direct or source.direct)
        source = source.to_networkx()
    if not isinstance(source, str | os.PathLike):
        read_object(source, draft := Draft("", reading))
        return draft, draft.source
    draft = Draft(os.fspath(source), reading)
    if os.path.exists(source) and not os.path.isdir(source):
        read_file(Path(source), draft)
        return draft, Path(source).name
    if path := topohub_file(draft.source):
        read_node_link(json.loads(path.read_bytes()), draft)
        return draft, draft.source
    names = topohub_names()
    same = [name for name in names if name.casefold().endswith(f"/{draft.source.casefold()}")]
    hint = f"; did you mean {same[0]}?" if same else suggest(draft.source, names)
    hint = hint or "; `fastplace networks` lists those"
    raise InputError(f'"{draft.source}" is neither a file nor a built-in network{hint}')


def _unit(given: str | None) -> str | None:
    if given is not None and " ".join(words(str(given))) not in UNITS:
        raise InputError(f"{option('unit')} must be km, m, mi, ft, ms, us or s, not {given!r}")
    return given and words(given)[0]


def tables_in(nodes: Any) -> list[Any]:
    """The `nodes` argument as a list. It is nothing, one table, or a list of them."""
    if nodes is None:
        return []
    return list(nodes) if isinstance(nodes, list | tuple) else [nodes]


def _origin(draft: Draft, reading: Reading, tables: list[Any]) -> dict[str, Any]:
    """The arguments that read the network again."""
    given = {each.name: getattr(reading, each.name) for each in fields(Reading)}
    origin = {key: value for key, value in given.items() if value != getattr(Reading(), key)}
    found = tuple(e for e in reading.columns.named if e in draft.claimed or reading.all_sheets)
    origin["columns"] = reading.columns._replace(named=found).written()
    if not origin["columns"]:
        del origin["columns"]
    if files := [os.fspath(each) for each in tables if not is_frame(each)]:
        origin["nodes"] = files if files[1:] else files[0]
    return {"source": draft.source} | origin


def _require_found(draft: Draft, tables: list[Any]) -> None:
    """Refuse a named column that is missing, unless risks, offers or sets may have it."""
    kinds = (RISKS, OFFERS, SETS)
    later = {name for kind in kinds for role in kind.roles.values() for name in role.names}
    if tables:
        later.remove("weight")
    for each in draft.reading.columns.named:
        if each not in draft.claimed and each.role not in later:
            raise InputError(
                f'no table has a column "{each.title}" for the {each.role}; '
                f"check {read_option('columns', str(each))}"
            )


def read_source(
    source: Source,
    options: Mapping[str, Any],
    tables: list[Any],
    prepare: Callable[[Draft, list[Hashable]], None] | None = None,
) -> Network:
    """Read a source and its node tables. `prepare` may give the nodes attributes before those."""
    reading = _reading(options)
    draft, name = _draft(source, reading)
    if not draft.nodes:
        raise InputError(f"{draft.source}: the network is empty")
    names = settle_names(draft)
    if prepare:
        prepare(draft, names)
    sheets = FurtherSheets(draft)
    sheets.read_sites(names, tables)
    for table in tables:
        apply_node_table(table, draft, names)
    _require_found(draft, tables)
    origin = _origin(draft, reading, tables) if isinstance(source, str | os.PathLike) else {}
    files = [each for each in (source, *tables) if isinstance(each, str | os.PathLike)]
    inputs = (
        *(os.path.abspath(each) for each in files),
        *(source.inputs if isinstance(source, Network) else ()),
    )
    columns = {each: each in draft.claimed for each in reading.columns.named}
    network = build(draft, names, name=name, origin=origin, inputs=inputs, _columns=columns)
    return sheets.completed(network)


def _reading(options: Mapping[str, Any]) -> Reading:
    checked = {"columns": naming_of(options.get("columns")), "unit": _unit(options.get("unit"))}
    reading = Reading(**{**options, **checked})
    one_of("opposite", reading.opposite, Opposite)
    one_of("format", reading.format or FORMATS[0], FORMATS)
    return reading


def read(
    source: Source,
    *,
    lengths: str = "auto",
    nodes: str | os.PathLike[str] | Iterable[Any] | None = None,
    largest_component: bool = False,
    estimate_coordinates: bool = False,
    encoding: str | None = None,
    format: str | None = None,
    sheet: str | int | None = None,
    columns: Columns | None = None,
    unit: str | None = None,
    opposite: Opposite = "auto",
    waypoints: bool = False,
    direct: bool = False,
    round_trip: bool = False,
    all_sheets: bool = False,
) -> Network:
    """Read a network from a file, a built-in name, a list of links, a DataFrame or a graph.

    A link is (source, target), perhaps with a length or a dictionary of attributes. A DataFrame is
    read as a spreadsheet is. Graphs are those of NetworkX and igraph.

    Args:
        lengths: "auto" (the links' own, else great circles), "geo", "geo-rounded", "euclidean",
            "hops", or the name of a link attribute.
            Example: lengths="hops".
        nodes: A file or DataFrame of node attributes, which overrides the network's own. A list
            of them is merged, and the later wins.
            Example: nodes="sites.csv".
        largest_component: Drop every other component.
            Example: largest_component=True.
        estimate_coordinates: Place nodes that have no coordinates among their neighbours.
            Example: estimate_coordinates=True.
        encoding: The code page of text files that do not mark theirs.
            Example: encoding="cp1250".
        format: The file's format, where its content misleads. docs/formats.md lists them.
            Example: format="metis".
        sheet: The worksheet, by its title or its number from 1.
            Example: sheet="Links".
        columns: A mapping from roles to titles or numbers from 1, such as {"weight": "Customers"}.
            It holds for the tables of risks, offers and attacks too. A list gives the source, the
            target and perhaps the length of the links.
            Example: columns=["from", "to", "km"].
        unit: That of the lengths in the file: "km", "m", "mi", "ft", "ms", "us" or "s".
            Example: unit="m".
        opposite: Whether A to B and B to A are one link ("merge") or two ("keep"). With
            "longer" they are one, which is as long as the slower direction.
            Example: opposite="keep".
        waypoints: Let TopoHub's sea-cable waypoints host controllers.
            Example: waypoints=True.
        direct: The delay between two sites is their entry, or the straight line between points.
            Nothing is relayed, and only sites fail.
            Example: direct=True.
        round_trip: The delays in the file are there and back, and are halved.
            Example: round_trip=True.
        all_sheets: Read the sheets of sites, risk groups and offers in the network's workbook too.
            Example: all_sheets=True.

    The network's `notes` say what reading changed.

    >>> read("sndlib/polska")
    <Network sndlib/polska: 12 nodes, 18 links>
    """
    options = {
        "lengths": lengths,
        "largest_component": largest_component,
        "estimate_coordinates": estimate_coordinates,
        "encoding": encoding,
        "format": format,
        "sheet": sheet,
        "columns": columns,
        "unit": unit,
        "opposite": opposite,
        "waypoints": waypoints,
        "direct": direct,
        "round_trip": round_trip,
        "all_sheets": all_sheets,
    }
    return read_source(source, options, tables_in(nodes))


def as_network(source: Source) -> Network:
    return source if isinstance(source, Network) else read(source)
