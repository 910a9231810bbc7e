"""The line-based formats: SNDlib native, DIMACS, adjacency lists and Rocketfuel latency maps."""

import re
from collections.abc import Iterator

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.draft import Draft, DraftLink
from fastplace.io.values import parse_number

_SNDLIB_ENTRY = re.compile(r"([^\s()]+)(?:\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\).*)?")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Number the lines that are neither empty nor comments."""
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and line[0] != "#":
            yield number, line


def _count(word: str, draft: Draft, number: int) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise InputError(f'{draft.source}, line {number}: "{word[:20]}" is not a whole number')
    return int(word)


def _declare_numbered(draft: Draft, count: int, named: set[int]) -> None:
    """Declare nodes 1 to count, or 0 to count - 1 where the file uses 0."""
    first = 0 if 0 in named else 1
    if named and max(named) >= first + count:
        raise InputError(f"{draft.source} declares {count} nodes but uses node {max(named)}")
    draft.nodes = {node: {} for node in range(first, first + count)}


def read_sndlib_native(text: str, draft: Draft) -> None:
    section = None
    for number, line in _lines(text):
        place = f"{draft.source}, line {number}"
        if opening := re.fullmatch(r"([A-Z_]+)\s*\(", line):
            section = opening[1]
        elif line == ")":
            section = None
        elif section in {"NODES", "LINKS"}:
            entry = _SNDLIB_ENTRY.fullmatch(line)
            if not entry or (section == "LINKS" and not entry[2]):
                raise InputError(f'{place}: expected "NAME ( FIRST SECOND )"')
            if section == "LINKS":
                draft.add_link(DraftLink(entry[2], entry[3], {}))
            else:
                axes = {"x": entry[2], "y": entry[3]} if entry[2] else {}
                point = {
                    axis: parse_number(word, f"{place}: {axis}") for axis, word in axes.items()
                }
                draft.add_node(entry[1], point)
    if section in {"NODES", "LINKS"}:
        raise InputError(f"{draft.source} ends inside its {section} section")
    draft.settle_coordinates()


def read_dimacs(text: str, draft: Draft) -> None:
    count, declared, links = 0, None, []
    for number, line in _lines(text):
        kind, *words = line.split()
        if kind == "p" and len(words) == 3:
            count, declared = _count(words[1], draft, number), _count(words[2], draft, number)
            limits.within(count, limits.MAX_NODES, "nodes", draft.source)
            limits.within(declared, limits.MAX_LINKS, "links", draft.source)
        elif kind in {"e", "a"} and len(words) in {2, 3}:
            source, target = (_count(word, draft, number) for word in words[:2])
            attributes = {"length": words[2]} if words[2:] else {}
            links.append(DraftLink(source, target, attributes, f"line {number}"))
            draft.directed |= kind == "a"
        elif kind not in {"c", "n"}:
            raise InputError(f'{draft.source}, line {number}: "{line[:20]}" is not DIMACS')
    _declare_numbered(draft, count, {int(str(end)) for link in links for end in link[:2]})
    arcs = {link[:2] for link in links}
    draft.directed |= bool(arcs) and all((v, u) in arcs for u, v in arcs)
    draft.unit = ""
    if declared is not None and declared not in {len(links), len(links) / 2}:
        draft.notes.append(f"the header declares {declared} links, but {len(links)} are listed")
    for link in links:
        draft.add_link(link)


def read_adjacency(text: str, draft: Draft) -> None:
    """Read lines of "node: neighbours", under an optional line with the number of nodes."""
    rows: list[tuple[str, list[str]]] = []
    count = None
    for number, line in _lines(text):
        node, colon, rest = line.partition(":")
        if not colon and count is None and not rows:
            count = _count(line, draft, number)
            limits.within(count, limits.MAX_NODES, "nodes", draft.source)
        elif not colon or not node:
            raise InputError(f'{draft.source}, line {number}: expected "node: neighbours"')
        else:
            rows.append((node.strip(), rest.replace(",", " ").split()))
    words = {word for node, others in rows for word in (node, *others)}
    numbered = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", word) for word in words)
    key = int if numbered else str
    if count is not None and numbered:
        _declare_numbered(draft, count, set(map(int, words)))
    for node, _ in rows:
        if key(node) not in draft.nodes:
            draft.add_node(key(node), {})
    for node, others in rows:
        for other in others:
            draft.add_link(DraftLink(key(node), key(other), {}), declare=True)
    draft.directed = True


def read_rocketfuel(text: str, draft: Draft) -> None:
    for number, line in _lines(text):
        words = line.split()
        if len(words) != 3:
            raise InputError(f'{draft.source}, line {number}: expected "router router latency"')
        link = DraftLink(words[0], words[1], {"latency": words[2]}, f"line {number}")
        draft.add_link(link, declare=True)
    draft.directed = True
