"""A dismantling problem, the curve of an order, and the best order so far."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Mask, Nodes, Reals, Weights
from fastplace.dismantling.graphs import CostedGraph, mask_of
from fastplace.dismantling.kernels.returns import trace_returns
from fastplace.failures.model import FailureModel
from fastplace.failures.precision import Precision
from fastplace.kernels.pieces import new_pieces
from fastplace.kernels.sparse import Sparse, taken
from fastplace.search.budget import Budget

_ROUNDING = 1e-12  # relative: sums of weights depend on their order by less than this
_FREE = 1e-6  # the share of the usual cost that a search gives a node which costs nothing


class Curve(NamedTuple):
    """Each figure after 0, 1, ... removals."""

    largest: Weights
    pairs: Weights
    survivors: Weights

    def until(self, count: int) -> "Curve":
        return Curve(*(each[: count + 1] for each in self))


def removal_costs(failures: FailureModel) -> Reals:
    """By target. A node may state its own cost, and all else costs 1."""
    own = np.nan_to_num(failures.network.column("removal_cost"), nan=1.0)
    others = len(failures.arena.weight) + failures.group_count - len(own)
    return np.append(own, np.ones(others))


class Dismantling:
    """An order is an array of targets. The value of an area is in units of weight."""

    def __init__(self, failures: FailureModel, largest: float, goal: str) -> None:
        """The goal is "count", "cost" or "area"."""
        self.failures = failures
        self.goal = goal
        self.cap = largest * (1 + _ROUNDING)
        self.size = len(failures.arena.weight)
        self.price = removal_costs(failures)
        if goal != "cost":
            self.price = np.ones(len(self.price))
        summed = failures.arena.weight if goal == "area" else self.price
        self.precision = Precision.of(summed, pairs=False)

    @cached_property
    def takes(self) -> Sparse:
        """By target: the arena nodes that go with it."""
        arena, singles = self.failures.arena, np.arange(self.size)
        start = np.append(singles, self.size + arena.group_start)
        return Sparse(start, np.append(singles, arena.group_members), np.zeros(0))

    @cached_property
    def own_price(self) -> Reals:
        """By arena node: its price as a target, or infinity if only a group can take it."""
        is_target = mask_of(self.failures.targets, len(self.price))
        return np.where(is_target, self.price, np.inf)[: self.size]

    def least_shares(self, shares: Reals) -> Reals:
        """By arena node: the least of its own price and of the shares of its groups."""
        arena, least = self.failures.arena, self.own_price.copy()
        np.minimum.at(least, arena.group_members, shares.repeat(np.diff(arena.group_start)))
        return least

    def priced(self, shares: Reals) -> CostedGraph:
        """The arena, in which each group offers its members for its share."""
        cost = self.least_shares(shares).clip(_FREE * self.price.mean() or _FREE)
        return CostedGraph(self.failures.arena, cost, self.failures.network.node_count)

    @cached_property
    def group_sizes(self) -> Integers:
        return np.diff(self.failures.arena.group_start).clip(1)

    @cached_property
    def graph(self) -> CostedGraph:
        return self.priced(self.price[self.size :] / self.group_sizes)

    def taken_by(self, targets: Nodes) -> Mask:
        return mask_of(taken(self.takes, targets).neighbour, self.size)

    def steps_of(self, order: Nodes) -> Integers:
        """By arena node: the position of the first target that takes it, or len(order)."""
        lists, steps = taken(self.takes, order), np.full(self.size, len(order))
        np.minimum.at(steps, lists.neighbour, np.arange(len(order)).repeat(np.diff(lists.start)))
        return steps

    def curve(self, order: Nodes, controllers: Nodes = NO_NODES) -> Curve:
        """Put the nodes back in reverse order. O(links)."""
        if self.failures.group_count:
            steps = self.steps_of(order)
            gone = np.argsort(steps, kind="stable")
            counts = np.searchsorted(steps[gone], np.arange(len(order) + 1))
        else:
            gone = np.append(order, np.flatnonzero(~mask_of(order, self.size)))
            counts = np.arange(len(order) + 1)
        arena = self.failures.arena._replace(quorum=self.failures.needed(len(controllers)))
        figures, hosted = np.zeros((self.size + 1, 3)), mask_of(controllers, self.size)
        returning = gone[::-1].astype(np.int32)
        trace_returns(arena, new_pieces(arena.weight), returning, hosted.astype(np.int32), figures)
        return Curve(*figures[self.size - counts].T)

    def needed(self, curve: Curve) -> int:
        """The removals after which a curve is within the cap."""
        return int(np.count_nonzero(curve.largest > self.cap))

    def value(self, order: Nodes, curve: Curve) -> float:
        return float(curve.largest[1:].sum() if self.goal == "area" else self.price[order].sum())

    def scored(self, order: Nodes) -> "ScoredOrder":
        """An order that reaches the cap, up to the removal that does."""
        curve = self.curve(order)
        count = self.needed(curve)
        return ScoredOrder(order[:count], self.value(order[:count], curve.until(count)))


class ScoredOrder(NamedTuple):
    """An order that ends as it reaches the cap."""

    order: Nodes
    value: float


class Incumbent:
    """The best order so far, and a value that none beats."""

    def __init__(self, problem: Dismantling, first: Nodes) -> None:
        self.problem = problem
        self.order, self.value = problem.scored(first)
        self.bound = 0.0

    @property
    def to_beat(self) -> float:
        """A value is better if it is below this."""
        return self.value - self.problem.precision.margin(self.value)

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.to_beat

    def offer(self, order: Nodes, budget: Budget) -> None:
        self.adopt(self.problem.scored(order), budget)

    def adopt(self, scored: ScoredOrder, budget: Budget) -> None:
        if scored.value <= self.value:
            self.order, self.value = scored
        budget.report(self.value, self.bound)

    def raise_bound(self, bound: float, budget: Budget) -> None:
        self.bound = min(max(self.bound, self.problem.precision.round_up(bound)), self.value)
        budget.report(self.value, self.bound)
