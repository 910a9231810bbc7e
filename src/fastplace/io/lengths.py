"""Where link lengths come from. None is ever invented without being asked for."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals
from fastplace.errors import InputError, listed, read_option, suggest
from fastplace.io import limits
from fastplace.io.draft import Draft
from fastplace.io.values import as_number, meaning

EARTH_RADIUS_KM = 6371.0
KM_PER_MS = 200.0  # light in fibre
_FROM_POSITIONS = ("geo", "geo-rounded", "euclidean")


class Lengths(NamedTuple):
    values: Distances | None
    unit: str = ""
    why_not: str = ""


def link_numbers(draft: Draft, wanted: Callable[[str], bool], most: float) -> Reals:
    """Return a link attribute as the file gives it, with NaN where it is missing."""
    numbers = np.full(draft.link_count, np.nan)
    for header, column in draft.columns.items():
        if wanted(header):
            values = column if isinstance(column, np.ndarray) else _parsed(draft, header, column)
            for index in np.flatnonzero((values < 0) | (values > most))[:1].tolist():
                fault = "is negative" if values[index] < 0 else f"is above {most:g}"
                raise InputError(f"{draft.place(index)}: {header} {values[index]:g} {fault}")
            np.copyto(numbers[: len(values)], values, where=~np.isnan(values))
    return numbers


def _parsed(draft: Draft, header: str, column: list[Any]) -> Reals:
    values = np.empty(len(column))
    for index, value in enumerate(column):
        try:
            values[index] = value if type(value) is float else as_number(value, header)
        except InputError as error:
            raise InputError(f"{draft.place(index)}: {error}") from None
    return values


def great_circle(first: Reals, second: Reals) -> Distances:
    """Distances in km between rows of (longitude, latitude), by the haversine formula."""
    (lon1, lat1), (lon2, lat2) = np.radians(first).T, np.radians(second).T
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def estimate_positions(positions: Reals, ends: Nodes, geographic: bool) -> int:
    """Put each node without a position at the mean of its placed neighbours, wave by wave.

    Returns how many were placed.
    """
    tails, heads = ends.ravel(), ends[:, ::-1].ravel()
    missing = int(np.isnan(positions[:, 0]).sum())
    while (useful := np.isnan(positions[tails, 0]) & ~np.isnan(positions[heads, 0])).any():
        nodes, group = np.unique(tails[useful], return_inverse=True)
        known = positions[heads[useful]]
        for axis in range(2):
            positions[nodes, axis] = np.bincount(group, known[:, axis]) / np.bincount(group)
        if geographic:  # the mean of 179 and -179 degrees is 180
            angle = np.radians(known[:, 0])
            sums = (np.bincount(group, part) for part in (np.sin(angle), np.cos(angle)))
            positions[nodes, 0] = np.degrees(np.arctan2(*sums))
    return missing - int(np.isnan(positions[:, 0]).sum())


def _from_attribute(draft: Draft, headers: list[str], used: Mask) -> Lengths:
    values = link_numbers(draft, headers.__contains__, limits.MAX_AMOUNT)
    if len(blank := np.flatnonzero(np.isnan(values) & used)):
        links = [*map(draft.describe, blank[:5].tolist()), *blank[5:]]
        why = (
            f"no {headers[0]} on {listed(links)}; fill it in, "
            f"or use {read_option('lengths', 'geo')} or hops"
        )
        return Lengths(None, why_not=why)
    unit, factor = draft.unit_of(headers[0])
    return Lengths(values[used] * factor, unit)


def note_odd_scale(draft: Draft, found: Lengths, positions: Reals, ends: Nodes) -> None:
    """Lengths in km that are hundreds of times the great circle are metres."""
    if found.values is not None and found.unit == "km":
        direct = great_circle(positions[ends[:1000, 0]], positions[ends[:1000, 1]])
        if (known := direct > 0).any() and np.median(
            found.values[:1000][known] / direct[known]
        ) > 300:
            draft.notes.append(
                "the lengths are far longer than the coordinates imply; "
                f"try {read_option('unit', 'm')}"
            )


def _from_positions(
    kind: str, names: list[Hashable], ends: Nodes, positions: Reals | None, geographic: bool
) -> Lengths:
    ways_out = (
        f"use {read_option('lengths', 'hops')}, "
        f"give lat and lon in a node table ({read_option('nodes')})"
    )
    if positions is None:
        return Lengths(None, why_not=f"there are no link lengths or coordinates; {ways_out}")
    if not geographic and kind != "euclidean":
        why = "the coordinates are pixels or planar, not degrees"
        return Lengths(
            None, why_not=f"{why}; {ways_out}, or use {read_option('lengths', 'euclidean')}"
        )
    linked = np.unique(ends)
    if len(missing := linked[np.isnan(positions[linked, 0])]):
        why = f"no coordinates for {listed([names[node] for node in missing])}"
        return Lengths(
            None, why_not=f"{why}; {ways_out}, or use {read_option('estimate_coordinates', True)}"
        )
    first, second = positions[ends[:, 0]], positions[ends[:, 1]]
    if kind == "euclidean":
        return Lengths(np.hypot(*(first - second).T))
    distances = great_circle(first, second)
    return Lengths(np.floor(distances + 0.5) if kind == "geo-rounded" else distances, "km")


def choose_lengths(
    draft: Draft, names: list[Hashable], used: Mask, positions: Reals | None, geographic: bool
) -> Lengths:
    """Return a length for each of the used links, or the reason why there is none."""
    kind, ends = draft.reading.lengths, draft.links[used]
    if kind == "hops" or len(ends) == 0:
        return Lengths(np.ones(len(ends)), "hops")
    if kind in _FROM_POSITIONS:
        return _from_positions(kind, names, ends, positions, geographic)
    headers = list(draft.columns)
    if kind != "auto":
        if named := [header for header in headers if header.casefold() == kind.casefold()]:
            return _from_attribute(draft, named, used)
        hint = suggest(kind, [*draft.headers, *_FROM_POSITIONS, "auto", "hops"])
        raise InputError(f'{draft.source}: no link has a "{kind}" to take lengths from{hint}')
    for wanted in ("length", "latency", "weight", "cost"):
        if named := [header for header in headers if meaning(header) == wanted]:
            if wanted in {"weight", "cost"} and geographic:
                break
            if len(named) > 1 or wanted in {"weight", "cost"}:
                draft.notes.append(
                    f'lengths taken from "{named[0]}" ({read_option("lengths")} sets another)'
                )
            return _from_attribute(draft, named[:1], used)
    return _from_positions("geo", names, ends, positions, geographic)
