"""Attacks that delete the most central node, recompute, and repeat."""

import math
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NEVER_STOP, NO_NODES, Integers, Mask, Nodes, Reals, weighted_sum
from fastplace.attacks.greedy import by_degree
from fastplace.attacks.kernels.centrality import add_sources, new_brandes
from fastplace.checking.claims import INEXACT_RULE
from fastplace.errors import counted
from fastplace.failures.arena import arena_of, without_nodes
from fastplace.kernels.components import Arena, label_components, new_components
from fastplace.kernels.paths import WeightedGraph
from fastplace.network import Network
from fastplace.search.budget import Budget, OutOfTime

CENTRALITIES = ("degree", "closeness", "betweenness")
_PARTS = 8  # a fixed split keeps the order of additions, and so ties, the same on any machine
_PART_STEPS = 200_000
_LEAST_SOURCES = 24  # in a sample of one component
_SECONDS_A_STEP = {True: 1.5e-8, False: 6e-8}  # by hops or by length, until it is measured
_FRONT_LOADING = 2.0  # later steps are cheaper, as the components shrink


class CentralOrder(NamedTuple):
    """Nodes in the order of their deletion, and how far that departs from the exact rule."""

    nodes: Nodes
    remark: str = ""


def continued_by_degree(arena: Arena, order: Nodes, size: int) -> Nodes:
    """Fill an order of single nodes up to a size, or as far as nodes can be attacked."""
    left = without_nodes(arena, order, NO_NODES) if len(order) else arena
    return np.append(order, by_degree(left, size - len(order), NEVER_STOP)).astype(np.int32)


