"""Lines of "node: neighbours", under an optional line with the number of nodes."""

import re
from collections.abc import Iterator

from fastplace.errors import InputError, read_option
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import declare_numbered, node_count
from fastplace.io.text import content_lines


def _rows(text: str, draft: Draft) -> Iterator[tuple[str, list[str]]]:
    for index, (number, line) in enumerate(content_lines(text)):
        node, colon, rest = line.partition(":")
        if colon and node:
            yield node.strip(), rest.replace(",", " ").split()
        elif index or colon:
            raise InputError(f'{draft.source}, line {number}: expected "node: neighbours"')


def read_adjacency(text: str, draft: Draft) -> None:
    number, top = next(content_lines(text), (1, ":"))
    count = None if ":" in top else node_count(top, draft, number)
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
