"""Matrix Market, in coordinate or array form. An entry that is not 0 is a link."""

import re
from collections.abc import Iterator

from fastplace.errors import InputError, read_option
from fastplace.io import limits
from fastplace.io.detection import Evidence, Format
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import declare_numbered, whole_number
from fastplace.io.text import content_lines
from fastplace.options.values import as_number

_BANNER = re.compile(r"(?i)\s*%+MatrixMarket")


def _array_places(size: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """Arrays go down each column; symmetric ones leave out what lies above the diagonal."""
    for column in range(1, size + 1):
        first = {"general": 1, "skew-symmetric": column + 1}.get(symmetry, column)
        yield from ((row, column) for row in range(first, size + 1))


def _states_sizes(line: str, text: str) -> bool:
    """Whether a line gives the side of a square matrix twice, and then its number of entries."""
    sizes = re.fullmatch(r"(\d+)\s+\1\s+(\d+)", line)
    return sizes is not None and int(sizes[2]) == sum(1 for _ in content_lines(text, "%")) - 1


def _is_matrix_market(evidence: Evidence) -> bool:
    first = next(content_lines(evidence.opening, "%"), (0, ""))[1]
    return bool(_BANNER.match(evidence.head)) or _states_sizes(first, evidence.text)


def _with_sizes(text: str, draft: Draft) -> str:
    """Some collections put the sizes of a list of entries into a comment, or leave them out."""
    first = next(content_lines(text, "%"), (0, ""))[1].split()
    commented = re.search(r"(?m)^%\s*((\d+)\s+\2\s+\d+)\s*$", text[:20_000])
    if commented and first != commented[1].split():
        return text[: commented.start()] + commented[1] + text[commented.end() :]
    if len(first) == 3 and (first[0] == first[1] or _BANNER.match(text)):
        return text
    raise InputError(f"{draft.source}: expected the sizes of a Matrix Market matrix")


def read_matrix_market(text: str, draft: Draft) -> None:
    banner = re.match(r"(?i)\s*%+MatrixMarket\s+matrix\s+(\w+)\s+(\w+)\s+([\w-]+)", text)
    form, field, symmetry = banner[0].lower().split()[2:] if banner else ("coordinate", "real", "")
    rows = content_lines(text if form == "array" else _with_sizes(text, draft), "%")
    number, sizes = next(rows, (1, ""))
    if len(sizes.split()) != {"coordinate": 3, "array": 2}.get(form):
        raise InputError(f"{draft.source}: expected a Matrix Market banner, and then the sizes")
    if not banner:
        draft.notes.append(
            f"read as Matrix Market with no banner, so line {number} gives the sizes"
        )
    height, width, *declared = (whole_number(word, draft, number) for word in sizes.split())
    if height != width:
        raise InputError(f"{draft.source}: a matrix of {height} by {width} is no network")
    limits.within(height, limits.MAX_NODES, "nodes", draft.source)
    limits.within(sum(declared), limits.MAX_LINKS, "links", draft.source)
    places = _array_places(height, symmetry)
    entries = 0
    lengths = field != "complex"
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


FORMAT = Format("matrix-market", (".mtx", ".mm"), _is_matrix_market, read_matrix_market)