class _Scores:
    """Each node's centrality. Only the components that have lost a node are computed again."""

    def __init__(self, network: Network, arena: Arena, by: str, budget: Budget) -> None:
        self._arena = arena
        self._budget = budget
        self._is_betweenness = by == "betweenness"
        self._by_hops = network.lengths is None or (
            network.has_equal_lengths and network.lengths[0] > 0
        )
        start, neighbour, link = network.arcs
        lengths = np.ones(len(link)) if self._by_hops else network.require_lengths()[link]
        self._graph = WeightedGraph(
            start, neighbour, lengths, np.zeros(network.node_count, np.bool_)
        )
        self._shuffled = budget.generator().permutation(network.node_count).astype(np.int32)
        self._steps_by_node = np.diff(start.astype(int)) + 1
        self._found = new_components(arena)
        self._is_stale: Mask = np.ones(network.node_count, np.bool_)
        self.values = np.zeros(network.node_count)
        self.deleted = NO_NODES
        self.seconds_a_step = _SECONDS_A_STEP[self._by_hops] / (
            1 if budget.repeatable else budget.threads
        )
        self._relabel()

    def _relabel(self) -> None:
        count = label_components(self._arena, self.deleted, self._found)
        self.heaviest = float(self._found.total[:count].max(initial=0))
        self._stale = self._shuffled[self._is_stale[self._shuffled]]
        label = self._found.label[self._stale]
        self._sizes = np.bincount(label, minlength=count)
        self._steps = np.bincount(label, self._steps_by_node[self._stale], count)

    def steps_for(self, sources: int) -> float:
        """The work of an update from so many sources in each component, or from all."""
        return float(weighted_sum(self._steps, np.minimum(self._sizes, sources)))

    @property
    def all_sources(self) -> int:
        return int(self._sizes.max(initial=0))

    def _sums(self, sources: Nodes, steps: float) -> Reals:
        def part(own: Nodes) -> Reals:
            sums, memory = np.zeros(len(self.values)), new_brandes(self._graph)
            add_sources(
                self._graph,
                own,
                self._by_hops,
                self._is_betweenness,
                memory,
                sums,
                self._budget.stop,
            )
            return sums

        count = min(int(steps // _PART_STEPS) + 1, _PARTS)
        return sum(
            self._budget.map(part, (sources[i::count].copy() for i in range(count))),
            0 * self.values,
        )

    def update(self, most_sources: int) -> None:
        label: Integers = self._found.label[self._stale]
        by_label = np.argsort(label, kind="stable")
        sources, sizes = self._stale[by_label], self._sizes[label]
        is_sampled = most_sources < self.all_sources
        if is_sampled:
            first = np.cumsum(self._sizes) - self._sizes
            sources = sources[np.arange(len(label)) - first[label[by_label]] < most_sources]
        sums = self._sums(sources, self.steps_for(most_sources))[self._stale]
        if is_sampled:
            sums *= sizes / np.minimum(sizes, most_sources)
        if not self._is_betweenness:  # scaled by the share of nodes reached (Wasserman and Faust)
            sums = np.divide((sizes - 1.0) ** 2, sums, out=np.zeros(len(sums)), where=sums > 0)
        self.values[self._stale] = np.where(np.isfinite(sums), sums, 0.0)

    def delete_most_central(self, count: int) -> None:
        """Ties go to the earlier node."""
        scores = np.where(self._arena.attackable & ~self._graph.blocked, self.values, -1.0)
        if count == 1:
            nodes = np.argmax(scores >= scores.max() * (1 - 1e-9), keepdims=True)
        else:
            nodes = np.argsort(-scores, kind="stable")[:count]
        label = self._found.label
        self._graph.blocked[nodes] = True
        is_hit = np.zeros(len(label), np.bool_)
        is_hit[label[nodes]] = True
        self._is_stale = is_hit[label] & ~self._graph.blocked
        self.deleted = np.append(self.deleted, nodes).astype(np.int32)
        self._relabel()


def _by_paths(scores: _Scores, size: int, cap: float, expected: int, budget: Budget) -> str:
    """Share the time among the deletions that are expected. Return how the rule was bent to fit."""
    fewest_sources, longest_batch = math.inf, 1
    seconds_left = budget.time_limit / 2  # with iterations, by a count of steps
    while (done := len(scores.deleted)) < size and scores.heaviest > cap:
        began, left = budget.elapsed, min(max(expected - done, expected // 4, 1), size - done)
        seconds_left = seconds_left if budget.repeatable else budget.remaining
        steps = min(_FRONT_LOADING / left, 0.9) * max(seconds_left, 0) / scores.seconds_a_step
        sources, batch = scores.all_sources, 1
        if scores.steps_for(sources) > steps:
            sources = min(max(int(steps / scores.steps_for(1)), _LEAST_SOURCES), sources)
            batch = int(np.clip(scores.steps_for(sources) / (steps + 1), 1, left))
        work = scores.steps_for(sources) + 10 * len(scores.values)
        is_sampled = sources < scores.all_sources
        scores.update(sources)
        if budget.expired:
            return f"time ran out, so from removal {done + 1:,} on it goes by degree"
        scores.delete_most_central(batch)
        fewest_sources = min(fewest_sources, sources) if is_sampled else fewest_sources
        longest_batch = max(longest_batch, batch)
        seconds_left -= work * scores.seconds_a_step
        if not budget.repeatable and work > 10 * _PART_STEPS:
            scores.seconds_a_step = (budget.elapsed - began) / work
    departures = []
    if fewest_sources < math.inf:
        departures.append(f"sampled from as few as {counted(int(fewest_sources), 'source')}")
    if longest_batch > 1:
        departures.append(f"recomputed after up to {longest_batch:,} removals")
    return f"to fit the time limit, it was {' and '.join(departures)}" if departures else ""


def central_order(
    network: Network, by: str, size: int, budget: Budget, *, cap: float = -1.0, expected: int = 0
) -> CentralOrder:
    """Delete `size` nodes, or all that can be. Without lengths, paths count hops.

    Once no component weighs more than the `cap`, as is `expected` after so many, it goes by degree.
    """
    network.require_links("an attack by centrality")
    arena = arena_of(network, "nodes", NO_NODES)
    size = min(size, int(arena.attackable.sum()))
    if by == "degree":
        return CentralOrder(continued_by_degree(arena, NO_NODES, size))
    scores = _Scores(network, arena, by, budget)
    remark = _by_paths(scores, size, cap, expected or size, budget)
    nodes = continued_by_degree(arena, scores.deleted, size)
    return CentralOrder(nodes, f"{by} {INEXACT_RULE}: {remark}" if remark else "")


def centrality_attack(network: Network, by: str, size: int, budget: Budget) -> Nodes:
    """The exact rule, or else OutOfTime."""
    nodes, remark = central_order(network, by, size, budget, expected=1)
    if remark:
        raise OutOfTime
    return nodes
