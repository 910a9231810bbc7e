"""The textbook greedy placements, with which every search for a delay opens."""

from dataclasses import dataclass, replace

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals, Weights, weighted_sum
from fastplace.delays.kernels.greedy import Offer, Selection, add_greedily
from fastplace.delays.matrix import SLACK
from fastplace.kernels.basics import new_heap
from fastplace.routing.balls import Balls
from fastplace.search.budget import Budget
from fastplace.search.space import Space

_SHARE = 0.03  # of the time limit, for the first look at each site
_LEAST_WORK = 2e6  # steps; on a small network every site is then on offer from the start
_LANES = 2


@dataclass(frozen=True)
class Purse:
    """What each site costs, the most that all may cost, and the fewest that there must be."""

    price: Reals
    money: float
    least: int

    def reserve(self, choices: Nodes, most: int) -> Reals:
        """By the number of sites so far: the least that those cost which must still follow."""
        cheapest = np.append(0, np.sort(self.price[choices])[: self.least].cumsum())
        return cheapest[np.clip(self.least - np.arange(most + 2), 0, len(cheapest) - 1)]


def promising_first(
    balls: Balls, sites: Nodes, weight: Weights, divisor: Reals, generator: np.random.Generator
) -> Nodes:
    """Order sites by turns from the best linked, the heaviest and a random order."""
    shuffled = generator.permutation(sites)
    merits = [balls.degree / divisor, weight / divisor]
    orders = [
        shuffled[np.argsort(-merit[shuffled], kind="stable")]
        for merit in merits
        if len(sites) and np.ptp(merit[sites]) > 0
    ]
    by_turns = np.column_stack([*orders, shuffled]).ravel()
    first = np.empty(balls.size, np.int64)
    first[by_turns[::-1]] = np.arange(len(by_turns))[::-1]
    return by_turns[first[by_turns] == np.arange(len(by_turns))].astype(np.int32)


@dataclass
class GreedySiting:
    """Adds the best site again and again. The seed and the time limit settle the answer."""

    balls: Balls
    candidate: Mask
    weight: Weights
    budget: Budget
    share: float = _SHARE

    def _run(
        self, opened: Nodes, most: int, radius: float, divisor: Reals, purse: Purse, lane: int
    ) -> tuple[Nodes, Distances]:
        balls, budget = self.balls, self.budget
        vacant = self.candidate.copy()
        vacant[opened] = False
        choices = np.flatnonzero(vacant)
        generator = np.random.default_rng([budget.seed, lane])
        steps = max(budget.steps(self.share), _LEAST_WORK)
        offer = Offer(
            sites=promising_first(balls, choices, self.weight, divisor, generator),
            weight=self.weight,
            radius=radius,
            divisor=divisor,
            price=purse.price,
            money=purse.money - float(purse.price[opened].sum()),
            reserve=purse.reserve(choices, most),
            work=steps / balls.steps_a_node / np.log(most / (len(opened) + 1) + 2),
        )
        cap = np.full(balls.size, radius or balls.far)
        if len(opened):
            np.minimum(cap, balls.cells(opened).delay, out=cap)
        chosen = np.pad(opened.astype(np.int32), (0, most - len(opened)))
        state = Selection(cap, chosen, new_heap(len(choices)), np.empty(balls.size, np.int64))
        count = add_greedily(balls.geometry, offer, state, len(opened), balls.ball, budget.stop)
        return chosen[:count], cap

    def _lanes(self) -> range:
        """Lanes differ only in the order of their offers, so small networks need just one."""
        is_small = self.balls.size**2 * self.balls.steps_a_node <= _LEAST_WORK / 8
        return range(1 if is_small else _LANES)

    def medians(
        self, opened: Nodes, count: int, purse: Purse | None = None, radius: float | None = None
    ) -> Nodes:
        """Add the site that saves the most weighted delay, until there are `count`.

        With a radius, it is the site that brings the most weight within it.
        Under a purse, one lane goes by the saving for the price, and there may be fewer sites.
        Any that the clock leaves to choose, or that save nothing, are the best linked.
        """
        ones = np.ones(self.balls.size)
        free = Purse(0 * ones, 0.0, count)
        reach = 0.0 if radius is None else float(np.nextafter(radius, np.inf))

        def build(lane: int) -> tuple[float, Nodes]:
            divisor = _as_divisor(purse.price) if purse and lane else ones
            chosen, cap = self._run(opened, count, reach, divisor, purse or free, lane)
            left = (cap == reach).astype(float) if reach else cap
            return float(weighted_sum(self.weight, left)), chosen

        lanes = range(_LANES) if purse else self._lanes()
        _, chosen = min(self.budget.map(build, lanes), key=lambda each: each[0])
        if purse:
            return filled(chosen, self.candidate, -purse.price, purse.least)
        return filled(chosen, self.candidate, self.balls.degree, count)

    def by_value(self, opened: Nodes, count: int, price: Reals) -> Nodes:
        """Add the site that saves the most weighted delay for its price, up to `count` sites."""
        free = Purse(np.zeros(self.balls.size), 0.0, 0)
        return self._run(opened, count, 0.0, _as_divisor(price), free, 0)[0]

    def cover(self, opened: Nodes, radius: float, price: Reals) -> Nodes:
        """Add the site that brings the most nodes within a radius for its price, until all are.

        The answer falls short if the clock stops it, or if some node has no site near enough.
        """
        most, cap = int(self.candidate.sum()), float(np.nextafter(radius * SLACK, np.inf))
        free = Purse(np.zeros(self.balls.size), 0.0, 0)
        counting = replace(self, weight=(self.weight > 0).astype(float))

        def build(lane: int) -> tuple[int, float, Nodes]:
            chosen, caps = counting._run(opened, most, cap, _as_divisor(price), free, lane)
            uncovered = np.count_nonzero((caps == cap) & (self.weight > 0))
            return int(uncovered), float(price[chosen].sum()), chosen

        return min(self.budget.map(build, self._lanes()), key=lambda each: each[:2])[2]


