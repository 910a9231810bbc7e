"""The routes of cables, from lists of points and from well-known text."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from fastplace.arrays import Reals
from fastplace.errors import InputError
from fastplace.io.tables.cells import Cells
from fastplace.values import is_blank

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


def read_wkt(cells: Cells) -> dict[int, Reals]:
    """The route in each cell that has one."""
    routes = {}
    for index, text in enumerate(cells.texts()):
        try:
            if not is_blank(text) and not _LINES.fullmatch(text):
                raise ValueError("it is no LINESTRING")
            if stretches := re.findall(r"\(([^()]*)\)", text):
                routes[index] = route_of([p.split() for p in each.split(",")] for each in stretches)
        except ValueError as error:
            raise InputError(f'{cells.place(index)} "{text[:40]}" is no route: {error}') from None
    return routes
