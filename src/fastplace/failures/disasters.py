"""Disks of one radius on a network's map: what each takes, and the few that take the most."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Reals, Stop
from fastplace.errors import InputError, listed, named, read_option
from fastplace.failures.hierarchy import bisection_order
from fastplace.failures.kernels.disks import (
    SHELF,
    Curves,
    Disks,
    Elements,
    Holders,
    Sweep,
    flag_maximal,
    flag_taken,
    sweep_curves,
)
from fastplace.kernels.basics import new_heap
from fastplace.kernels.sparse import starts_of
from fastplace.network import Network
from fastplace.network.geometry import EARTH_RADIUS_KM, on_unit_sphere, stretches
from fastplace.options.values import as_km, as_number, as_quantity
from fastplace.search.budget import Budget

_SLACK = 1e-7  # of the radius, so that a disk that just touches an element takes it
_MAX_KM = 9000
_MAX_MEMBERS = 60_000_000
_CURVES_AT_ONCE = 250
_FEW_MEMBERS, _SPREAD = 200_000, 20  # if time runs out: of all disks; disks on nodes


def _unit(vectors: Reals) -> Reals:
    norms = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(norms > 0, norms, 1)


def _radius(network: Network, given: float | str) -> float:
    """In km on the globe, and in the coordinates' own unit on a plane."""
    if network.positions is None or np.isnan(network.positions).any():
        which, ways = "none", f"give lat and lon in a node table ({read_option('nodes')})"
        if network.positions is not None:
            unknown = np.flatnonzero(np.isnan(network.positions[:, 0]))
            which += f" for {listed(network.named(unknown))}"
            ways += f", or use {read_option('estimate_coordinates', True)}"
        raise InputError(f"a disaster needs coordinates, and {network.name} has {which}; {ways}")
    if network.geographic:
        radius = as_km("disaster", given)
    else:
        radius = as_quantity("disaster", given, (), "a plain number, as on a plane").value
    if radius == 0 or (network.geographic and radius > _MAX_KM):
        most = f" and at most {_MAX_KM:,} km" if network.geographic else ""
        raise InputError(f"{named('disaster')} must be above 0{most}")
    return radius


def _subset(disks: Disks, kept: Mask) -> Disks:
    sizes = np.diff(disks.start)
    return Disks(disks.centres[kept], starts_of(sizes[kept]), disks.members[kept.repeat(sizes)])


def _joined(parts: list[Disks]) -> Disks:
    centres, starts, members = zip(*parts, strict=True)
    start = starts_of(np.concatenate([np.diff(each) for each in starts]))
    return Disks(np.concatenate(centres), start, np.concatenate(members))


def _pieces(network: Network, link_of: Integers) -> tuple[Reals, Nodes]:
    """The two ends of each element, and its node of the arena."""
    assert network.positions is not None
    size = network.node_count
    own = np.arange(size).repeat(2).reshape(-1, 2)
    ends = network.positions[np.concatenate([own, network.ends[link_of]])]
    straight = np.pad(~network.column("hardened"), (0, len(link_of)), constant_values=True)
    routed = {
        size + int(np.searchsorted(link_of, link)) + nth: stretches(route)
        for (link, nth), route in network.routes.items()
    }
    straight[list(routed)] = False
    owners = [np.full(len(pieces), node) for node, pieces in routed.items()]
    pieces = np.concatenate([ends[straight], *routed.values()])
    return pieces, np.concatenate([np.flatnonzero(straight), *owners])


