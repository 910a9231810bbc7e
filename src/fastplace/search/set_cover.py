"""The cheapest set under covering rows that are too many to list, and so are made as needed."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Mask, Nodes, Reals
from fastplace.kernels.basics import unpack, word_count
from fastplace.kernels.set_cover import BEST_SIZE, SIZE, SetCover, find_cover, new_cover, relax_rows
from fastplace.kernels.sparse import (
    Sparse,
    as_lists,
    filtered,
    row_sums,
    stacked,
    taken,
    transposed,
)
from fastplace.search.budget import Budget, stream
from fastplace.search.lanes import side_by_side
from fastplace.search.space import Space
from fastplace.search.subgradient import ascend

MAX_ENTRIES = 24_000_000
_WORK, _WORK_AN_ENTRY = 4_000_000, 300  # of a round: usually, and at most for a small problem
_LONGEST_ROUND = 32  # times the usual work


class Rows(NamedTuple):
    """Each row demands so many chosen nodes among its own."""

    nodes: Sparse
    demand: Integers
    are_necessary: bool = True  # if not, a set may do without them, so they prove no bound

    @classmethod
    def of(cls, rows: Sequence[Nodes], demand: Integers | int = 1) -> "Rows":
        return cls(as_lists(rows), np.full(len(rows), demand, np.int32))

    @classmethod
    def in_space(cls, space: Space) -> "Rows":
        """The rows of a space that hold for any size, unless they are too dense to list."""
        rows, demand = space.rows[~space.grows], space.demand[~space.grows]
        if np.bitwise_count(rows).sum() > MAX_ENTRIES // 4:
            return NO_ROWS
        return cls.of([np.flatnonzero(unpack(row, len(space.candidate))) for row in rows], demand)

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        parts = [NO_ROWS, *(each for each in parts if len(each.demand))]
        demand = np.concatenate([each.demand for each in parts], dtype=np.int32)
        are_necessary = all(each.are_necessary for each in parts)
        return cls(stacked([each.nodes for each in parts]), demand, are_necessary)

    def at(self, rows: Integers) -> "Rows":
        return Rows(taken(self.nodes, rows), self.demand[rows], self.are_necessary)

    def broken_by(self, chosen: Nodes, size: int) -> "Rows":
        """`size` is the number of nodes that there are."""
        held = row_sums(self.nodes, np.bincount(chosen, minlength=size).astype(np.int32))
        return self.at(np.flatnonzero(held < self.demand))

    def bits(self, size: int) -> Bits:
        bits = np.zeros((len(self.demand), word_count(size)), np.uint64)
        row, node = np.arange(len(bits)).repeat(np.diff(self.nodes.start)), self.nodes.neighbour
        np.bitwise_or.at(bits, (row, node >> 6), np.uint64(1) << (node & 63).astype(np.uint64))
        return bits


NO_ROWS = Rows.of([])
Breaches = Callable[[Nodes, Budget], Rows | None]  # some rows that a set breaks; None if it will do


class Lane(NamedTuple):
    """Where one search stands."""

    chosen: Nodes
    weight: Integers  # by row


class CoverSearch:
    """Covers the rows that it knows, asks which others the cover breaks, and goes on with those.

    `bound` is on the cost of every set that will do. It is infinite if there is none.
    """

    def __init__(self, space: Space, price: Reals, rows: Rows, breaches: Breaches) -> None:
        self._space = space
        self._price = price
        self._breaches = breaches
        self._is_whole = bool((price % 1 == 0).all())
        self._is_fixed: Mask = np.bincount(space.fixed, minlength=len(price)) > 0
        self._multipliers = np.zeros(0)
        self._lanes: list[Lane] = []
        self._indexed: SetCover | None = None
        self.rows = NO_ROWS
        self.bound = 0.0
        self._learn(rows)

    def _learn(self, rows: Rows) -> bool:
        """Return whether any of the rows can be met, and so was kept."""
        nodes = filtered(rows.nodes, self._space.candidate[rows.nodes.neighbour])
        lengths = np.diff(nodes.start)
        if rows.are_necessary and (lengths < rows.demand).any():
            self.bound = np.inf
        rows = Rows(nodes, rows.demand, rows.are_necessary)
        rows = rows.at(np.flatnonzero((rows.demand > 0) & (lengths >= rows.demand)))
        self.rows, self._indexed = Rows.joined([self.rows, rows]), None
        for index, (chosen, weight) in enumerate(self._lanes):
            usual = int(np.median(weight)) if len(weight) else 1
            self._lanes[index] = Lane(chosen, np.append(weight, np.full(len(rows.demand), usual)))
        return len(rows.demand) > 0

    @property
    def _problem(self) -> SetCover:
        if self._indexed is None:
            price, space = self._price, self._space
            self._indexed = SetCover(
                by_row=self.rows.nodes,
                by_site=transposed(self.rows.nodes, len(price)),
                demand=self.rows.demand,
                price=price,
                divisor=np.maximum(price, 1e-9 * price.max() or 1.0),
                fixed=len(space.fixed),
                most=space.sizes[-1],
            )
        return self._indexed

    def _walk(self, ceiling: float, enough: float, effort: int, budget: Budget) -> Nodes | None:
        """Search in each lane, and return the cheapest cover of the known rows."""
        problem = self._problem
        entries = len(problem.by_row.neighbour)
        work = effort * max(min(_WORK, _WORK_AN_ENTRY * (entries + 20)), 8 * entries)

        def walk(lane: int, generator: np.random.Generator) -> Nodes | None:
            chosen, weight = self._lanes[lane]
            cover = new_cover(problem, chosen, weight)
            limits = float(ceiling), float(enough)
            find_cover(problem, cover, *limits, work, stream(generator), budget.stop)
            size = cover.counts[BEST_SIZE]
            chosen = cover.chosen[: cover.counts[SIZE]] if size < 0 else cover.best[:size]
            self._lanes[lane] = Lane(chosen.copy(), weight)
            return None if size < 0 else chosen

        found = [each for each in side_by_side(walk, budget) if each is not None]
        return min(found, key=self.cost_of, default=None)

    def cost_of(self, chosen: Nodes) -> float:
        return float(self._price[chosen].sum())

    def _begin(self, start: Nodes, budget: Budget) -> None:
        start = start[self._space.candidate[start] & ~self._is_fixed[start]]
        chosen = np.concatenate([self._space.fixed, start], dtype=np.int32)
        count = len(self.rows.demand)
        self._lanes = [Lane(chosen, np.ones(count, np.int64)) for _ in range(budget.lanes)]

    def covers(
        self, start: Nodes, ceiling: float, enough: float, budget: Budget
    ) -> Iterator[Nodes | None]:
        """After each round, yield a set that will do and is the cheapest so far, or else None.

        None costs more than the ceiling. The search ends with one that costs `enough`.
        """
        self._begin(start, budget)
        effort = 1
        for _ in budget.rounds():
            if self.bound > ceiling or self.bound == np.inf:
                return
            cover = self._walk(ceiling, max(enough, self.bound), effort, budget)
            effort = min(2 * effort, _LONGEST_ROUND) if cover is None else max(effort // 2, 1)
            while cover is not None and (rows := self._breaches(cover, budget)) is not None:
                is_full = len(self.rows.nodes.neighbour) > MAX_ENTRIES
                if budget.expired or is_full or not self._learn(rows):
                    return
                cover = self._walk(ceiling, np.inf, 1, budget)
            yield cover
            if cover is not None:
                cost = self.cost_of(cover)
                if cost <= enough:
                    return
                ceiling = cost - (0.5 if self._is_whole else 1e-9 * cost + 1e-300)

    def _first_multipliers(self, problem: SetCover) -> Reals:
        """Each site's price is shared among its rows, and each row takes its least share."""
        shares = self._price / np.diff(problem.by_site.start).clip(1)
        return np.minimum.reduceat(shares[problem.by_row.neighbour], problem.by_row.start[:-1])

    def raise_bound(self, cost: float, budget: Budget) -> None:
        """Raise the bound by Lagrangian relaxation, at most to a cost that is known to be met."""
        if not (self.rows.are_necessary and len(self.rows.demand)) or self.bound >= cost:
            return
        problem = self._problem
        known = self._multipliers
        start = np.pad(known, (0, len(problem.demand) - len(known)))
        start = start if len(known) else self._first_multipliers(problem)
        highest = -np.inf

        def relax(multipliers: Reals) -> tuple[float, Reals]:
            nonlocal highest
            multipliers.clip(0, None, out=multipliers)
            slope = np.empty(len(multipliers))
            bound = relax_rows(problem, self._is_fixed, multipliers, slope)
            if bound > highest:
                highest, self._multipliers = bound, multipliers.copy()
            return bound, slope

        for bound in ascend(relax, start, 1.02 * cost, budget):
            safe = bound - 1e-7 * cost
            self.bound = max(self.bound, float(np.ceil(safe)) if self._is_whole else safe)
            if self.bound >= cost:
                return