def _as_divisor(price: Reals) -> Reals:
    """A site that costs nothing counts as very cheap."""
    return np.maximum(price, 1e-9 * price.max(initial=0) or 1.0)


def filled(chosen: Nodes, candidate: Mask, merit: Reals, count: int) -> Nodes:
    """Fill a placement up to a size with the sites of most merit."""
    if len(chosen) >= count:
        return chosen
    vacant = candidate.copy()
    vacant[chosen] = False
    sites = np.flatnonzero(vacant)
    best = sites[np.argsort(-merit[sites], kind="stable")[: count - len(chosen)]]
    return np.concatenate([chosen, best], dtype=np.int32)


def greedy_on_matrix(
    matrix: Distances, space: Space, opened: Nodes, weight: Weights, goal: str, budget: Budget
) -> Nodes:
    """The greedy for "avg-sc", "max-sc" or "avg-cc", where a matrix is at hand.

    For the average to controller, it adds the site that saves most. For the worst, it adds the site
    nearest to the farthest node. For the average between them, it adds the site nearest to all.
    """
    chosen, vacant = opened.tolist(), space.candidate.copy()
    vacant[opened] = False
    nearest = matrix[opened].min(axis=0, initial=matrix.max())
    totals = weighted_sum(weight, np.minimum(matrix, nearest[:, None]) if chosen else matrix)
    while len(chosen) < space.size and not (chosen and budget.expired):
        if not chosen:
            scores = matrix[:, weight > 0].max(axis=1, initial=0) if goal == "max-sc" else totals
        elif goal == "avg-cc":
            scores = matrix[chosen].sum(axis=0)
        else:
            scores = matrix[np.argmax(nearest * (weight > 0))] if goal == "max-sc" else totals
        chosen.append(site := int(np.argmin(np.where(vacant, scores, np.inf))))
        vacant[site] = False
        moved = np.flatnonzero(matrix[site] < nearest)
        if goal == "avg-sc":  # up to a constant, only the nodes that it takes over change totals
            rows = matrix[moved]  # a copy
            np.clip(rows, matrix[site, moved, None], nearest[moved, None], out=rows)
            totals -= weighted_sum(weight[moved], rows)
        nearest[moved] = matrix[site, moved]
    return filled(np.array(chosen, np.int32), space.candidate, -totals, space.size)


def after_fixed(space: Space, wanted: Nodes) -> Nodes:
    """The fixed nodes, and as many of the wanted candidates as fit."""
    nodes = dict.fromkeys([*space.fixed.tolist(), *wanted[space.candidate[wanted]].tolist()])
    return np.array(list(nodes)[: space.size], np.int32)
