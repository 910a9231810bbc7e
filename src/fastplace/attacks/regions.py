"""The worst attack on one placement, put together from the regions that it can lose."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fastplace.arrays import Integers, Nodes, Weights
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.kernels.disjoint import keep_disjoint
from fastplace.attacks.kernels.regions import (
    SPARED,
    Regions,
    RegionTree,
    choose_attack,
    mark_important,
    new_region_tree,
)
from fastplace.attacks.sieve import Sieve
from fastplace.failures.model import FailureModel
from fastplace.failures.precision import EPSILON
from fastplace.kernels.sparse import Sparse
from fastplace.search.budget import UNLIMITED, Budget

_SERIAL_QUOTA = 300_000
_HUB_DEGREE = 8  # for each node of the attack
_VARIED, _VARIED_QUOTA = 16, 20_000  # attacks of each kind, and the steps for one
_PROMISING = 3000  # regions, by weight for each separator node, from which varied attacks are made


@dataclass
class RegionSet:
    """The regions of one placement, and the attacks that can be put together from them."""

    failures: FailureModel
    controllers: Nodes
    regions: Regions
    stranded: Nodes
    unseen: Nodes  # the sources that were not searched

    def __post_init__(self) -> None:
        self.count = len(self.regions.weight)
        self._arena = self.failures.arena  # its weights are what attacking each node loses
        self._intact = self.failures.total - self.failures.arena.weight[self.stranded].sum()
        self._noise = 64 * EPSILON * self.failures.total  # from dividing weights into shares

    def _tree(self, size: int, loss: float) -> RegionTree:
        tree = new_region_tree(self.failures.arena, self.regions, size)
        tree.state[self.stranded], tree.outcome[0] = SPARED, loss
        return tree

    def _choose(
        self, usable: Integers, tree: RegionTree, lane: tuple[int, int], quota: int, budget: Budget
    ) -> bool:
        arena, margin = self._arena, self._least_gain
        return choose_attack(arena, self.regions, usable, tree, lane, margin, quota, budget.stop)

    @property
    def _least_gain(self) -> float:
        """A branch whose bound promises no more than this holds no better attack."""
        precision = self.failures.precision
        gain = 0.999 * precision.step - self._noise
        return gain if precision.error == 0 else max(gain, self._noise / 16)

    def _important(self, budget: Budget) -> Integers:
        important = np.ones(len(self.regions.weight), np.bool_)
        size = len(self.failures.arena.weight)
        count = budget.threads if len(important) > 5000 else 1
        tasks = [((i, count), np.full(size, -1, np.int32), budget.stop) for i in range(count)]
        budget.map(lambda task: mark_important(self.regions, important, *task), tasks)
        return np.flatnonzero(important).astype(np.int32)

    @property
    def is_complete(self) -> bool:
        return len(self.unseen) == 0

    def _safe_weight(self, size: int) -> float:
        """A node that was searched and is in no region can only be lost to a direct hit."""
        weight = self.failures.arena.weight.copy()
        weight[self.unseen] = weight[self.stranded] = 0
        weight[np.diff(self.regions.holder_start) > 0] = 0
        targets = self.failures.targets
        weight[targets[np.argsort(weight[targets])[-size:]]] = 0
        return float(weight.sum())

    def worst(
        self,
        problem: Interdiction,
        known: ScoredAttack,
        budget: Budget,
        quota: int = UNLIMITED,
        enough: float = -np.inf,
    ) -> ScoredAttack:
        """Improve on a known attack, at length only while it leaves more than `enough`.

        The bound holds even if either stage was cut short.
        """
        if not problem.counts_attacked:
            self.ignore_attacked()
        usable, lanes = self._important(budget), 1
        exact = self.regions.separator.shape[1] >= problem.size
        for allowance in (min(quota, _SERIAL_QUOTA + 2 * problem.size * len(usable)), quota):
            trees = [self._tree(problem.size, self._intact - known.value) for _ in range(lanes)]
            tasks = [(usable, each, (i, lanes), allowance, budget) for i, each in enumerate(trees)]
            finished = budget.map(lambda task: self._choose(*task), tasks)
            for tree in trees:
                known = known.merged(problem.score(tree.best[tree.best >= 0]))
            if exact and self.is_complete:
                losses = [c.outcome[1] for c, done in zip(trees, finished, strict=True) if not done]
                bound = min([known.value, *(self._intact - each - self._noise for each in losses)])
                precision = self.failures.precision
                bound = precision.round_up(float(bound) - 2 * precision.doubt(bound))
                known = known.merged(known._replace(bound=bound))
            if all(finished) or budget.expired or known.value <= enough:
                break
            if lanes == 1 and exact and self._has_hubs(problem.size):
                known, usable = self._sift(problem, known, usable, budget)
            lanes = budget.lanes
        if exact and known.bound < known.value:
            return known.merged(known._replace(bound=self._safe_weight(problem.size)))
        return known

    def _has_hubs(self, size: int) -> bool:
        arena = self.failures.arena
        return np.diff(arena.start)[arena.attackable].max(initial=0) > _HUB_DEGREE * size

    def _sift(
        self, problem: Interdiction, known: ScoredAttack, usable: Integers, budget: Budget
    ) -> tuple[ScoredAttack, Integers]:
        sieve = Sieve(self._arena, self.regions, usable, budget)
        known = known.merged(problem.score(sieve.worst_separator(problem.size)))
        sieve.keep_above(self._intact - known.value + self._least_gain, problem.size)
        return known, sieve.usable

    @property
    def members(self) -> Sparse:
        """The nodes of each region."""
        return Sparse(self.regions.member_start, self.regions.members, np.zeros(0))

    def members_of(self, region: int) -> Nodes:
        start = self.regions.member_start
        return self.regions.members[start[region] : start[region + 1]]

    @property
    def widths(self) -> Integers:
        """The size of each region's separator."""
        return (self.regions.separator >= 0).sum(axis=1)

    def disjoint(self, order: Integers) -> Integers:
        """Of some regions, each that shares no node with one before it."""
        order = order.astype(np.int64)
        is_used = np.zeros(len(self.failures.arena.weight), np.bool_)
        return order[: keep_disjoint(self.members, order, is_used)]

    def ignore_attacked(self) -> None:
        """From now on, an attack loses only what it cuts off, and not the nodes that it takes."""
        self._arena = self._arena._replace(weight=np.zeros_like(self._arena.weight))

    @cached_property
    def single_losses(self) -> Weights:
        """What is lost by attacking each region's separator alone."""
        separator, weight = self.regions.separator, self._arena.weight
        return self.regions.weight + np.where(separator >= 0, weight[separator], 0).sum(axis=1)

    def varied_attacks(
        self, size: int, threshold: float, generator: np.random.Generator, budget: Budget
    ) -> Iterator[Nodes]:
        """Yield varied attacks that leave no more than the threshold.

        Small regions make the strongest cuts, so they come first. After each attack a controller
        is put into what it cut off, as the defender would, and the regions around it are dropped.
        """
        if threshold < 0:
            return
        regions, step = self.regions, self.failures.precision.step
        threshold = -self.failures.precision.round_up(-threshold)
        needed = self._intact - threshold
        usable = np.ones(len(regions.weight), np.bool_)

        def add_controller(nodes: Nodes) -> None:
            node = nodes[generator.integers(len(nodes))]
            usable[regions.holders[regions.holder_start[node] : regions.holder_start[node + 1]]] = 0

        heavy = np.flatnonzero(self.single_losses >= needed)
        heavy = heavy[np.argsort(np.diff(regions.member_start)[heavy], kind="stable")]
        for _ in range(_VARIED):
            if len(heavy := heavy[usable[heavy]]) == 0:
                break
            yield regions.separator[heavy[0]][regions.separator[heavy[0]] >= 0]
            first, end = regions.member_start[heavy[0] : heavy[0] + 2]
            add_controller(regions.members[first:end])
        tree, sizes = self._tree(size, 0.0), (regions.separator >= 0).sum(axis=1)
        by_yield = np.argsort(-regions.weight / sizes.clip(1)).astype(np.int32)
        for _ in range(_VARIED):
            tree.outcome[0] = needed - max(step, self._noise)
            listed = by_yield[usable[by_yield]][:_PROMISING]
            self._choose(listed, tree, (0, 1), _VARIED_QUOTA + 4 * len(listed), budget)
            attack = tree.best[tree.best >= 0]
            if len(attack) == 0:
                return
            yield attack
            if len(lost := self.failures.cut_off(self.controllers, attack)) == 0:
                return
            add_controller(lost)
