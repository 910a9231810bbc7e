"""The least total delay, proven by branch and bound on Lagrangian bounds."""

import heapq
import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Nodes, Reals
from fastplace.delays.kernels.lagrangian import (
    CLOSED,
    FREE,
    OPEN,
    SiteLists,
    bound_branch,
    new_ascent,
)
from fastplace.delays.matrix import SLACK, Delays
from fastplace.kernels.basics import unpack
from fastplace.search.budget import Budget
from fastplace.search.space import Space

_MAX_ENTRIES = 12_000_000  # in the lists of nearest sites
_MAX_OPEN_ENTRIES = 30_000_000  # in the prices of the open branches
_ROOT_STEP, _STEP = 1e-3, 0.2


def _site_lists(delays: Delays, space: Space) -> SiteLists:
    sites, size = np.union1d(space.fixed, space.choices).astype(np.int32), len(delays.matrix)
    width = min(len(sites), max(12 * len(sites) // space.size, 64), _MAX_ENTRIES // size)
    site, distance = np.empty((size, width), np.int32), np.empty((size, width))
    for first in range(0, size, 256):
        rows = delays.matrix[first : first + 256, sites]
        order = np.argsort(rows, axis=1)[:, :width]
        site[first : first + 256] = sites[order]
        distance[first : first + 256] = np.take_along_axis(rows, order, 1)
    cap = np.full(size, np.inf) if width == len(sites) else distance[:, -1].copy()
    cap[distance[:, -1] > delays.max_sc * SLACK] = np.inf
    distance[distance > delays.max_sc * SLACK] = np.inf
    return SiteLists(np.arange(size + 1) * width, site.ravel(), distance.ravel(), cap)


@dataclass
class MedianTree:
    """Branches are taken by rising bound, so the least open one bounds all."""

    lists: SiteLists
    space: Space
    costs: Callable[[Nodes], Reals]  # by node, under a placement
    best: Nodes
    whole: bool = False  # whether the costs are known to be whole numbers

    def __post_init__(self) -> None:
        lists, space, costs, start = self.lists, self.space, self.costs, self.best
        self._memory = threading.local()
        self._order = itertools.count()
        self._rounds = 0
        self.total = self._total(start)
        self.promise = np.zeros(len(lists.cap))  # by site: what it earns at the root's prices
        state = np.full(len(lists.cap), CLOSED, np.int8)
        state[space.choices] = FREE
        state[space.fixed] = OPEN
        self._waiting = [(0.0, next(self._order), state, np.minimum(costs(start), lists.cap))]

    @classmethod
    def on_matrix(cls, delays: Delays, space: Space, start: Nodes) -> "MedianTree":
        lengths = delays.network.require_lengths()
        whole = len(lengths) > 0 and bool((lengths % 1 == 0).all())
        lists = _site_lists(delays, space)
        return cls(lists, space, lambda each: delays.matrix[each].min(axis=0), start, whole=whole)

    def _total(self, placement: Nodes) -> float:
        return float(self.costs(placement).sum())

    @property
    def _enough(self) -> float:
        """A branch with this bound holds nothing better."""
        return self.total - max(self.whole * (1 - 1e-9 * self.total - 1e-6), 1e-9 * self.total)

    def _bound(self, state: Integers, prices: Reals, budget: Budget) -> tuple[float, Nodes, int]:
        """Return the bound, the sites that give it, and the free site to branch on; -1 if none."""
        if not hasattr(self._memory, "ascent"):
            self._memory.ascent = new_ascent(self.lists, self.space.size)
        ascent = self._memory.ascent
        goal = self.total, self._enough, _STEP if self._rounds else _ROOT_STEP
        if len(self.space.compatible):
            compatible = self.space.compatible[state == OPEN]
            friendly = np.bitwise_and.reduce(compatible, initial=~np.uint64(0))
            if ((clashing := ~unpack(friendly, len(state))) & (state == OPEN)).any():
                return np.inf, NO_NODES, -1
            state[clashing] = CLOSED
        bound = bound_branch(self.lists, state, self.space.size, prices, goal, ascent, budget.stop)
        if self._rounds == 0:
            self.promise = ascent.earnings.copy()
        doubt = np.where(state == FREE, ascent.share * (1.2 - ascent.share), -1.0)
        chosen = np.flatnonzero(ascent.chosen).astype(np.int32)
        return bound, chosen, int(doubt.argmax()) if doubt.max() >= 0 else -1

    def offer(self, placement: Nodes) -> None:
        if len(placement) == self.space.size and (total := self._total(placement)) < self.total:
            fixed = self.space.fixed
            placement = np.concatenate([fixed, np.setdiff1d(placement, fixed)])
            if self.space.holds(placement):
                self.best, self.total = placement, total

    def search(self, budget: Budget, improve: Callable[[Nodes], Nodes] | None = None) -> float:
        """Return a bound on the total, infinite once `best` is proven. It can be called again."""
        waiting, order, size = self._waiting, self._order, len(self.lists.cap)
        for _ in budget.rounds():
            is_full = len(waiting) * size > _MAX_OPEN_ENTRIES
            if not waiting or waiting[0][0] >= self._enough or is_full:
                break
            taken = [heapq.heappop(waiting) for _ in range(min(len(waiting), 4 * budget.lanes))]
            found = budget.map(lambda each: self._bound(each[2], each[3], budget), taken)
            for (before, _, state, prices), (bound, chosen, site) in zip(taken, found, strict=True):
                self.offer(chosen)
                for choice in (OPEN, CLOSED) if bound < self._enough and site >= 0 else ():
                    child = state.copy()
                    child[site] = choice
                    heapq.heappush(waiting, (max(bound, before), next(order), child, prices.copy()))
            self._rounds += 1
            if improve and self._rounds.bit_count() == 1 and waiting and len(found[0][1]):
                self.offer(improve(found[0][1]))
            least = min(waiting[0][0], self.total) if waiting else self.total
            budget.report(self.total, least)
        if not waiting or waiting[0][0] >= self._enough:
            return np.inf
        return float(np.ceil(waiting[0][0] - 1e-6) if self.whole else waiting[0][0])
