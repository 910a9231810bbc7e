"""The worst attack on one placement, proven by important separators (`nodes` measure)."""

import threading
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from fastplace.arrays import NO_NODES, Array, Integers, Nodes, Weights
from fastplace.failures.interdiction import Interdiction, ScoredAttack
from fastplace.failures.kernels.regions import (
    SPARED,
    Regions,
    RegionTree,
    choose_attack,
    index_holders,
    mark_important,
    new_region_tree,
)
from fastplace.failures.kernels.separators import (
    WORK,
    RegionBuffer,
    SourceOrder,
    find_regions,
    new_buffer,
    new_flow,
)
from fastplace.failures.model import FailureModel
from fastplace.failures.precision import EPSILON
from fastplace.search.budget import UNLIMITED, Budget

_MAX_ENTRIES = 40_000_000  # of region members and separators, which bounds the memory
_PARALLEL_NODES = 300
_SERIAL_QUOTA = 300_000
_VARIED_QUOTA = 20_000
_PROMISING = 3000  # regions, by weight for each separator node, from which varied attacks are made
MAX_SEPARATOR = 32  # far beyond what can finish; it bounds the enumeration's memory


def _joined(buffers: list[RegionBuffer], size: int, heaviest: Nodes, controllers: Nodes) -> Regions:
    def stacked(field: str, counter: int = 0) -> Array:
        return np.concatenate([getattr(each, field)[: each.counts[counter]] for each in buffers])

    def starts(counts: Integers) -> Integers:
        return np.concatenate([[0], np.cumsum(counts)], dtype=np.int64)

    members = stacked("members", 1)
    holder_start = starts(np.bincount(members, minlength=size))
    regions = Regions(
        separator=stacked("separator"),
        port=stacked("port"),
        weight=stacked("weight"),
        member_start=starts(stacked("size")),
        members=members,
        holder_start=holder_start,
        holders=np.empty_like(members),
        heaviest=heaviest,
        hosts=np.bincount(controllers, minlength=size) > 0,
    )
    index_holders(regions, holder_start.copy())
    return regions


def no_regions(failures: FailureModel) -> "RegionSet":
    """The regions of a placement on every node."""
    nodes = np.arange(size := len(failures.arena.weight), dtype=np.int32)
    regions = _joined([new_buffer(1, 1, 1)], size, failures.targets, nodes)
    return RegionSet(failures, nodes, regions, NO_NODES, NO_NODES)


class SeparatorSearch:
    """Finds the regions that small separators cut off from a placement."""

    def __init__(self, failures: FailureModel, generator: np.random.Generator) -> None:
        self.failures, self._generator = failures, generator
        arena = failures.arena
        self._degree: Array = np.diff(arena.start.astype(np.int64))
        tails = np.repeat(np.arange(len(self._degree)), self._degree)
        self._twin = np.empty(len(tails), np.int32)
        self._twin[np.lexsort((arena.neighbour, tails))] = np.lexsort((tails, arena.neighbour))
        targets = failures.targets
        self._heaviest = targets[np.argsort(-arena.weight[targets], kind="stable")]

    def find_regions(
        self, controllers: Nodes, limit: int, budget: Budget, quota: int = UNLIMITED
    ) -> "RegionSet":
        """Enumerate the regions with separators of up to `limit` nodes."""
        size = len(self._degree)
        stranded = self.failures.cut_off(controllers, NO_NODES)
        # Hubs go first, since scanning them is slow; chance spreads the others evenly.
        priority = np.maximum(self._degree, 2) + self._generator.random(size)
        priority[self.failures.network.node_count :] -= 2
        priority[controllers] = priority[stranded] = -1
        sources = np.argsort(-priority)[: size - len(controllers) - len(stranded)].astype(np.int32)
        rank = np.full(size, -1, np.int32)
        rank[sources] = np.arange(len(sources))
        # The i-th source costs about n / i, so chunks that grow geometrically cost alike.
        growth = np.geomspace(1, size, 16 if size > _PARALLEL_NODES else 0).astype(int)
        chunks = np.split(sources, np.unique(growth))
        finder = _RegionFinder(self.failures, SourceOrder(rank, self._twin), limit, budget)
        share = quota if len(chunks) == 1 else quota // 4
        results = budget.map(lambda chunk: finder.run(chunk, share), chunks)
        finished = 0
        for chunk, (_, done) in zip(chunks, results, strict=True):
            finished += done
            if done < len(chunk):
                break
        buffers = [buffer for each, _ in results for buffer in each]
        regions = _joined(buffers, size, self._heaviest, controllers)
        return RegionSet(self.failures, controllers, regions, stranded, sources[finished:])


