"""First placements that are spread over a large network."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes
from fastplace.routing.balls import Balls, Voronoi
from fastplace.search.budget import Budget
from fastplace.search.space import Space

Pick = Callable[[Voronoi, Mask, int], Iterable[int]]  # some vacant sites, given how many are taken


class Seeds(NamedTuple):
    placement: Nodes
    cells: Voronoi
    apart: float  # no two of the free sites are nearer, nor is one to a fixed site


def farthest_of(group: Nodes, delay: Distances, among: Mask) -> Nodes:
    """Of some nodes, the farthest in each group. The farthest of all comes first."""
    nodes = np.flatnonzero(among)
    radius = np.zeros(len(among))
    np.maximum.at(radius, group[nodes], delay[nodes])
    nodes = nodes[delay[nodes] == radius[group[nodes]]]
    nodes = nodes[np.unique(group[nodes], return_index=True)[1]]
    return nodes[np.argsort(-delay[nodes], kind="stable")].astype(np.int32)


def clusters(balls: Balls, count: int, generator: np.random.Generator) -> Nodes:
    """Number each node by the nearest of some random ones. If they are few, each is its own."""
    if balls.size <= 2 * count:
        return np.arange(balls.size, dtype=np.int32)
    centres = generator.choice(balls.size, count, replace=False)
    number = np.zeros(balls.size, np.int32)
    number[centres] = np.arange(count)
    return number[balls.cells(centres).owner]


def spread(balls: Balls, space: Space, pick: Pick, budget: Budget) -> Seeds:
    """Sites are picked in batches, so that many of them take few passes over the nodes."""
    cells, vacant = balls.no_cells(), space.candidate.copy()
    placement = space.fixed.tolist() or [space.choices[balls.degree[space.choices].argmax()]]
    balls.add(np.array(placement), cells, budget)
    apart = np.inf
    while len(placement) < space.size:
        vacant[placement] = False
        for site in islice(pick(cells, vacant, len(placement)), space.size - len(placement)):
            apart = min(apart, cells.delay[site])
            balls.add(np.array([site]), cells, budget)
            placement.append(site)
    return Seeds(np.array(placement, np.int32), cells, apart)


def positions_in(sites: Nodes, nodes: Nodes) -> Nodes:
    order = np.argsort(sites)
    return order[np.searchsorted(sites, nodes, sorter=order)].astype(np.int32)