class Disasters:
    def __init__(self, network: Network, radius: float | str, link_of: Integers) -> None:
        """The elements are the nodes that can fail, and the straight pieces of `link_of`."""
        self.network, self.radius = network, _radius(network, radius)
        assert network.positions is not None
        self._sphere, self._middle = network.geographic, network.positions.mean(axis=0)
        self._points = self._lift(network.positions)
        self._size = network.node_count + len(link_of)
        pieces, owners = _pieces(network, link_of)
        ends = self._lift(pieces.reshape(-1, 2)).reshape(-1, 2, 3)
        order = bisection_order(ends.mean(axis=1))
        self._nodes = owners[order].astype(np.int32)  # by element: its node of the arena
        self._elements = self._frames(ends[order])
        self._corners = self._points
        if network.routes:
            self._corners = np.unique(ends.reshape(-1, 3), axis=0)

    def _lift(self, positions: Reals) -> Reals:
        if not self._sphere:
            return np.pad(positions - self._middle, ((0, 0), (0, 1)))
        return on_unit_sphere(positions)

    def _up(self, points: Reals) -> Reals:
        return _unit(points) if self._sphere else np.broadcast_to([0.0, 0.0, 1.0], points.shape)

    def _sizes(self, slack: float) -> tuple[float, float, float]:
        """The radius as a chord, and its sine and cosine."""
        radius = self.radius * (1 + slack)
        if not self._sphere:
            return radius, radius, 1.0
        angle = radius / EARTH_RADIUS_KM
        return 2 * math.sin(angle / 2), math.sin(angle), math.cos(angle)

    def _frames(self, ends: Reals) -> Elements:
        first, second, (chord, height, _) = ends[:, 0], ends[:, 1], self._sizes(2 * _SLACK)
        if self._sphere and (np.linalg.norm(first + second, axis=1) < 1e-6).any():
            raise InputError("a link joins opposite points of the globe, so its route is unknown")
        normal = _unit(np.cross(self._up(first), second - first))
        inwards = np.cross(normal, self._up(first)), np.cross(self._up(second), normal)
        middle, half = (first + second) / 2, np.linalg.norm(second - first, axis=1) / 2
        balls = np.column_stack([middle, half + 1.01 * chord])
        shelved = np.resize(balls, (-(-len(balls) // SHELF), SHELF, 4))
        centres = shelved[:, :, :3].mean(axis=1)
        spans = np.linalg.norm(shelved[:, :, :3] - centres[:, None], axis=2) + shelved[:, :, 3]
        frame = np.stack([first, second, *inwards, normal], axis=1)
        return Elements(frame, balls, np.column_stack([centres, spans.max(axis=1)]), chord, height)

    def _outlines(self) -> Curves:
        """Two half circles around each corner and two sides along each piece, just within reach."""
        (_, sine, cosine), up = self._sizes(_SLACK), self._up(self._corners)
        east = _unit(np.cross(up, np.eye(3)[np.abs(up).argmin(axis=1)]))
        links = self._elements.frame[self._elements.frame[:, 4].any(axis=1)]
        first, second, normal = links[:, 0], links[:, 1], links[:, 4]
        middle, half = (first + second) / 2, np.linalg.norm(second - first, axis=1) / 2
        if self._sphere:
            middle, half = _unit(middle), 2 * cosine * np.tan(np.arcsin(half.clip(0, 1)) / 2)
        frames = []
        for side in (-1, 1):
            on_circle = cosine * self._corners + side * sine * east
            on_side = cosine * middle + side * sine * normal
            around = on_circle, np.cross(up, east), -side * east / sine
            along = on_side, _unit(second - first), -middle / cosine * self._sphere
            frames += [np.stack(around, axis=1), np.stack(along, axis=1)]
        reach = np.append(np.full(len(up), 2 * sine), half)
        return Curves(np.concatenate(frames), np.tile(reach, 2))

    def _in_arena(self, disks: Disks) -> Disks:
        """Replace elements by their nodes of the arena, each of which stands once in a disk."""
        members = self._nodes[disks.members]
        if not self.network.routes:
            return disks._replace(members=members)
        count = len(disks.centres)
        keys = np.unique(np.arange(count).repeat(np.diff(disks.start)) * self._size + members)
        start = np.searchsorted(keys, np.arange(count + 1) * self._size)
        return Disks(disks.centres, start, (keys % self._size).astype(np.int32))

    def _maximal(self, disks: Disks, stop: Stop) -> Disks:
        sizes = np.diff(disks.start)
        uses = np.bincount(disks.members, minlength=self._size)
        holders = Holders(
            first=np.cumsum(uses) - uses,
            number=np.zeros_like(uses),
            disks=np.empty_like(disks.members),
            signatures=np.empty(len(sizes), np.uint64),
            mark=np.full_like(uses, -1),
        )
        kept = np.ones(len(sizes), np.bool_)
        flag_maximal(disks, np.argsort(-sizes, kind="stable"), holders, kept, stop)
        return _subset(disks, kept)

    def _sweep(self, curves: Curves, stop: Stop) -> Disks:
        size = len(self._nodes)
        inside, position = np.empty((2, size), np.int32)
        sweep = Sweep(np.empty(10), *new_heap(10 * size), inside, position)
        room = 1 << 22  # pages that are not reached cost nothing
        while room <= _MAX_MEMBERS:
            centres = np.empty((room // 4, 3))
            found = Disks(centres, np.zeros(len(centres) + 1, np.int64), np.empty(room, np.int32))
            if (count := sweep_curves(self._elements, curves, sweep, found, stop)) >= 0:
                start = found.start[: count + 1]
                swept = Disks(centres[:count], start, found.members[: start[-1]])
                return self._maximal(self._in_arena(swept), stop)
            room *= 3
        raise self._too_many()

    def _too_many(self) -> InputError:
        return InputError(
            f"{self.network.name} has too many disks of this radius; take a smaller one"
        )

    def maximal(self, budget: Budget) -> tuple[Disks, bool]:
        """One disk for each set of arena nodes that no disk can add to, and whether that is all."""
        curves = self._outlines()
        order = bisection_order(curves.frame[:, 0])
        runs = np.array_split(order, len(order) // _CURVES_AT_ONCE + 1)
        waiting = [runs[each] for each in np.random.default_rng(0).permutation(len(runs))]
        parts: list[Disks] = []

        def sweep(part: Integers) -> Disks:
            return self._sweep(Curves(*(each[part] for each in curves)), budget.stop)

        while waiting and not budget.expired:
            parts += budget.map(sweep, waiting[: 2 * budget.threads])
            del waiting[: 2 * budget.threads]
            if sum(len(each.members) for each in parts) > _MAX_MEMBERS:
                raise self._too_many()
        if not budget.expired:
            return self._maximal(_joined(parts), budget.stop), True
        # A short list is all that the time that is left can search.
        spread = np.linspace(0, self.network.node_count - 1, _SPREAD).astype(int)
        disks = _joined([*parts, *(self._around(self._points[node]) for node in np.unique(spread))])
        sizes = np.diff(disks.start)
        share = _FEW_MEMBERS / max(len(disks.members), 1)
        kept = np.random.default_rng(0).random(len(sizes)) < share
        kept[sizes.argmax()] = True
        return _subset(disks, kept), False

    def at(self, place: Mapping[str, Any] | str) -> Disks:
        """The disk at a node's name, at "LAT,LON" or "X,Y", or at a mapping with those keys."""
        axes = ("lat", "lon") if self._sphere else ("x", "y")
        if isinstance(place, str) and (self.network.find(place) is not None or "," not in place):
            centre = self._points[self.network.index(place)]
        else:
            cells = place.split(",", 1) if isinstance(place, str) else map(place.get, axes)
            pair = np.array(list(map(as_number, cells, (f"a disaster's {axis}" for axis in axes))))
            if not (np.abs(pair) <= ((90, 360) if self._sphere else 1e18)).all():
                raise InputError(f"a disaster's centre is {' and '.join(axes)}, not {place}")
            centre = self._lift(pair[None, :: -1 if self._sphere else 1])[0]
        return self._around(centre)

    def _around(self, centre: Reals) -> Disks:
        taken = np.empty(len(self._nodes), np.bool_)
        flag_taken(self._elements, (centre[0], centre[1], centre[2]), taken)
        members = np.flatnonzero(taken)
        return self._in_arena(Disks(centre[None], np.array([0, len(members)]), members))

    def describe(self, centre: Reals) -> dict[str, float]:
        x, y, z = centre.tolist()
        if self._sphere:
            lat, lon = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
            return {"lat": math.degrees(lat), "lon": math.degrees(lon)}
        return {"x": x + float(self._middle[0]), "y": y + float(self._middle[1])}
