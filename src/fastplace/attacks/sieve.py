"""Dropping the regions that no worst attack cuts off.

Branch and bound credits a hub with a share of every region beside it, though an attack has room
for few of their separators. This looks at each region with its own separator taken.
"""

import numpy as np

from fastplace.arrays import Integers, Nodes, Weights
from fastplace.attacks.kernels.regions import Regions
from fastplace.attacks.kernels.sieve import bound_losses, new_shares
from fastplace.kernels.components import Arena
from fastplace.kernels.sparse import Sparse, starts_of, transposed
from fastplace.search.budget import Budget

_SHARE = 0.1  # of the time limit, for one pass


class Sieve:
    def __init__(self, arena: Arena, regions: Regions, usable: Integers, budget: Budget) -> None:
        self._arena = arena
        self._regions = regions
        self._budget = budget
        self._width = (regions.separator >= 0).sum(axis=1)
        self._most = [0.0]  # by number of nodes: a bound on what they lose alone
        self.usable = usable

    def _bordering(self, listed: Integers, *, once: bool) -> Sparse:
        """The regions beside each node. `once` names each only at its node of least degree."""
        separators = self._regions.separator[listed]
        if once:
            degree = np.append(np.diff(self._arena.start), len(self._arena.neighbour))
            least = degree[separators].argmin(axis=1)
            separators = np.take_along_axis(separators, least[:, None], axis=1)
        is_node = separators >= 0
        nodes = separators[is_node]
        by_region = Sparse(starts_of(is_node.sum(axis=1)), nodes, np.zeros(len(nodes)))
        by_node = transposed(by_region, len(self._arena.weight))
        return by_node._replace(neighbour=listed[by_node.neighbour])

    def _losses(self, width: int, size: int) -> tuple[Integers, Weights]:
        """The regions with separators of a width, and what an attack that has one can lose."""
        listed = self.usable[self._width[self.usable] <= size]
        tested = listed[self._width[listed] == width]
        separators = self._regions.separator[tested, :width]
        bordering = self._bordering(listed, once=width == size)
        losses = np.full(len(tested), np.inf)

        def bound(part: slice) -> None:
            shares = new_shares(self._regions, size - width)
            stop = self._budget.stop
            bound_losses(self._regions, bordering, tested[part], width, shares, losses[part], stop)

        if self._budget.affords(size * np.diff(bordering.start)[separators].sum(), _SHARE):
            self._budget.map_slices(bound, len(tested), 1000)
        losses += self._arena.weight[separators].sum(axis=1)
        return tested, losses + self._alone(size - width)

    def _alone(self, size: int) -> float:
        """A bound on what this many nodes lose."""
        while (count := len(self._most)) <= size:
            most = self._arena.weight[self._regions.heaviest[:count]].sum()
            for width in range(1, count + 1):
                most = self._losses(width, count)[1].max(initial=most)
            self._most.append(float(most))
        return self._most[size]

    def worst_separator(self, size: int) -> Nodes:
        """Of the separators that are whole attacks, the one that seems to lose most."""
        tested, losses = self._losses(size, size)
        return self._regions.separator[tested[losses.argsort()[-1:]], :size].ravel()

    def keep_above(self, loss: float, size: int) -> None:
        """Keep the regions that an attack can cut off while it loses more than this."""
        for width in range(size, 1, -1):
            if self._budget.expired:
                return
            tested, losses = self._losses(width, size)
            self.usable = np.setdiff1d(self.usable, tested[losses <= loss], assume_unique=True)
            del self._most[1:]
