"""`read`: from a name, a file or a graph to a network."""

import contextlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np

from fastplace.errors import InputError, one_of, option, suggest, warn
from fastplace.io.build import build, settle_names
from fastplace.io.draft import Draft, Opposite, Reading
from fastplace.io.formats import FORMATS, read_any
from fastplace.io.node_table import apply_node_table
from fastplace.io.objects import is_frame, read_object
from fastplace.io.readers.nodelink import read_node_link
from fastplace.io.text import load_bytes
from fastplace.io.topohub import topohub_file, topohub_names
from fastplace.io.values import UNITS, words
from fastplace.network import Network

if TYPE_CHECKING:
    import networkx as nx


class IGraph(Protocol):
    def vcount(self) -> int: ...


Source: TypeAlias = "Network | str | os.PathLike[str] | nx.Graph | Iterable[Any] | IGraph"


def _draft(source: Source, reading: Reading) -> tuple[Draft, str]:
    """Return what the source states, and the network's name."""
    if isinstance(source, Network):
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


def _columns(given: str | Sequence[str | int] | None) -> tuple[str, ...]:
    if given is None:
        return ()
    names = tuple(
        str(each).strip() for each in (given.split(",") if isinstance(given, str) else given)
    )
    if len(names) not in (2, 3) or len(set(names) - {""}) < len(names):
        raise InputError(
            f"{option('columns')} must be SOURCE,TARGET or SOURCE,TARGET,LENGTH, not {given!r}"
        )
    return names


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
            draft.attributes.setdefault(key, {}).update(values)


def _read(source: Source, reading: Reading, nodes: Any, earlier: Network | None = None) -> Network:
    draft, name = _draft(source, reading)
    if not draft.nodes:
        raise InputError(f"{draft.source}: the network is empty")
    names, origin = settle_names(draft), {}
    if nodes is not None:
        apply_node_table(nodes, draft, names)
    elif earlier is not None:
        _copy_attributes(earlier, draft, names)
    if isinstance(source, str | os.PathLike):
        given = {k: v for k, v in asdict(reading).items() if v != getattr(Reading(), k)}
        given |= {"columns": ",".join(reading.columns)} if reading.columns else {}
        origin = (
            {"source": draft.source}
            | given
            | ({} if nodes is None or is_frame(nodes) else {"nodes": os.fspath(nodes)})
        )
    files = [each for each in (source, nodes) if isinstance(each, str | os.PathLike)]
    inputs = (
        *(os.path.abspath(each) for each in files),
        *(source.inputs if isinstance(source, Network) else ()),
    )
    return build(draft, names, name=name, origin=origin, inputs=inputs)


def _reading(options: Mapping[str, Any]) -> Reading:
    checked = {"columns": _columns(options.get("columns")), "unit": _unit(options.get("unit"))}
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
    columns: str | Sequence[str | int] | None = None,
    unit: str | None = None,
    opposite: Opposite = "auto",
    waypoints: bool = False,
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
        columns: The source, the target and perhaps the length, by their titles or numbers from 1.
        unit: That of the lengths in the file: "km", "m", "mi", "ft", "ms", "us" or "s".
        opposite: Whether A to B and B to A are one link ("merge") or two ("keep").
        waypoints: Let TopoHub's sea-cable waypoints host controllers.

    The network's `notes` say what reading changed.

    >>> read("sndlib/polska")
    <Network sndlib/polska: 12 nodes, 18 links>
    """
    options = {key: value for key, value in locals().items() if key not in {"source", "nodes"}}
    return _read(source, _reading(options), nodes)


def _structure(network: Network) -> tuple[set[str], set[frozenset[str]]]:
    names = np.array([str(name) for name in network.names], object)
    return set(names), set(map(frozenset, names[network.ends].tolist()))


def read_like(source: Source, earlier: Network, **given: Any) -> Network:
    """Read a source as an earlier result's network was read, if it is the same network.

    Options that are given win. Node attributes come from the result, since its table may be gone.
    """
    saved = {key: value for key, value in earlier.origin.items() if key != "source"}
    saved = {key: value for key, value in saved.items() if key not in given}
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
