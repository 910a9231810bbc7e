"""NetworkX graphs, and the node-link JSON of NetworkX, D3 and TopoHub."""

from collections.abc import Hashable, Mapping
from typing import Any

from fastplace.io.detection import Format, has_keys
from fastplace.io.draft import Draft
from fastplace.io.readers.origins import apply_origin
from fastplace.options.values import tidy


def _key(value: Any) -> Hashable:
    if isinstance(value, list):
        return tuple(map(_key, value))
    if isinstance(value, dict):  # D3 replaces each end by the node itself
        return _key(value["id"] if "id" in value else value["name"])
    return tidy(value) if isinstance(value, str) else value


def read_node_link(data: Mapping[str, Any], draft: Draft) -> None:
    draft.directed, draft.simple = data.get("directed"), data.get("multigraph") is False
    nodes, links = data["nodes"], data["edges"] if "edges" in data else data["links"]
    ends = ("from", "to") if links and "from" in links[0] else ("source", "target")
    for index, node in enumerate(nodes):
        named = not isinstance(node, dict) or {"id", "name"} & node.keys()
        draft.add_node(_key(node) if named else index, node if isinstance(node, dict) else {})
    keys = list(draft.nodes)
    by_position = all(
        type(link[end]) is int and 0 <= link[end] < len(keys) for link in links for end in ends
    ) and not any(type(key) is int for key in keys)
    if by_position and links:
        draft.notes.append("link ends read as positions in the list of nodes, from 0")
    for link in links:
        source, target = (keys[link[end]] if by_position else _key(link[end]) for end in ends)
        draft.add_link(source, target, link)
    draft.require_declared()
    apply_origin(data.get("graph") or {}, draft)


def read_graph(graph: Any, draft: Draft) -> None:
    """Read a NetworkX graph. Its nodes are their own names."""
    draft.directed = graph.is_directed()
    for node, attributes in graph.nodes(data=True):
        draft.add_node(node, attributes)
    for source, target, attributes in graph.edges(data=True):
        draft.add_link(source, target, {str(key): value for key, value in attributes.items()})
    apply_origin(graph.graph, draft)
    for attributes in draft.attributes.values():
        attributes.pop("name", None)


FORMAT = Format("node-link", (), has_keys("nodes"), read_node_link)
