"""The routes of cables, from lists of points and from well-known text."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from fastplace.arrays import Reals
from fastplace.errors import InputError
from fastplace.io.tables.cells import Cells
from fastplace.options.values import is_blank

_LINES = re.compile(
    r"(?i)(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\s*(?:ZM|Z|M)?\s*(\(.*\)|EMPTY)", re.S
)


def route_of(stretches: Iterable[Sequence[Sequence[float | str]]]) -> Reals:
    """Join stretches of points, with a row of NaN between two. Heights are dropped."""
    parts = []
    for stretch in stretches:
        points = np.array([point[:2] for point in stretch], float).reshape(len(stretch), 2)
        if len(points) < 2 or not np.isfinite(points).all():
            raise ValueError("a route needs two or more finite points")
        parts += [points, np.full((1, 2), np.nan)]
    return np.concatenate(parts[:-1])


def route_in(text: str, place: str) -> Reals | None:
    try:
        if not is_blank(text) and not _LINES.fullmatch(text):
            raise ValueError("it is no LINESTRING")
        stretches = re.findall(r"\(([^()]*)\)", text)
        points = [[point.split() for point in each.split(",")] for each in stretches]
        return route_of(points) if points else None
    except ValueError as error:
        raise InputError(f'{place} "{text[:40]}" is no route: {error}') from None


def read_wkt(cells: Cells) -> dict[int, Reals]:
    """The route in each cell that has one."""
    routes = (route_in(text, cells.place(index)) for index, text in enumerate(cells.texts()))
    return {index: route for index, route in enumerate(routes) if route is not None}
