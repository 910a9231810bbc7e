"""`read`: from a name, a file or a graph to a network."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fastplace.errors import InputError, suggest
from fastplace.io.build import build, keep_largest_component, settle_names
from fastplace.io.draft import Draft
from fastplace.io.formats import read_any
from fastplace.io.nodelink import read_graph, read_node_link, topohub_file, topohub_names
from fastplace.io.tables import apply_node_table
from fastplace.io.text import load_bytes
from fastplace.network import Network

if TYPE_CHECKING:
    import networkx as nx

Source: TypeAlias = "Network | str | os.PathLike[str] | nx.Graph"


def _draft(source: Source, encoding: str | None) -> tuple[Draft, str]:
    """Return what the source states, and the network's name."""
    if isinstance(source, Network):
        source = source.to_networkx()
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "is_directed"):
            kind = type(source).__name__
            raise InputError(f"expected a TopoHub name, a path or a NetworkX graph, not {kind}")
        draft = Draft(str(source.name or "graph"))
        read_graph(source, draft)
        return draft, draft.source
    draft = Draft(os.fspath(source))
    if os.path.exists(source) and not os.path.isdir(source):
        read_any(load_bytes(Path(source)), draft, encoding)
        return draft, Path(source).name
    if path := topohub_file(draft.source):
        read_node_link(json.loads(path.read_bytes()), draft)
        return draft, draft.source
    names = topohub_names()
    same = [name for name in names if name.casefold().endswith(f"/{draft.source.casefold()}")]
    hint = f"; did you mean {same[0]}?" if same else suggest(draft.source, names)
    raise InputError(f'"{draft.source}" is neither a file nor a TopoHub network{hint}')


def read(
    source: Source,
    *,
    lengths: str = "auto",
    nodes: str | os.PathLike[str] | None = None,
    largest_component: bool = False,
    estimate_coordinates: bool = False,
    encoding: str | None = None,
) -> Network:
    """Read a network from a file, a TopoHub name or a NetworkX graph.

    Args:
        lengths: "auto" (the links' own, else great circles), "geo", "geo-rounded", "euclidean",
            "hops", or the name of a link attribute.
        nodes: A table of node attributes, which overrides the network's own.
        largest_component: Drop every other component.
        estimate_coordinates: Place nodes that have no coordinates among their neighbours.
        encoding: The code page of text files that do not mark theirs.

    The network's `notes` say what reading changed.

    >>> read("sndlib/polska")
    <Network sndlib/polska: 12 nodes, 18 links>
    """
    draft, name = _draft(source, encoding)
    if not draft.nodes:
        raise InputError(f"{draft.source}: the network is empty")
    names = settle_names(draft)
    if nodes is not None:
        apply_node_table(Path(nodes), draft, names, encoding)
    if largest_component:
        keep_largest_component(draft)
    origin: dict[str, Any] = {}
    if isinstance(source, str | os.PathLike):
        options = {
            "lengths": lengths != "auto" and lengths,
            "nodes": nodes and os.fspath(nodes),
            "largest_component": largest_component,
            "estimate_coordinates": estimate_coordinates,
            "encoding": encoding,
        }
        origin = {"source": draft.source} | {key: value for key, value in options.items() if value}
    estimate = estimate_coordinates
    return build(draft, names, name=name, lengths=lengths, estimate=estimate, origin=origin)


def as_network(source: Source) -> Network:
    return source if isinstance(source, Network) else read(source)
