"""A view's map in node numbers and points, for both the picture and the page."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.network import Network
from fastplace.network.geometry import EARTH_RADIUS_KM, stretches
from fastplace.report.land import countries
from fastplace.report.layout import is_mapped, layout
from fastplace.report.view import View

_LEAST_DEGREES = 2  # on a smaller map, coasts this coarse would put towns out at sea
_OCEAN_DEGREES = 120  # so wide a gap between nodes is a better edge for a map than the date line


class Scene(NamedTuple):
    """All that a map draws, by node number."""

    points: Reals
    remark: str
    members: dict[str, list[int]]  # by role
    strokes: list[Any]  # whose pairs are node numbers
    cuts: list[list[int]]
    period: float  # the width of the whole globe, or 0
    disks: list[Reals]  # outlines
    land: list[Reals]
    links: Nodes  # none for direct delays
    routes: dict[frozenset[int], list[Reals]]  # by pair of nodes: the pieces of each cable

    @property
    def box(self) -> Reals:
        """The low and high corners of what must be in sight, with a margin."""
        bends = self._pieces(self.routes).reshape(-1, 2)
        everything = np.concatenate([self.points, *self.disks, bends])
        margin = 0.07 * (np.ptp(everything, axis=0).max() or 1)
        return np.array([everything.min(axis=0) - margin, everything.max(axis=0) + margin])

    def _pieces(self, pairs: Iterable[frozenset[int]]) -> Reals:
        pieces = (each for pair in pairs for each in self.routes[pair])
        return np.concatenate([np.zeros((0, 2, 2)), *pieces])

    def middles(self, pairs: Any) -> Reals:
        """A point on each link, for a mark."""
        lines = (self.segments([pair]) for pair in pairs)
        return np.reshape([each[(len(each) - 1) // 2].mean(axis=0) for each in lines], (-1, 2))

    def segments(self, pairs: Any, *, routed: bool = True) -> Reals:
        """A link round the back of the globe leaves by one edge and enters by the other."""
        ends = np.asarray(pairs, int).reshape(-1, 2)
        lines = self.points[ends]
        if self.routes and routed:
            keys = list(map(frozenset, ends.tolist()))
            straight = lines[[key not in self.routes for key in keys]]
            lines = np.concatenate([straight, self._pieces(filter(self.routes.get, keys))])
        turns = np.round((lines[:, 1, 0] - lines[:, 0, 0]) / (self.period or np.inf)) * self.period
        leaving, entering = lines.copy(), lines[turns != 0]
        leaving[:, 1, 0] -= turns
        entering[:, 0, 0] += turns[turns != 0]
        return np.concatenate([leaving, entering])


def _west_edge(longitudes: Reals) -> float:
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps.argmax())
    return ordered[widest] + gaps[widest] / 2 - 360 if gaps[widest] > _OCEAN_DEGREES else -180.0


def _outline(x: float, y: float, radius: float, geographic: bool) -> Reals:
    turn = np.linspace(0, 2 * np.pi, 73)
    if not geographic:
        return np.column_stack([x + radius * np.sin(turn), y + radius * np.cos(turn)])
    lat, angle = np.radians(y), radius / EARTH_RADIUS_KM
    sine = np.sin(lat) * np.cos(angle) + np.cos(lat) * np.sin(angle) * np.cos(turn)
    across = np.sin(turn) * np.sin(angle) * np.cos(lat)
    east = np.arctan2(across, np.cos(angle) - np.sin(lat) * sine)
    return np.column_stack([x + np.degrees(east), np.degrees(np.arcsin(sine.clip(-1, 1)))])


def _on_the_globe(scene: Scene, disks: list[tuple[float, float, float]]) -> Scene:
    """Narrow the longitudes, so that shapes are true at the network's middle latitude."""
    points, west = scene.points.copy(), _west_edge(scene.points[:, 0])
    points[:, 0] = (points[:, 0] - west) % 360 + west
    scale = np.array([max(np.cos(np.radians(points[:, 1].mean())), 0.3), 1])
    span, land = np.ptp(points, axis=0).max(), []
    if span >= _LEAST_DEGREES:
        reach = np.minimum(1.5 * span / scale, 60)
        land = countries(points.min(axis=0) - reach, points.max(axis=0) + reach)

    def projected(pieces: Reals) -> Reals:
        return np.stack([(pieces[..., 0] - west) % 360 + west, pieces[..., 1]], axis=-1) * scale

    return scene._replace(
        routes={pair: list(map(projected, each)) for pair, each in scene.routes.items()},
        points=points * scale,
        period=360 * scale[0],
        disks=[_outline((x - west) % 360 + west, y, r, True) * scale for x, y, r in disks],
        land=[each * scale for each in land],
        remark=f"{scene.remark} {'Land: Natural Earth.' if land else ''}".strip(),
    )


def _routes(network: Network, points: Reals) -> dict[frozenset[int], list[Reals]]:
    """Of parallel links, one without a route is drawn straight."""
    routes = {}
    for link in {link for link, _ in network.routes}:
        ends = network.ends[link]
        copies = range(network.multiplicity[link])
        own = [stretches(network.routes.get((link, nth), points[ends])) for nth in copies]
        routes[frozenset(ends.tolist())] = own
    return routes


def scene_of(view: View) -> Scene:
    network = view.network

    def numbered(pairs: Any) -> list[list[int]]:
        return [[network.index(end) for end in pair] for pair in pairs]

    points, remark = layout(network)
    roles = ("lost", "controller", "backup", "attacked", "hardened", "today", "added")
    scene = Scene(
        points=points,
        remark=remark,
        members={role: list(map(network.index, view.roles.get(role, ()))) for role in roles},
        strokes=[each._replace(pairs=numbered(each.pairs)) for each in view.strokes if each.pairs],
        cuts=numbered(view.cuts),
        period=0.0,
        disks=[],
        land=[],
        links=network.ends[: 0 if network.direct else None],
        routes=_routes(network, points) if is_mapped(network) else {},
    )
    if network.geographic and is_mapped(network):
        return _on_the_globe(scene, view.disks)
    disks = view.disks if is_mapped(network) else []
    return scene._replace(disks=[_outline(*each, False) for each in disks])