class _RegionFinder:
    """Runs the enumeration kernel on several threads, and enlarges its buffers."""

    def __init__(
        self, failures: FailureModel, order: SourceOrder, limit: int, budget: Budget
    ) -> None:
        self._arena, self._order, self._limit, self._budget = failures.arena, order, limit, budget
        self._flows: dict[int, Any] = {}
        self._entries: list[int] = []

    def run(self, sources: Nodes, quota: int) -> tuple[list[RegionBuffer], int]:
        thread = threading.get_ident()
        if thread not in self._flows:
            self._flows[thread] = new_flow(self._arena, self._limit)
        flow, stop = self._flows[thread], self._budget.stop
        flow.counts[WORK], done, buffers, room = 0, 0, [], 2**20
        while True:
            buffer = new_buffer(self._limit, room // (4 * self._limit), room)
            done += find_regions(
                self._arena, self._order, sources[done:], flow, buffer, quota, stop
            )
            buffers.append(buffer)
            self._entries.append(buffer.counts[1] + 3 * self._limit * buffer.counts[0])
            room *= 2
            full = sum(self._entries) + room > _MAX_ENTRIES
            if done == len(sources) or stop[0] or flow.counts[WORK] > quota or full:
                return buffers, done


class RegionSet:
    """The regions of one placement, and the attacks that can be put together from them."""

    def __init__(
        self,
        failures: FailureModel,
        controllers: Nodes,
        regions: Regions,
        stranded: Nodes,
        unseen: Nodes,
    ) -> None:
        self._failures, self._controllers, self._regions = failures, controllers, regions
        self._stranded, self._unseen, self.count = stranded, unseen, len(regions.weight)
        self._intact = failures.total - failures.arena.weight[stranded].sum()
        self._noise = 64 * EPSILON * failures.total  # from dividing weights into shares

    def _tree(self, size: int, loss: float) -> RegionTree:
        tree = new_region_tree(self._failures.arena, self._regions, size)
        tree.state[self._stranded], tree.outcome[0] = SPARED, loss
        return tree

    def _choose(
        self, usable: Integers, tree: RegionTree, lane: tuple[int, int], quota: int, budget: Budget
    ) -> bool:
        arena, margin = self._failures.arena, self._least_gain
        return choose_attack(arena, self._regions, usable, tree, lane, margin, quota, budget.stop)

    @property
    def _least_gain(self) -> float:
        """A branch whose bound promises no more than this holds no better attack."""
        precision = self._failures.precision
        gain = 0.999 * precision.step - self._noise
        return gain if precision.error == 0 else max(gain, self._noise / 16)

    def _important(self, budget: Budget) -> Integers:
        important = np.ones(len(self._regions.weight), np.bool_)
        size, count = (
            len(self._failures.arena.weight),
            budget.threads if len(important) > 5000 else 1,
        )
        tasks = [((i, count), np.full(size, -1, np.int32), budget.stop) for i in range(count)]
        budget.map(lambda task: mark_important(self._regions, important, *task), tasks)
        return np.flatnonzero(important).astype(np.int32)

    @property
    def is_complete(self) -> bool:
        return len(self._unseen) == 0

    def _safe_weight(self, size: int) -> float:
        """A node that was searched and is in no region can only be lost to a direct hit."""
        weight = self._failures.arena.weight.copy()
        weight[self._unseen] = weight[self._stranded] = 0
        weight[np.diff(self._regions.holder_start) > 0] = 0
        targets = self._failures.targets
        weight[targets[np.argsort(weight[targets])[-size:]]] = 0
        return float(weight.sum())

    def worst(
        self, problem: Interdiction, known: ScoredAttack, budget: Budget, quota: int = UNLIMITED
    ) -> ScoredAttack:
        """Improve on a known attack. The bound holds even if either stage was cut short."""
        usable, lanes = self._important(budget), 1
        exact = self._regions.separator.shape[1] >= problem.size
        if exact:
            known = known.merged(known._replace(bound=self._safe_weight(problem.size)))
        for allowance in (min(quota, _SERIAL_QUOTA + 2 * problem.size * len(usable)), quota):
            trees = [self._tree(problem.size, self._intact - known.value) for _ in range(lanes)]
            tasks = [(usable, each, (i, lanes), allowance, budget) for i, each in enumerate(trees)]
            finished = budget.map(lambda task: self._choose(*task), tasks)
            for tree in trees:
                known = known.merged(problem.score(tree.best[tree.best >= 0]))
            if exact and self.is_complete:
                losses = [c.outcome[1] for c, done in zip(trees, finished, strict=True) if not done]
                bound = min([known.value, *(self._intact - each - self._noise for each in losses)])
                precision = self._failures.precision
                bound = precision.round_up(float(bound) - 2 * precision.doubt(bound))
                known = known.merged(known._replace(bound=bound))
            if all(finished) or budget.expired:
                break
            lanes = budget.lanes
        return known

    @cached_property
    def _single_losses(self) -> Weights:
        separator, weight = self._regions.separator, self._failures.arena.weight
        return self._regions.weight + np.where(separator >= 0, weight[separator], 0).sum(axis=1)

    def varied_attacks(
        self,
        size: int,
        threshold: float,
        count: int,
        generator: np.random.Generator,
        budget: Budget,
    ) -> Iterator[Nodes]:
        """Yield varied attacks that leave no more than the threshold.

        Small regions make the strongest cuts, so they come first. After each attack a controller
        is put into what it cut off, as the defender would, and the regions around it are dropped.
        """
        regions, step = self._regions, self._failures.precision.step
        threshold = -self._failures.precision.round_up(-threshold)
        needed = self._intact - threshold
        usable = np.ones(len(regions.weight), np.bool_)

        def add_controller(nodes: Nodes) -> None:
            node = nodes[generator.integers(len(nodes))]
            usable[regions.holders[regions.holder_start[node] : regions.holder_start[node + 1]]] = 0

        heavy = np.flatnonzero(self._single_losses >= needed)
        heavy = heavy[np.argsort(np.diff(regions.member_start)[heavy], kind="stable")]
        for _ in range(count):
            if len(heavy := heavy[usable[heavy]]) == 0:
                break
            yield regions.separator[heavy[0]][regions.separator[heavy[0]] >= 0]
            add_controller(
                regions.members[regions.member_start[heavy[0]] : regions.member_start[heavy[0] + 1]]
            )
        tree, sizes = self._tree(size, 0.0), (regions.separator >= 0).sum(axis=1)
        by_yield = np.argsort(-regions.weight / sizes.clip(1)).astype(np.int32)
        for _ in range(count):
            tree.outcome[0] = needed - max(step, self._noise)
            listed = by_yield[usable[by_yield]][:_PROMISING]
            self._choose(listed, tree, (0, 1), _VARIED_QUOTA + 4 * len(listed), budget)
            attack = tree.best[tree.best >= 0]
            if len(attack) == 0:
                return
            yield attack
            if len(lost := self._failures.cut_off(self._controllers, attack)) == 0:
                return
            add_controller(lost)
