"""Where link lengths come from. None is ever invented without being asked for."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals
from fastplace.errors import InputError, listed, read_option, suggest, warn
from fastplace.io import limits
from fastplace.io.draft import MEASURES, Draft
from fastplace.io.tables.cells import Cells, Measures, read_lengths, read_numbers
from fastplace.io.tables.titles import is_round_trip, usual_unit
from fastplace.network.geometry import great_circle
from fastplace.options.values import UNITS

_FROM_POSITIONS = ("geo", "geo-rounded", "euclidean")
COMPUTED = (*_FROM_POSITIONS, "hops")  # kinds of length that no attribute gives


class Lengths(NamedTuple):
    values: Distances | None
    unit: str = ""
    why_not: str = ""
    is_given: bool = False  # by the file, and not computed


def _cells(draft: Draft, header: str) -> Cells:
    texts = draft.columns[header].__iter__
    return Cells(header, texts, lambda link: f"{draft.place(link)}: {header}")


def _within(draft: Draft, header: str, values: Reals, most: float) -> Reals:
    """Check an attribute's range, and give NaN to the last links if they lack it."""
    for index in np.flatnonzero((values < 0) | (values > most))[:1].tolist():
        fault = "is negative" if values[index] < 0 else f"is above {most:g}"
        raise InputError(f"{draft.place(index)}: {header} {values[index]:g} {fault}")
    missing = draft.link_count - len(values)
    return np.pad(values, (0, missing), constant_values=np.nan) if missing else values


def link_numbers(draft: Draft, role: str, most: float) -> Reals:
    """Return a link attribute, with NaN where it is missing."""
    numbers = np.full(draft.link_count, np.nan)
    for header in draft.titled(role):
        values = draft.columns[header]
        if not isinstance(values, np.ndarray):
            values = read_numbers(_cells(draft, header), share=role == "availability")
        values = _within(draft, header, values, most)
        np.copyto(numbers, values, where=~np.isnan(values))
    return numbers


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
    values, unit = np.full(draft.link_count, np.nan), ""
    for header in headers:
        found = draft.columns[header]
        if not isinstance(found, Measures):
            stated = draft.stated_unit(header)
            found = read_lengths(_cells(draft, header), stated, usual_unit(header))
        own, unit = _within(draft, header, found.values, limits.MAX_AMOUNT), found.unit
        np.copyto(values, own, where=~np.isnan(own))
        draft.is_round_trip |= is_round_trip(header)
    if len(blank := np.flatnonzero(np.isnan(values) & used)):
        links = [*map(draft.describe, blank[:5].tolist()), *blank[5:]]
        why = (
            f"no {headers[0]} on {listed(links)}; fill it in, "
            f"or use {read_option('lengths', 'geo')} or hops"
        )
        return Lengths(None, why_not=why)
    return Lengths(values[used], unit, is_given=True)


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


def _chosen(
    draft: Draft, names: list[Hashable], used: Mask, positions: Reals | None, geographic: bool
) -> Lengths:
    kind, ends = draft.reading.lengths, draft.links[used]
    if draft.reading.direct and len(ends) == 0:
        return _between_points(draft, names, positions, geographic)
    if kind == "hops" or len(ends) == 0:
        return Lengths(np.ones(len(ends)), "hops")
    if kind in _FROM_POSITIONS:
        return _from_positions(kind, names, ends, positions, geographic)
    if kind != "auto":
        if named := [header for header in draft.columns if header.casefold() == kind.casefold()]:
            return _from_attribute(draft, named, used)
        hint = suggest(kind, [*draft.headers, *COMPUTED, "auto"])
        raise InputError(f'{draft.source}: no link has a "{kind}" to take lengths from{hint}')
    for wanted in MEASURES:
        if named := draft.titled(wanted):
            if wanted in {"weight", "cost"} and geographic:
                draft.notes.append(
                    f'"{named[0]}" is not used, since the coordinates give the lengths '
                    f"({read_option('lengths', named[0])} takes it)"
                )
                break
            if len(named) > 1 or wanted in {"weight", "cost"}:
                draft.notes.append(
                    f'lengths taken from "{named[0]}" ({read_option("lengths")} sets another)'
                )
            return _from_attribute(draft, named[:1], used)
    return _from_positions("geo", names, ends, positions, geographic)


def _between_points(
    draft: Draft, names: list[Hashable], positions: Reals | None, geographic: bool
) -> Lengths:
    """Sites without links have no lengths, but their delays have a unit."""
    if draft.reading.lengths not in ("auto", "geo" if geographic else "euclidean"):
        raise InputError(
            f"the delays between points are straight lines; leave out {read_option('lengths')}"
        )
    unplaced = np.ones(len(names), bool) if positions is None else np.isnan(positions[:, 0])
    if unplaced.any():
        missing = listed([names[node] for node in np.flatnonzero(unplaced)])
        raise InputError(f"{draft.source} has neither delays nor coordinates for {missing}")
    if geographic and draft.reading.unit:
        raise InputError(f"degrees give delays in km; leave out {read_option('unit')}")
    if positions is not None and draft.reading.unit:
        positions *= UNITS[draft.reading.unit].factor
        return Lengths(np.zeros(0), UNITS[draft.reading.unit].kind)
    return Lengths(np.zeros(0), "km" if geographic else "")


def choose_lengths(
    draft: Draft, names: list[Hashable], used: Mask, positions: Reals | None, geographic: bool
) -> Lengths:
    """Return a length for each of the used links, or the reason why there is none."""
    found = _chosen(draft, names, used, positions, geographic)
    halving = read_option("round_trip", True)
    if not draft.reading.round_trip:
        if draft.is_round_trip and found.is_given:
            warn(f"{draft.source} gives round trips, which count as one-way; {halving} halves them")
        return found
    if found.values is None or not found.is_given:
        why = found.why_not or "they are computed"
        raise InputError(f"{halving} halves delays, and {draft.source} gives none: {why}")
    draft.notes.append("the delays are round trips, and were halved")
    return found._replace(values=found.values / 2)
