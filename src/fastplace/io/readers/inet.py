"""The output of the Inet generator: two counts, a line for each node, a line for each link."""

import re

from fastplace.errors import InputError
from fastplace.io.detection import Format
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import node_count, whole_number
from fastplace.io.text import content_lines


def is_inet(text: str) -> bool:
    """The counts add up to the number of lines, and the nodes come first, in order."""
    counts = re.match(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n\s*0\s+\d+\s+\d+\s+1\s", text)
    return bool(
        counts and int(counts[1]) + int(counts[2]) == sum(1 for _ in content_lines(text)) - 1
    )


def read_inet(text: str, draft: Draft) -> None:
    count = None
    for number, line in content_lines(text):
        words = line.split()
        if count is None:
            count = node_count(words[0], draft, number)
            continue
        if len(words) != 3:
            raise InputError(f"{draft.source}, line {number}: expected three numbers")
        first, second, third = (whole_number(word, draft, number) for word in words)
        if len(draft.attributes) < count:
            draft.add_node(first, {"x": second, "y": third})
        else:
            draft.add_link(first, second, {"length": third})
    draft.require_declared()
    draft.pixels, draft.unit = True, ""


FORMAT = Format("inet", (), lambda evidence: is_inet(evidence.text), read_inet)
