"""A binary tree over the targets, in which near ones share a branch and each node is a group."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals
from fastplace.kernels.components import Arena
from fastplace.kernels.sparse import starts_of
from fastplace.network import Network
from fastplace.routing.distances import hops_from
from fastplace.search.budget import Budget, OutOfTime

_LANDMARKS = 6


class Hierarchy(NamedTuple):
    """Node 1 is the root, and node h has the children 2h and 2h + 1."""

    leaves: Integers  # by node: how many targets it holds
    target: Nodes  # the first of them
    group_start: Integers  # by node: all that its targets take, in the form of an arena's groups
    group_members: Nodes

    def least(self, values: Reals) -> Reals:
        """By node: the least value of a node within it that has one target."""
        least = np.where(self.leaves == 1, values, np.inf)
        for first in 2 ** np.arange(len(least).bit_length() - 2)[::-1]:
            halves = least[2 * first : 4 * first].reshape(-1, 2).min(axis=1)
            least[first : 2 * first] = np.minimum(least[first : 2 * first], halves)
        return least

    def children(self, choices: Nodes) -> Nodes:
        """Split each choice's highest branch, sharing its picks between the halves in every way."""
        branch = np.where(self.leaves[choices] > 1, choices, len(self.leaves)).min(axis=1)
        inside = choices == branch[:, None]
        rank, parts = inside.cumsum(axis=1), []
        for left in range(int(rank[:, -1].max(initial=0)) + 1):
            right = rank[:, -1] - left
            fits = (right >= 0) & (right <= self.leaves[2 * branch + 1])
            fits &= left <= self.leaves[2 * branch]
            parts.append(np.where(inside, 2 * choices + (rank > left), choices)[fits])
        return np.concatenate(parts)


def _bounds(count: int, level: int) -> Integers:
    return np.arange(2**level + 1) * count >> level


def _keep_time(size: int, budget: Budget | None) -> None:
    if budget and budget.is_late_for(size):
        raise OutOfTime


def bisection_order(points: Reals, budget: Budget | None = None) -> Integers:
    """Order points by halving them again and again along their widest axis."""
    order = np.arange(len(points))
    for level in range((len(points) - 1).bit_length() if len(points) else 0):
        _keep_time(len(points), budget)
        bounds, placed = _bounds(len(points), level), points[order]
        widths = np.maximum.reduceat(placed, bounds[:-1]) - np.minimum.reduceat(placed, bounds[:-1])
        part = np.arange(2**level).repeat(np.diff(bounds))
        along = placed[np.arange(len(order)), widths.argmax(axis=1)[part]]
        order = order[np.lexsort((along, part))]
    return order


def _embedding(network: Network, budget: Budget) -> Reals:
    """The nodes' coordinates, or else their hops from a few nodes that lie far apart."""
    if network.positions is not None and not np.isnan(network.positions).any():
        return network.positions
    rows, nearest = [], np.zeros(network.node_count)
    for index in range(_LANDMARKS):
        _keep_time(network.node_count, budget)
        rows.append(hops_from(network, np.array([nearest.argmax()]))[0])
        nearest = np.minimum(nearest, rows[-1]) if index else rows[-1]
    return np.column_stack(rows)


def arena_points(network: Network, link_of: Integers, budget: Budget) -> Reals:
    """A place for each node, and then for each link that can fail."""
    points = _embedding(network, budget)
    middles = points[network.ends[link_of]].mean(axis=1)
    if network.direct:
        middles = points.mean(axis=0, keepdims=True)  # for the hub
    return np.concatenate([points, middles])


def hierarchy_of(arena: Arena, targets: Nodes, points: Reals, budget: Budget) -> Hierarchy:
    size, count = len(arena.weight), len(targets)
    rank = np.full(size + len(arena.group_start) - 1, -1)
    rank[targets] = np.arange(count)
    owner = np.append(rank[:size], rank[size:].repeat(np.diff(arena.group_start)))
    member = np.append(np.arange(size), arena.group_members)[owner >= 0]
    owner = owner[owner >= 0]
    sums = np.column_stack([np.bincount(owner, axis[member], count) for axis in points.T])
    centres = sums / np.maximum(np.bincount(owner, minlength=count), 1)[:, None]
    order = bisection_order(centres, budget)
    depth = (count - 1).bit_length()
    bounds = [_bounds(count, level) for level in range(depth + 1)]
    leaf = np.arange(2**depth, 2 ** (depth + 1)).repeat(np.diff(bounds[-1]))[np.argsort(order)]
    keys, sizes, levels = leaf[owner] * size + member, np.zeros(2 ** (depth + 1), np.int64), []
    for _ in bounds:
        _keep_time(count, budget)
        keys = np.sort(keys)
        node, member = np.divmod(keys[np.diff(keys, prepend=-1) > 0], size)
        sizes += np.bincount(node, minlength=len(sizes))
        levels.append(member.astype(np.int32))
        keys = (node >> 1) * size + member
    firsts = np.concatenate([[0], *(each[:-1] for each in bounds)])
    leaves = np.concatenate([[0], *map(np.diff, bounds)])
    return Hierarchy(leaves, targets[order][firsts], starts_of(sizes), np.concatenate(levels[::-1]))
