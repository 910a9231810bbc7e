"""The regions that important separators cut off from a placement (`nodes` measure)."""

import threading
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Array, Integers, Mask, Nodes
from fastplace.attacks.kernels.regions import Regions, index_holders
from fastplace.attacks.kernels.separators import (
    WORK,
    RegionBuffer,
    SourceOrder,
    count_hops,
    find_regions,
    new_buffer,
    new_flow,
)
from fastplace.attacks.regions import RegionSet
from fastplace.failures.model import FailureModel
from fastplace.kernels.sparse import starts_of
from fastplace.search.budget import UNLIMITED, Budget

_MAX_ENTRIES = 40_000_000  # of region members and separators, which bounds the memory
_MAX_KEPT = _MAX_ENTRIES // 8  # of those, from one placement for the next
_LEAST_CARRIED = 0.8  # share of the regions; below it, a fresh order of sources is faster
_PARALLEL_NODES = 300
MAX_SEPARATOR = 32  # far beyond what can finish; it bounds the enumeration's memory


def _joined(buffers: list[RegionBuffer], size: int, heaviest: Nodes, controllers: Nodes) -> Regions:
    def stacked(field: str, counter: int = 0) -> Array:
        return np.concatenate([getattr(each, field)[: each.counts[counter]] for each in buffers])

    members = stacked("members", 1)
    holder_start = starts_of(np.bincount(members, minlength=size))
    regions = Regions(
        separator=stacked("separator"),
        port=stacked("port"),
        weight=stacked("weight"),
        member_start=starts_of(stacked("size")),
        members=members,
        holder_start=holder_start,
        holders=np.empty_like(members),
        heaviest=heaviest,
        hosts=np.bincount(controllers, minlength=size) > 0,
    )
    index_holders(regions, holder_start.copy())
    return regions


def no_regions(failures: FailureModel) -> RegionSet:
    """The regions of a placement on every node."""
    nodes = np.arange(size := len(failures.arena.weight), dtype=np.int32)
    regions = _joined([new_buffer(1, 1, 1)], size, failures.targets, nodes)
    return RegionSet(failures, nodes, regions, NO_NODES, NO_NODES)


def _chunks(sources: Nodes, rank: Integers) -> list[Nodes]:
    """The i-th source costs about n / i, so chunks that grow geometrically in rank cost alike."""
    if len(rank) <= _PARALLEL_NODES:
        return [sources] if len(sources) else []
    growth = np.geomspace(1, len(rank), 16).astype(int)
    return [c for c in np.split(sources, np.searchsorted(rank[sources], growth)) if len(c)]


class _Start(NamedTuple):
    sources: Nodes  # in order
    pending: Mask  # by node: whether its regions are still to be found
    kept: RegionBuffer  # the regions of the other sources


class _Enumeration(NamedTuple):
    """All the regions of one placement, and the order of the sources that gave them."""

    sources: Nodes
    regions: Regions

    def carried_over(self, is_source: Mask) -> _Start | None:
        """What still holds for another placement, or None if that is too little.

        Former controllers go first, so every other source keeps its terminals and only gains the
        new controllers. If none of its regions holds one, they still enclose all that it can lose.
        """
        regions, was_source = self.regions, np.zeros_like(is_source)
        was_source[self.sources] = True
        pending = is_source != was_source
        freed = np.flatnonzero(pending & is_source).astype(np.int32)
        source_of, starts = regions.members[regions.member_start[:-1]], regions.holder_start
        for node in np.flatnonzero(pending & was_source):
            pending[source_of[regions.holders[starts[node] : starts[node + 1]]]] = True
        kept, sizes = ~pending[source_of], np.diff(regions.member_start)
        if kept.sum() < _LEAST_CARRIED * len(kept):
            return None
        members = regions.members[np.repeat(kept, sizes)]
        buffer = RegionBuffer(
            separator=regions.separator[kept],
            port=regions.port[kept],
            weight=regions.weight[kept],
            size=sizes[kept],
            members=members,
            counts=np.array([kept.sum(), len(members)]),
        )
        sources = np.concatenate([freed, self.sources[is_source[self.sources]]])
        return _Start(sources, pending, buffer)


class SeparatorSearch:
    """Finds the regions that small separators cut off from one placement after another."""

    def __init__(self, failures: FailureModel, generator: np.random.Generator) -> None:
        self.failures, self._generator = failures, generator
        arena = failures.arena
        self._degree = failures.degree
        targets = failures.targets
        self._heaviest = targets[np.argsort(-arena.weight[targets], kind="stable")]
        self._latest: dict[int, _Enumeration] = {}  # by separator size

    @cached_property
    def _twin(self) -> Integers:
        """By arc: the one that runs the other way."""
        size, heads = len(self._degree), self.failures.arena.neighbour.astype(np.int64)
        tails = np.repeat(np.arange(size), self._degree)
        twin = np.empty(len(tails), np.int32)
        twin[np.argsort(tails * size + heads)] = np.argsort(heads * size + tails)
        return twin

    def find_regions(
        self, controllers: Nodes, limit: int, budget: Budget, quota: int = UNLIMITED
    ) -> RegionSet:
        """Enumerate the regions with separators of up to `limit` nodes."""
        size = len(self._degree)
        stranded = self.failures.cut_off(controllers, NO_NODES)
        is_source = np.ones(size, np.bool_)
        is_source[controllers] = is_source[stranded] = False
        latest = self._latest.get(limit)
        carried = latest.carried_over(is_source) if latest else None
        sources, pending, kept = carried or self._afresh(is_source, limit)
        rank = np.full(size, -1, np.int32)
        rank[sources] = np.arange(len(sources))
        chunks = _chunks(sources[pending[sources]], rank)
        order = SourceOrder(rank, self._twin, self.hops(controllers))
        finder = _RegionFinder(self.failures, order, limit, budget)
        share = quota if size <= _PARALLEL_NODES else quota // 4
        results = budget.map(lambda chunk: finder.run(chunk, share), chunks)
        unfinished = [
            c[done] for c, (_, done) in zip(chunks, results, strict=True) if done < len(c)
        ]
        unseen = sources[rank[unfinished[0]] :] if unfinished else NO_NODES
        buffers = [kept, *(buffer for each, _ in results for buffer in each)]
        regions = _joined(buffers, size, self._heaviest, controllers)
        if not unfinished and len(regions.members) + regions.separator.size <= _MAX_KEPT:
            self._latest[limit] = _Enumeration(sources, regions)
        return RegionSet(self.failures, controllers, regions, stranded, unseen)

    def hops(self, controllers: Nodes) -> Integers:
        """By node: the links to the nearest controller, or -1 if there is no way."""
        hops, queue = np.full((2, len(self._degree)), -1, np.int32)
        roots = np.unique(controllers)
        hops[roots], queue[: len(roots)] = 0, roots
        count_hops(self.failures.arena, hops, queue, len(roots))
        return hops

    def _afresh(self, is_source: Mask, limit: int) -> _Start:
        # Hubs go first, since scanning them is slow; chance spreads the others evenly.
        priority = np.maximum(self._degree, 2) + self._generator.random(len(is_source))
        priority[self.failures.network.node_count :] -= 2
        order = np.argsort(-priority).astype(np.int32)
        return _Start(order[is_source[order]], is_source, new_buffer(limit, 0, 0))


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
