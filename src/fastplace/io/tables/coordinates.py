"""The .co files of the DIMACS shortest-path challenge, as node tables."""

import re

from fastplace.errors import InputError
from fastplace.io.tables.rows import Row, Sheet

_PER_DEGREE = 1_000_000


def _words(row: Row) -> list[str]:
    return " ".join(row.cells).split()


def lists_coordinates(sheet: Sheet) -> bool:
    return any(_words(row)[:4] == ["p", "aux", "sp", "co"] for row in sheet.head[:200])


def as_node_table(sheet: Sheet, notes: list[str]) -> Sheet:
    """Each line is "v", a node, and its longitude and latitude in millionths of a degree."""
    points = []
    for row in sheet.rows:
        words = _words(row)
        if re.fullmatch(r"v \d+ -?\d+ -?\d+", " ".join(words)):
            points.append((row.number, words[1], int(words[2]), int(words[3])))
        elif words[0] not in ("c", "p"):
            raise InputError(f'{sheet.source}, line {row.number}: expected "v node x y"')
    if any(abs(x) > 180 * _PER_DEGREE or abs(y) > 90 * _PER_DEGREE for _, _, x, y in points):
        rows = [Row(number, [node, str(x), str(y)]) for number, node, x, y in points]
        return Sheet(sheet.source, [Row(0, ["node", "x", "y"]), *rows])
    notes.append(f"{sheet.source}: coordinates read as millionths of a degree, as DIMACS has them")
    rows = [
        Row(number, [node, f"{x / _PER_DEGREE:.6f}", f"{y / _PER_DEGREE:.6f}"])
        for number, node, x, y in points
    ]
    return Sheet(sheet.source, [Row(0, ["node", "lon", "lat"]), *rows])
