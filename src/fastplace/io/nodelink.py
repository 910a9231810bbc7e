"""NetworkX graphs, their node-link JSON, and TopoHub's networks in that form."""

import json
import re
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.draft import Draft, DraftLink
from fastplace.io.gnpy import read_gnpy
from fastplace.io.values import tidy


def parse_json(text: str, source: str) -> Any:
    bare = re.sub(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[^\[\]{}"]+', "", text).encode()
    opens = np.isin(np.frombuffer(bare, np.uint8), list(b"[{"))
    depth = np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0)
    limits.within(int(depth), limits.MAX_DEPTH, "levels of nesting", source)
    try:
        return json.loads(text)
    except ValueError as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None


def _key(value: Any) -> Hashable:
    if isinstance(value, list):
        return tuple(map(_key, value))
    return tidy(value) if isinstance(value, str) else value


def _settle_graph(about: Mapping[str, Any], draft: Draft) -> None:
    """Apply the graph's own attributes, and what is known of TopoHub's coordinates."""
    draft.declare_unit(about.get("length_unit"))
    if "stats" not in about or "demands" not in about:
        return
    nodes = draft.nodes.values()
    if all(re.fullmatch(r"R\d+", str(node["name"])) for node in nodes):
        return  # a Gabriel graph: planar, with true distances
    for node in nodes:
        if "pos" in node:
            node["x"], node["y"] = map(float, node.pop("pos"))
    draft.settle_coordinates()
    if draft.pixels:  # TopoHub took the pixels for degrees, so its distances mean nothing
        draft.links = [link._replace(attributes={}) for link in draft.links]


def read_node_link(data: Mapping[str, Any], draft: Draft) -> None:
    draft.directed = bool(data.get("directed"))
    for node in data["nodes"]:
        draft.add_node(_key(node["id"] if "id" in node else node["name"]), node)
    for link in data["edges"] if "edges" in data else data["links"]:
        draft.add_link(DraftLink(_key(link["source"]), _key(link["target"]), link))
    _settle_graph(data.get("graph") or {}, draft)


def read_json(text: str, draft: Draft) -> None:
    data = parse_json(text, draft.source)
    if not isinstance(data, dict) or not {"nodes", "elements"} & data.keys():
        raise InputError(f'{draft.source}: JSON without "nodes" (node-link) or "elements" (GNPy)')
    try:
        (read_gnpy if "elements" in data else read_node_link)(data, draft)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{draft.source}: an entry has no {error}") from None
    except (TypeError, AttributeError, ValueError, OverflowError) as error:
        raise InputError(f"{draft.source}: an entry has the wrong shape ({error})") from None


def read_graph(graph: Any, draft: Draft) -> None:
    """Read a NetworkX graph. Its nodes are their own names."""
    draft.directed = graph.is_directed()
    for node, attributes in graph.nodes(data=True):
        draft.add_node(node, attributes)
    for source, target, attributes in graph.edges(data=True):
        draft.add_link(DraftLink(source, target, {str(k): v for k, v in attributes.items()}))
    _settle_graph(graph.graph, draft)
    for attributes in draft.nodes.values():
        attributes["name"] = None


def topohub_names() -> list[str]:
    import topohub

    folder = Path(topohub.__file__).parent / "data"
    return sorted(path.relative_to(folder).as_posix()[:-5] for path in folder.rglob("*.json"))


def topohub_file(name: str) -> Path | None:
    """Return the file of a TopoHub network. topohub.get would decode it by the locale."""
    import topohub

    path = Path(topohub.__file__).parent / "data" / f"{name}.json"
    return (
        path if re.fullmatch(r"[\w-]{1,99}(/[\w-]{1,99}){1,3}", name) and path.is_file() else None
    )
