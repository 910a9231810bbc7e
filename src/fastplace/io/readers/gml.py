"""GML. NetworkX's parser refuses the repeated labels and links that real files have."""

import html
import re
from collections.abc import Callable
from typing import Any

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.origins import apply_origin
from fastplace.io.tables.titles import attribute_role

Pairs = list[tuple[str, Any]]

_TOKEN = re.compile(r'"[^"]*"?|[\[\]]|#[^\n]*|[^\s\[\]"]+')


def _parse(text: str, source: str, take: Callable[[str, Pairs], None]) -> Pairs:
    """Return the top level. Nodes and edges are handed to `take` as they end, and not kept."""
    stack: list[Pairs] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        unclosed = token[0] == '"' and (len(token) == 1 or token[-1] != '"')
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
            if len(stack) == 2 and stack[1][-1][0].lower() in {"node", "edge"}:
                take(*stack[1].pop())
        elif token == "]" or unclosed or (key is None and token[0] in '["'):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{source}, line {line}: unexpected {token[:20]!r} in GML")
        elif key is None:
            key = token
        elif token == "[":
            inner: Pairs = []
            stack[-1].append((key, inner))
            stack.append(inner)
            limits.within(len(stack), limits.MAX_DEPTH, "levels of nesting", source)
            key = None
        else:
            stack[-1].append((key, html.unescape(token[1:-1]) if token[0] == '"' else token))
            key = None
    if len(stack) > 1 or key is not None:
        raise InputError(f"{source}: the GML ends early; a ] or a value is missing")
    return stack[0]


def _blocks(pairs: Pairs, wanted: str) -> list[Pairs]:
    return [value for key, value in pairs if key.lower() == wanted and isinstance(value, list)]


def _scalars(pairs: Pairs) -> dict[str, str]:
    """GML writes a list as a repeated key. Only risk groups may be lists here."""
    found: dict[str, str] = {}
    for key, value in pairs:
        if isinstance(value, str) and value != "_networkx_list_start":
            repeated = (key := key.lower()) in found and attribute_role(key) == "risks"
            found[key] = f"{found[key]};{value}" if repeated else value
    return found


def read_gml(text: str, draft: Draft) -> None:
    def take(kind: str, pairs: Pairs) -> None:
        attributes = _scalars(pairs)
        if kind.lower() == "edge":
            return draft.add_link(attributes.pop("source"), attributes.pop("target"), attributes)
        for graphics in map(_scalars, _blocks(pairs, "graphics")):
            attributes |= {axis: graphics[axis] for axis in "xy" if axis in graphics}
            draft.pixels = True
        draft.add_node(attributes.pop("id"), attributes)

    limits.within(text.count("node ["), limits.MAX_NODES, "nodes", draft.source)
    graphs = _blocks(_parse(text, draft.source, take), "graph")
    if len(graphs) != 1:
        raise InputError(f"{draft.source}: expected one GML graph, found {len(graphs)}")
    draft.require_declared()
    about = _scalars(graphs[0])
    draft.directed = about.get("directed") == "1"
    for stats in _blocks(graphs[0], "stats"):
        about |= {"stats": "", **_scalars(stats)}
    apply_origin(about, draft)


FORMAT = Format("gml", (".gml",), signature(r"(?i)^graph\s*\[(?!\s*\w+\s*=)"), read_gml)
