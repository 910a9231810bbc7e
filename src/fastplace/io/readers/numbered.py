"""What the formats that number their nodes share."""

import re

import numpy as np

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.draft import Draft


def whole_number(word: str, draft: Draft, line: int) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise InputError(f'{draft.source}, line {line}: "{word[:20]}" is not a whole number')
    return int(word)


def node_count(word: str, draft: Draft, line: int) -> int:
    limits.within(count := whole_number(word, draft, line), limits.MAX_NODES, "nodes", draft.source)
    return count


def declare_numbered(draft: Draft, count: int) -> None:
    """Make the nodes 1 to count, or 0 to count - 1 where the file uses 0."""
    used = np.array(list(draft.nodes), np.int64)
    first = 0 if 0 in draft.nodes else 1
    if used.max(initial=0) >= first + count:
        raise InputError(f"{draft.source} declares {count} nodes but uses node {used.max()}")
    ends = np.frombuffer(draft.ends, np.int32)
    ends[:] = used[ends] - first
    draft.nodes.clear()
    draft.nodes.update(zip(range(first, first + count), range(count), strict=True))
