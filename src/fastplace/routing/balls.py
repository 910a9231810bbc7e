"""Delays around some nodes, which stand in for a matrix on a large network."""

import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NEVER_STOP, Distances, Nodes, Reals
from fastplace.kernels.balls import (
    Ball,
    Geometry,
    Tally,
    list_balls,
    list_spaced_balls,
    meet_sources,
    new_ball,
)
from fastplace.kernels.paths import nearest_by_hops, nearest_sources, weighted_graph
from fastplace.kernels.sparse import Sparse, stacked
from fastplace.network import Network
from fastplace.network.geometry import EARTH_RADIUS_KM, on_unit_sphere, straight_line
from fastplace.search.budget import Budget, OutOfTime

_NO_TILES = Sparse(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))
_BUFFER, _SPACED_ENTRIES = 1 << 18, 1 << 19  # entries
_SPACING = 0.7  # of the radius


class Voronoi(NamedTuple):
    """Each node's nearest site, and the delay to it."""

    owner: Nodes
    delay: Distances


def _tiles(positions: Reals, geographic: bool) -> Sparse:
    """Cut the points into strips, and each strip into tiles."""
    size = len(positions)
    side = round(size**0.25) + 1
    strip = np.argsort(np.argsort(positions[:, 0])) * side // size
    order = np.lexsort((positions[:, 1], strip))
    start = np.unique(np.arange(side**2 + 1) * size // side**2)
    tile = np.arange(len(start) - 1).repeat(np.diff(start))
    middle = order[(start[:-1] + start[1:]) // 2]
    apart = straight_line(positions[order], positions[middle[tile]], geographic)
    outwards = np.lexsort((apart, tile))
    return Sparse(start, order[outwards].astype(np.int32), apart[outwards])


def _geometry(network: Network) -> Geometry:
    graph = weighted_graph(network)
    if not network.direct or network.positions is None:
        return Geometry(graph, np.zeros((0, 3)), 0.0, _NO_TILES, network.has_equal_lengths)
    tiles = _tiles(network.positions, network.geographic)
    if not network.geographic:
        points = np.ascontiguousarray(np.pad(network.positions, ((0, 0), (0, 1))))
        return Geometry(graph, points, 0.0, tiles)
    return Geometry(graph, on_unit_sphere(network.positions), EARTH_RADIUS_KM, tiles)


def is_metric(network: Network) -> bool:
    """Given entries need not obey the triangle inequality."""
    return not (network.direct and network.link_count)


class Balls:
    """Searches that stop where a node is no nearer than its cap, on any thread."""

    def __init__(self, network: Network) -> None:
        self.size = network.node_count
        self.geometry = _geometry(network)
        self._memory = threading.local()

    @property
    def ball(self) -> Ball:
        """The calling thread's memory for one search."""
        if not hasattr(self._memory, "ball"):
            self._memory.ball = new_ball(self.geometry, self.size)
        return self._memory.ball

    @cached_property
    def far(self) -> float:
        """A finite delay that is longer than any between two connected nodes."""
        points, lengths = self.geometry.points, self.geometry.graph.length
        if len(points):
            return 4 * (self.geometry.globe or float(np.ptp(points, axis=0).sum())) or 1.0
        return 2 * float(min(lengths.sum() / 2, self.size * lengths.max(initial=0))) or 1.0

    @cached_property
    def degree(self) -> Reals:
        return np.diff(self.geometry.graph.start.astype(float))

    @property
    def steps_a_node(self) -> float:
        """About how many simple steps a search takes for each node that it finds."""
        degree = len(self.geometry.graph.neighbour) / self.size
        return (degree + 2) if self.geometry.has_equal_lengths else degree + 12

    def no_cells(self) -> Voronoi:
        return Voronoi(np.full(self.size, -1, np.int32), np.full(self.size, np.inf))

    def _meet(self, sites: Nodes, nearest: Distances, owner: Nodes, budget: Budget) -> None:
        sites = sites.astype(np.int32)
        if not meet_sources(self.geometry, sites, nearest, owner, self.ball, budget.stop):
            raise OutOfTime

    def add(self, sites: Nodes, cells: Voronoi, budget: Budget) -> None:
        """Give further sites their cells."""
        self._meet(sites, cells.delay[None], cells.owner, budget)

    def cells(self, sites: Nodes) -> Voronoi:
        """This is an answer's own delay, so it is found even when the time is over."""
        cells = self.no_cells()
        if len(self.geometry.points):
            shuffled = np.random.default_rng(0).permutation(sites)
            self.add(shuffled, cells, Budget(time_limit=np.inf, threads=1))
        elif self.geometry.has_equal_lengths:
            graph, queue = self.geometry.graph, self.ball.nodes
            nearest_by_hops(graph, sites.astype(np.int32), queue, cells.delay, cells.owner)
        else:
            graph, heap, sites = self.geometry.graph, self.ball.heap, sites.astype(np.int32)
            nearest_sources(graph, sites, heap, cells.delay, cells.owner, NEVER_STOP)
        return cells

    def nth_nearest(self, sites: Nodes, nth: int, budget: Budget) -> Distances:
        nearest = np.full((nth, self.size), np.inf)
        shuffled = budget.generator().permutation(sites)
        self._meet(shuffled, nearest, np.empty(self.size, np.int32), budget)
        return nearest[-1].copy()

    def _lists(self, sources: Nodes, cap: Distances, tally: Tally, budget: Budget) -> Sparse:
        groups = int(tally.group.max()) + 1
        room = groups + _BUFFER
        parts = [_NO_TILES]
        while len(sources):
            if budget.stop[0]:
                raise OutOfTime
            start = np.zeros(len(sources) + 1, np.int64)
            lists = Sparse(start, np.empty(room, np.int32), np.empty(room))
            entry_of = np.full(groups, -1, np.int64)
            done = list_balls(
                self.geometry, sources, cap, tally, self.ball, entry_of, lists, budget.stop
            )
            end = lists.start[done]
            parts.append(Sparse(lists.start[: done + 1], lists.neighbour[:end], lists.value[:end]))
            sources = sources[done:]
        return stacked(parts)

    def lists(self, sources: Nodes, cap: Distances, tally: Tally, budget: Budget) -> Sparse:
        """A row for each source: what it is worth to each group that it reaches."""
        parts = budget.map_parts(
            lambda part: self._lists(part, cap, tally, budget), sources.astype(np.int32)
        )
        return stacked([_NO_TILES, *parts])

    def spaced(self, sources: Nodes, radius: float, budget: Budget) -> Sparse:
        """The nodes within a radius of each of some sources, of which near ones are passed over."""
        start = np.zeros(len(sources) + 1, np.int64)
        lists = Sparse(start, np.empty(self.size + _SPACED_ENTRIES, np.int32), np.zeros(0))
        cap, is_near = np.full(self.size, np.nextafter(radius, np.inf)), np.zeros(self.size, bool)
        sources, spacing = sources.astype(np.int32), _SPACING * radius
        count = list_spaced_balls(
            self.geometry, sources, cap, spacing, self.ball, is_near, lists, budget.stop
        )
        return Sparse(start[: count + 1], lists.neighbour[: start[count]], lists.value)
