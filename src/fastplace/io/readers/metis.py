"""METIS and Chaco graphs: the numbers of nodes and links, then each node's neighbours on a line."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from fastplace.errors import InputError, read_option
from fastplace.io import limits
from fastplace.io.detection import Evidence, Format
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import declare_numbered, whole_number
from fastplace.io.text import lines

_HEADER = re.compile(r"(\d{1,9})\s+(\d{1,9})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?")


class _Header(NamedTuple):
    """What the first line says of the others."""

    nodes: int
    links: int
    sizes: int  # cells at the start of each line, which come before the node's weights
    weights: int
    step: int  # 2 where each neighbour is followed by the weight of its link

    def neighbours(self, words: list[str]) -> list[str]:
        return words[self.sizes + self.weights :: self.step]


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """An empty line below the header is a node without links."""
    started = False
    for number, line in enumerate(lines(text), 1):
        if not line.lstrip().startswith(("%", "#")) and (started := started or bool(line.strip())):
            yield number, line.split()


def _header(words: list[str]) -> _Header | None:
    if not (found := _HEADER.fullmatch(" ".join(words))):
        return None
    has_sizes, has_weights, has_link_weights = map(int, (found[3] or "").zfill(3))
    weights = int(found[4] or 1) if has_weights else 0
    return _Header(int(found[1]), int(found[2]), has_sizes, weights, 1 + has_link_weights)


def _is_metis(evidence: Evidence) -> bool:
    """The counts fit, and each node is listed as often as it lists others."""
    header = _header(next(_rows(evidence.opening), (0, []))[1])
    if header is None or not header.nodes <= evidence.text.count("\n") + 1 <= 2 * header.nodes + 50:
        return False
    rows = [words for _, words in _rows(evidence.text)][1:]
    if any(rows[header.nodes :]):
        return False
    listed = Counter(each for words in rows for each in header.neighbours(words))
    degrees = {str(node): len(header.neighbours(words)) for node, words in enumerate(rows, 1)}
    return listed.total() == 2 * header.links > 0 and listed == Counter(degrees)


def _has_two_cells_a_row(evidence: Evidence) -> bool:
    return all(len(words) in (0, 2) for _, words in _rows(evidence.text))


def read_metis(text: str, draft: Draft) -> None:
    rows = _rows(text)
    header = _header(next(rows, (0, []))[1])
    if header is None:
        raise InputError(f"{draft.source}: expected the numbers of nodes and links, as in METIS")
    limits.within(header.nodes, limits.MAX_NODES, "nodes", draft.source)
    takes_weights = header.step == 2 and draft.reading.lengths == "weight"
    for node, (number, words) in enumerate(rows, 1):
        if header.weights and words[header.sizes :]:
            draft.add_node(node, {"weight": words[header.sizes]})
        cells = words[header.sizes + header.weights :]
        if len(cells) % header.step:
            raise InputError(f"{draft.source}, line {number}: a neighbour lacks its link's weight")
        for index in range(0, len(cells), header.step):
            if (other := whole_number(cells[index], draft, number)) > node:
                draft.add_link(node, other, {"weight": cells[index + 1]} if takes_weights else None)
    if draft.link_count != header.links:
        raise InputError(
            f"{draft.source} declares {header.links:,} links, but has {draft.link_count:,}"
        )
    declare_numbered(draft, header.nodes)
    draft.directed = False
    if header.step == 2 and not takes_weights:
        way_out = read_option("lengths", "weight")
        draft.notes.append(
            f"the links' weights are no lengths, and not used ({way_out} takes them)"
        )
    if header.sizes or header.weights > 1:
        draft.notes.append("the nodes' sizes, and all their weights but the first, are not used")


FORMAT = Format("metis", (".graph", ".metis"), _is_metis, read_metis, _has_two_cells_a_row)
