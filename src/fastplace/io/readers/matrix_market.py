"""Matrix Market, in coordinate or array form. An entry that is not 0 is a link."""

import re
from collections.abc import Iterator

from fastplace.errors import InputError, read_option
from fastplace.io import limits
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import declare_numbered, whole_number
from fastplace.io.text import content_lines
from fastplace.values import as_number


def _array_places(size: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """Arrays go down each column; symmetric ones leave out what lies above the diagonal."""
    for column in range(1, size + 1):
        first = {"general": 1, "skew-symmetric": column + 1}.get(symmetry, column)
        yield from ((row, column) for row in range(first, size + 1))


def read_matrix_market(text: str, draft: Draft) -> None:
    banner = re.match(
        r"(?i)\s*%+MatrixMarket\s+matrix\s+(coordinate|array)\s+(\w+)\s+([\w-]+)", text
    )
    rows = content_lines(text, "%")
    number, sizes = next(rows, (1, ""))
    if not banner or len(sizes.split()) != (3 if banner[1].lower() == "coordinate" else 2):
        raise InputError(f"{draft.source}: expected a Matrix Market banner, and then the sizes")
    height, width, *declared = (whole_number(word, draft, number) for word in sizes.split())
    if height != width:
        raise InputError(f"{draft.source}: a matrix of {height} by {width} is no network")
    limits.within(height, limits.MAX_NODES, "nodes", draft.source)
    limits.within(sum(declared), limits.MAX_LINKS, "links", draft.source)
    places = _array_places(height, banner[3].lower())
    entries = 0
    lengths = banner[2].lower() != "complex"
    for entries, (number, line) in enumerate(rows, 1):  # noqa: B007
        words = line.split()
        stated = (whole_number(word, draft, number) for word in words[:2])
        ends = list(stated if declared else next(places, ()))
        if len(ends) != 2:
            raise InputError(f"{draft.source}, line {number}: this entry has no row and column")
        what = f"{draft.source}, line {number}: the entry"
        values = [as_number(word, what) for word in words[2 if declared else 0 :]]
        if not values or any(values):
            draft.add_link(ends[0], ends[1], {"length": values[0]} if values else None)
            lengths &= not values or values[0] >= 0
    if declared and declared[0] != entries:
        raise InputError(f"{draft.source} declares {declared[0]:,} entries, but has {entries:,}")
    declare_numbered(draft, height)
    draft.directed, draft.unit = True, ""
    if not lengths:
        draft.columns.clear()
        draft.notes.append("the entries are not lengths, since some are negative or complex")
    elif draft.columns and draft.reading.unit is None:
        draft.notes.append(
            f"the entries are read as lengths with no unit; {read_option('unit')} sets one"
        )
