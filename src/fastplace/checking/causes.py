"""What a risk group or a disaster takes, and direct delays, in plain trigonometry and sets."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

from fastplace.network import Link

Point = tuple[float, float]
_EARTH_KM = 6371.0


def group_members(graph: Any, listing: Iterable[Any]) -> set[Any]:
    """Nodes as they are, and links as (their two ends, which copy). Hardened nodes stay."""
    links = {(frozenset(each[:2]), each[2]) for each in listing if isinstance(each, list)}
    nodes = (each for each in listing if not isinstance(each, list))
    return links | {node for node in nodes if not graph.nodes[node].get("hardened")}


def tally(graph: Any, taken: Iterable[Any]) -> Counter[Any]:
    """Count nodes, and links by their ends."""
    return Counter(each if each in graph else each[0] for each in taken)


def as_attack(graph: Any, taken: set[Any]) -> list[Any]:
    return [Link(*e) if isinstance(e, frozenset) else e for e in tally(graph, taken).elements()]


def _angle_and_bearing(start: Point, end: Point) -> Point:
    lat, other = math.radians(start[1]), math.radians(end[1])
    apart = math.radians(end[0] - start[0])
    east = math.cos(other) * math.sin(apart)
    north = math.cos(lat) * math.sin(other) - math.sin(lat) * math.cos(other) * math.cos(apart)
    up = math.sin(lat) * math.sin(other) + math.cos(lat) * math.cos(other) * math.cos(apart)
    return math.atan2(math.hypot(east, north), up), math.atan2(east, north)


def distance_on_globe(centre: Point, first: Point, second: Point) -> float:
    (length, course), (away, bearing) = (_angle_and_bearing(first, p) for p in (second, centre))
    along = math.atan2(math.sin(away) * math.cos(bearing - course), math.cos(away))
    if 0 < along < length:
        return _EARTH_KM * abs(math.asin(math.sin(away) * math.sin(bearing - course)))
    return _EARTH_KM * min(away, _angle_and_bearing(second, centre)[0])


def _on_a_plane(centre: Point, first: Point, second: Point) -> float:
    offset, link = complex(*centre) - complex(*first), complex(*second) - complex(*first)
    return abs(offset - link * min(max((offset / link).real, 0), 1)) if link else abs(offset)


def direct_delays(graph: Any, source: Any) -> dict[Any, float]:
    if graph.graph["pairs"]:
        entries = {node: entry.get("length", 1) for node, entry in graph[source].items()}
        return dict.fromkeys(graph, math.inf) | entries | {source: 0}
    here = graph.nodes[source]
    if "lat" not in here:
        points = graph.nodes(data=True)
        return {v: math.dist((here["x"], here["y"]), (at["x"], at["y"])) for v, at in points}
    start = here["lon"], here["lat"]
    return {
        node: _EARTH_KM * _angle_and_bearing(start, (at["lon"], at["lat"]))[0]
        for node, at in graph.nodes(data=True)
    } | {source: 0}


def routes_of(network: Any) -> dict[Any, list[tuple[Point, Point]]]:
    """The straight pieces of each link that has a route, by its ends and its copy."""
    return {
        (frozenset(network.link(link)), nth + 1): [
            (a, b) for a, b in pairwise(points.tolist()) if not math.isnan(a[0] + b[0])
        ]
        for (link, nth), points in network.routes.items()
    }


def disk_members(graph: Any, centre: Mapping[str, float], radius: float) -> set[Any]:
    x, y = ("lon", "lat") if "lat" in centre else ("x", "y")
    apart = partial(distance_on_globe if "lat" in centre else _on_a_plane, (centre[x], centre[y]))
    at = {node: (data[x], data[y]) for node, data in graph.nodes(data=True)}
    taken = [node for node in graph if apart(at[node], at[node]) <= radius]
    routes = graph.graph.get("routes", {})
    for u, v, count in () if graph.graph.get("direct") else graph.edges(data="multiplicity"):
        for nth in range(1, count + 1):
            pieces = routes.get((frozenset((u, v)), nth), [(at[u], at[v])])
            if any(apart(*piece) <= radius for piece in pieces):
                taken.append([u, v, nth])
    return group_members(graph, taken)
