"""A line for each node with its neighbours, under an optional line with the number of nodes.

A colon may follow the node. Without one, only the content tells such lines from a list of links.
"""

import re
from collections.abc import Iterator
from itertools import islice

from fastplace.errors import InputError, read_option
from fastplace.io.detection import Evidence, Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import declare_numbered, node_count
from fastplace.io.text import content_lines

_HAS_COLONS = signature(r"\A(?:\d+\n)?(?:[^\s:,;]+ ?:(?:[ \t][^:\n]*|[\d ]*)(?:\n|\Z)){2}")


def _bare_rows(text: str) -> Iterator[list[str]]:
    for _, line in content_lines(text):
        if line[0] != "%" and (words := re.sub("[,;]", " ", line).split()):
            yield words


def _are_neighbours(rows: list[list[str]], *, is_whole: bool) -> bool:
    """Whether each node has one row, and the rows list each other or are too ragged for links."""
    near = {node: set(others) for node, *others in rows}
    widths = set(map(len, rows))
    if len(near) < max(len(rows), 3) or max(widths) < 3:
        return False
    pairs = [(node, other) for node, *others in rows for other in others]
    if any(node == other for node, other in pairs[:50]) and len(widths) == 1:
        return False
    if is_whole and any(other not in near for _, other in pairs):
        return False
    return len(widths) > 1 or all(node in near.get(other, {node}) for node, other in pairs)


def _is_adjacency(evidence: Evidence) -> bool:
    if _HAS_COLONS(evidence):
        return True
    sample = list(_bare_rows(evidence.opening))
    if len(evidence.opening) < len(evidence.text) and not _are_neighbours(
        sample[:-1], is_whole=False
    ):
        return False
    return _are_neighbours(list(_bare_rows(evidence.text)), is_whole=True)


def _is_also_links(evidence: Evidence) -> bool:
    """Rows of two or three cells could be links with their lengths."""
    is_narrow = all(len(words) in (2, 3) for words in _bare_rows(evidence.text))
    return is_narrow and not _HAS_COLONS(evidence)


def _rows(text: str, draft: Draft) -> Iterator[tuple[str, list[str]]]:
    if not any(":" in line for _, line in islice(content_lines(text), 2)):
        yield from ((node, others) for node, *others in _bare_rows(text))
        return
    for index, (number, line) in enumerate(content_lines(text)):
        node, colon, rest = line.partition(":")
        if colon and node:
            yield node.strip(), rest.replace(",", " ").split()
        elif index or colon:
            raise InputError(f'{draft.source}, line {number}: expected "node: neighbours"')


def read_adjacency(text: str, draft: Draft) -> None:
    count = None
    match list(islice(content_lines(text), 2)):
        case [(number, top), (_, second)] if ":" in second and ":" not in top:
            count = node_count(top, draft, number)
    for node, _ in _rows(text, draft):
        if node not in draft.nodes:
            draft.add_node(node, {})
    heads, named = len(draft.nodes), False
    for node, others in _rows(text, draft):
        for other in others:
            draft.add_link(node, other)
            named = named or draft.ends[-1] < heads
    draft.directed = True
    if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", str(key)) for key in draft.nodes):
        numbers = {int(str(key)): index for key, index in draft.nodes.items()}
        draft.nodes.clear()
        draft.nodes.update(numbers)  # type: ignore[arg-type]
        draft.attributes.clear()
        if count is not None:
            declare_numbered(draft, count)
    elif not named and len(draft.nodes) - heads == draft.link_count and not draft.reading.format:
        raise InputError(
            f"{draft.source} looks like YAML or settings, since no name stands twice; "
            f"{read_option('format', 'adjacency')} reads it as lines of node: neighbours"
        )


FORMAT = Format("adjacency", (".adjlist", ".adj"), _is_adjacency, read_adjacency, _is_also_links)
