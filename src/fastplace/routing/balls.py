"""Delays around some nodes, which stand in for a matrix on a large network."""

import threading
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NEVER_STOP, Distances, Nodes, Reals
from fastplace.kernels.balls import Ball, Geometry, Tally, list_balls, meet_sources, new_ball
from fastplace.kernels.paths import nearest_sources, weighted_graph
from fastplace.kernels.sparse import Sparse, stacked
from fastplace.network import Network
from fastplace.network.geometry import EARTH_RADIUS_KM, on_unit_sphere, straight_line
from fastplace.search.budget import Budget, OutOfTime

_NO_TILES = Sparse(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))
_BUFFER = 1 << 18  # entries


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
        return Geometry(graph, np.zeros((0, 3)), 0.0, _NO_TILES)
    tiles = _tiles(network.positions, network.geographic)
    if not network.geographic:
        points = np.ascontiguousarray(np.pad(network.positions, ((0, 0), (0, 1))))
        return Geometry(graph, points, 0.0, tiles)
    return Geometry(graph, on_unit_sphere(network.positions), EARTH_RADIUS_KM, tiles)


def is_metric(network: Network) -> bool:
    """Given entries need not obey the triangle inequality."""
    return not (network.direct and network.link_count)


class Balls:
    def __init__(self, network: Network) -> None:
        self.size = network.node_count
        self._geometry = _geometry(network)
        self._memory = threading.local()

    @property
    def _ball(self) -> Ball:
        if not hasattr(self._memory, "ball"):
            self._memory.ball = new_ball(self._geometry, self.size)
        return self._memory.ball

    def no_cells(self) -> Voronoi:
        return Voronoi(np.full(self.size, -1, np.int32), np.full(self.size, np.inf))

    def _meet(self, sites: Nodes, nearest: Distances, owner: Nodes, budget: Budget) -> None:
        sites = sites.astype(np.int32)
        if not meet_sources(self._geometry, sites, nearest, owner, self._ball, budget.stop):
            raise OutOfTime

    def add(self, sites: Nodes, cells: Voronoi, budget: Budget) -> None:
        """Give further sites their cells."""
        self._meet(sites, cells.delay[None], cells.owner, budget)

    def cells(self, sites: Nodes) -> Voronoi:
        """This is an answer's own delay, so it is found even when the time is over."""
        cells = self.no_cells()
        if len(self._geometry.points):
            shuffled = np.random.default_rng(0).permutation(sites)
            self.add(shuffled, cells, Budget(time_limit=np.inf, threads=1))
        else:
            graph, heap, sites = self._geometry.graph, self._ball.heap, sites.astype(np.int32)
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
                self._geometry, sources, cap, tally, self._ball, entry_of, lists, budget.stop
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
