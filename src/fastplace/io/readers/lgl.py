"""LGL: a line "# node", and below it one line for each neighbour, perhaps with a weight."""

import re

from fastplace.errors import InputError
from fastplace.io.detection import Evidence, Format
from fastplace.io.draft import Draft
from fastplace.io.text import content_lines
from fastplace.options.values import looks_numeric, tidy


def _is_lgl(evidence: Evidence) -> bool:
    """Its headings look like comments of one word, but they name nodes that are listed too."""
    if not evidence.opening.lstrip().startswith("#"):
        return False
    rows = [line.split() for line in evidence.opening.split("\n")[:-1] if line.strip()]
    headings = [words for words in rows if words[0] == "#"]
    entries = [words for words in rows if words[0] != "#"]
    if any(len(words) != 2 for words in headings) or any(len(words) > 2 for words in entries):
        return False
    if not all(looks_numeric(each) for words in entries for each in words[1:]):
        return False
    heads = {words[1] for words in headings}
    is_listed = not heads.isdisjoint(words[0] for words in entries)
    is_bare = bool(entries) and all(len(words) == 1 for words in entries)
    are_numbers = len(heads) > 1 and all(map(str.isdecimal, heads))
    return bool(heads) and (is_listed or is_bare or are_numbers or evidence.suffix == ".lgl")


def read_lgl(text: str, draft: Draft) -> None:
    node = None
    for number, line in content_lines(text, comment=""):
        if heading := re.fullmatch(r"#\s*(\S+)", line):
            node = tidy(heading[1])
            if node not in draft.attributes:
                draft.add_node(node, {})
            continue
        other, *weight = line.split()
        if node is None or len(weight) > 1:
            raise InputError(
                f'{draft.source}, line {number}: expected "# node", or a neighbour and a weight'
            )
        draft.add_link(node, tidy(other), {"weight": weight[0]} if weight else None)
    draft.directed = False


FORMAT = Format("lgl", (".lgl",), _is_lgl, read_lgl)
