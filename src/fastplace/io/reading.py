"""`read`: from a name, a file or a graph to a network."""

import contextlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np

from fastplace.errors import InputError, one_of, option, read_option, suggest, warn
from fastplace.io.build import build, settle_names
from fastplace.io.draft import Draft, Opposite, Reading
from fastplace.io.formats import FORMATS, read_any
from fastplace.io.frames import is_frame
from fastplace.io.node_table import apply_node_table
from fastplace.io.objects import read_object
from fastplace.io.readers.nodelink import read_node_link
from fastplace.io.tables.kinds import OFFERS, RISKS, SETS
from fastplace.io.tables.naming import Columns, Naming, naming_of
from fastplace.io.text import load_bytes
from fastplace.io.topohub import topohub_file, topohub_names
from fastplace.network import Network
from fastplace.values import UNITS, words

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
        read_any(load_bytes(Path(source)), draft)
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


def _copy_attributes(earlier: Network, draft: Draft, names: list[Any]) -> None:
    numbers = {str(name): index for index, name in enumerate(earlier.names)}
    columns = dict(earlier.node_data)
    if earlier.positions is not None and earlier.geographic:
        columns |= {"lon": earlier.positions[:, 0], "lat": earlier.positions[:, 1]}
    for key, name in zip(draft.nodes, names, strict=True):
        if (index := numbers.get(str(name))) is not None:
            values = {attribute: column[index].item() for attribute, column in columns.items()}
            if not values.get("hardened", True):  # a reinforced network has more of them
                del values["hardened"]
            draft.attributes.setdefault(key, {}).update(values)
            if index in earlier.node_availability:
                draft.attributes[key]["availability"] = earlier.node_availability[index]
            for title, cells in earlier.labels.items():
                if cell := cells[index]:
                    draft.labels.setdefault(title, {})[draft.nodes[key]] = cell


def _origin(draft: Draft, reading: Reading, nodes: Any) -> dict[str, Any]:
    """The arguments that read the network again."""
    given = {each.name: getattr(reading, each.name) for each in fields(Reading)}
    origin = {key: value for key, value in given.items() if value != getattr(Reading(), key)}
    found = tuple(each for each in reading.columns.named if each in draft.claimed)
    origin["columns"] = reading.columns._replace(named=found).written()
    if not origin["columns"]:
        del origin["columns"]
    if nodes is not None and not is_frame(nodes):
        origin["nodes"] = os.fspath(nodes)
    return {"source": draft.source} | origin


def _require_found(draft: Draft, nodes: Any) -> None:
    """Refuse a named column that is missing, unless risks, offers or sets may have it."""
    kinds = (RISKS, OFFERS, SETS)
    later = {name for kind in kinds for role in kind.roles.values() for name in role.names}
    if nodes is not None:
        later.remove("weight")
    for each in draft.reading.columns.named:
        if each not in draft.claimed and each.role not in later:
            raise InputError(
                f'no table has a column "{each.title}" for the {each.role}; '
                f"check {read_option('columns', str(each))}"
            )


def _read(source: Source, reading: Reading, nodes: Any, earlier: Network | None = None) -> Network:
    draft, name = _draft(source, reading)
    if not draft.nodes:
        raise InputError(f"{draft.source}: the network is empty")
    names = settle_names(draft)
    if nodes is not None:
        apply_node_table(nodes, draft, names)
    elif earlier is not None:
        _copy_attributes(earlier, draft, names)
        draft.claimed.update(naming_of(earlier.origin.get("columns")).named)
    _require_found(draft, nodes)
    origin = _origin(draft, reading, nodes) if isinstance(source, str | os.PathLike) else {}
    files = [each for each in (source, nodes) if isinstance(each, str | os.PathLike)]
    inputs = (
        *(os.path.abspath(each) for each in files),
        *(source.inputs if isinstance(source, Network) else ()),
    )
    columns = {each: each in draft.claimed for each in reading.columns.named}
    return build(draft, names, name=name, origin=origin, inputs=inputs, _columns=columns)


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
) -> Network:
    """Read a network from a file, a built-in name, a list of links, a DataFrame or a graph.

    A link is (source, target), perhaps with a length or a dictionary of attributes. A DataFrame is
    read as a spreadsheet is. Graphs are those of NetworkX and igraph.

    Args:
        lengths: "auto" (the links' own, else great circles), "geo", "geo-rounded", "euclidean",
            "hops", or the name of a link attribute.
        nodes: A file or DataFrame of node attributes, which overrides the network's own.
        largest_component: Drop every other component.
        estimate_coordinates: Place nodes that have no coordinates among their neighbours.
        encoding: The code page of text files that do not mark theirs.
        format: The file's format, where its content misleads. docs/formats.md lists them.
        sheet: The worksheet, by its title or its number from 1.
        columns: A mapping from roles to titles or numbers from 1, such as {"weight": "Customers"}.
            It holds for the tables of risks, offers and attacks too. A list gives the source, the
            target and perhaps the length of the links.
        unit: That of the lengths in the file: "km", "m", "mi", "ft", "ms", "us" or "s".
        opposite: Whether A to B and B to A are one link ("merge") or two ("keep").
        waypoints: Let TopoHub's sea-cable waypoints host controllers.
        direct: The delay between two sites is their entry, or the straight line between points.
            Nothing is relayed, and only sites fail.
        round_trip: The delays in the file are there and back, and are halved.

    The network's `notes` say what reading changed.

    >>> read("sndlib/polska")
    <Network sndlib/polska: 12 nodes, 18 links>
    """
    options = {key: value for key, value in locals().items() if key not in {"source", "nodes"}}
    return _read(source, _reading(options), nodes)


def _structure(network: Network) -> tuple[set[str], set[frozenset[str]]]:
    names = np.array([str(name) for name in network.names], object)
    return set(names), set(map(frozenset, names[network.ends].tolist()))


def _joined(saved: Naming, given: Naming) -> str | list[str]:
    roles = {each.role for each in given.named}
    kept = tuple(each for each in saved.named if each.role not in roles)
    return Naming(given.positional or saved.positional, kept + given.named).written()


def read_like(source: Source, earlier: Network, **given: Any) -> Network:
    """Read a source as an earlier result's network was read, if it is the same network.

    Options that are given win. Node attributes come from the result, since its table may be gone.
    """
    saved = {key: value for key, value in earlier.origin.items() if key != "source"}
    if "columns" in saved and "columns" in given:
        given["columns"] = _joined(naming_of(saved["columns"]), naming_of(given["columns"]))
    saved = {key: value for key, value in saved.items() if key not in given}
    if earlier.direct and "direct" not in given:
        saved["direct"] = True
    own = "nodes" in saved or ("nodes" not in given and not earlier.origin and earlier.node_data)
    taken = [option(key) for key in saved if key != "nodes"]
    if not (taken := ["the node attributes"] * bool(own) + taken):
        return read(source, **given)
    options = {key: value for key, value in (saved | given).items() if key != "nodes"}
    with contextlib.suppress(InputError, TypeError):
        network = _read(source, _reading(options), given.get("nodes"), earlier if own else None)
        if _structure(network) == _structure(earlier):
            warn(f"taken over from the saved result: {', '.join(taken)}")
            return replace(
                network, origin={**network.origin, **saved}, inputs=network.inputs + earlier.inputs
            )
    warn(f"the saved result has another network, so not taken over: {', '.join(taken)}")
    return read(source, **given)


def as_network(source: Source) -> Network:
    return source if isinstance(source, Network) else read(source)
