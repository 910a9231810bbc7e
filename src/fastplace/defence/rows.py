"""Covering rows against attacks: sets of nodes of which an attack would cut off too much."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Reals
from fastplace.attacks.regions import RegionSet
from fastplace.attacks.separators import SeparatorSearch
from fastplace.failures.model import FailureModel
from fastplace.kernels.sparse import Sparse, as_lists, filtered, row_sums, stacked, taken
from fastplace.search.budget import Budget
from fastplace.search.set_cover import Rows

_WIDEST = 4  # separator; wider ones are left to the search for the worst attack
_PASSES = 8
_MAX_ENTRIES = 6_000_000
_SHARE = 0.05  # of the time limit, for the regions of one placement


@dataclass
class LossRows:
    """Some part of each set that it knows must be served, or else the set's `loss` is lost.

    With `counts_attacked`, the loss includes what the attack takes.
    """

    failures: FailureModel
    attack_size: int
    counts_attacked: bool
    seed: int

    def __post_init__(self) -> None:
        self._size = self.failures.network.node_count
        self._weight = self.failures.arena.weight
        self._sets = as_lists([])
        self._loss: Reals = np.zeros(0)
        self._spare: Integers = np.zeros(0, np.int64)  # how many of its controllers can be hit
        self._generator = np.random.default_rng(self.seed)
        self._names = self._generator.integers(2**40, size=len(self._weight))
        self._seen: set[tuple[int, float, int]] = set()
        components = as_lists(self.failures.components())
        weights = row_sums(components, self._weight)
        self._add(components, weights, np.full(len(weights), self.attack_size))

    @cached_property
    def _is_safe_site(self) -> Mask:
        is_safe = self.failures.arena.candidate.copy()
        is_safe[self.failures.targets[self.failures.targets < len(is_safe)]] = False
        return is_safe

    @cached_property
    def _separators(self) -> SeparatorSearch:
        return SeparatorSearch(self.failures, self._generator)

    def _add(self, sets: Sparse, loss: Reals, spare: Integers) -> None:
        sets = filtered(sets, sets.neighbour < self._size)
        spare = np.where(row_sums(sets, self._is_safe_site) > 0, 0, spare)
        if len(self._sets.neighbour) > _MAX_ENTRIES:  # the largest sets make the weakest rows
            lengths = np.diff(self._sets.start)
            order = np.argsort(lengths, kind="stable")
            kept = np.sort(order[lengths[order].cumsum() <= _MAX_ENTRIES // 2])
            self._sets = taken(self._sets, kept)
            self._loss, self._spare = self._loss[kept], self._spare[kept]
            self._seen.clear()
        names = row_sums(sets, self._names).tolist()
        keys = list(zip(names, loss.tolist(), spare.tolist(), strict=True))
        new = np.flatnonzero([each not in self._seen for each in keys])
        self._seen.update(keys)
        self._sets = stacked([self._sets, taken(sets, new)])
        self._loss = np.append(self._loss, loss[new])
        self._spare = np.append(self._spare, spare[new])

    def learn(self, placement: Nodes, attack: Nodes) -> tuple[Nodes, float]:
        """Keep and return what an attack cuts off from a placement, with the loss."""
        lost = self.failures.cut_off(placement, attack)
        loss = self._weight[lost].sum()
        if self.counts_attacked:
            loss += self._weight[self.failures.failed(attack)].sum()
        self._add(as_lists([lost]), np.array([loss]), np.zeros(1, np.int64))
        return lost, loss

    def _margin(self, allowed: float) -> float:
        """A loss must be above this to be surely above what is allowed."""
        return allowed + 1e-11 * self.failures.total

    def above(self, allowed: float, quorum: int) -> Rows:
        """The rows of each placement that loses no more than is allowed."""
        excess = self._loss - self._margin(allowed)
        heavy = np.flatnonzero(excess > 0)
        spare = self._spare[heavy]
        if not self.counts_attacked and len(heavy):  # a controller that is hit is no loss
            spare = np.minimum(spare, np.ceil(excess[heavy] / (self._weight.max() or 1)) - 1)
        return Rows(taken(self._sets, heavy), (quorum + spare).astype(np.int32))

    def _heavy_sets(
        self, regions: RegionSet, allowed: float, budget: Budget
    ) -> Iterator[tuple[Nodes, float]]:
        """Keep and yield the smallest disjoint regions that lose too much, or else some unions."""
        heavy = np.flatnonzero(regions.single_losses > self._margin(allowed))
        sizes = np.diff(regions.members.start)
        kept = regions.disjoint(heavy[np.argsort(sizes[heavy], kind="stable")])
        spare = self.attack_size - regions.widths[kept]
        self._add(taken(regions.members, kept), regions.single_losses[kept], spare)
        for region in kept:
            yield regions.members_of(region), regions.single_losses[region]
        if len(kept) == 0:
            left = self.failures.total - self._margin(allowed)
            for attack in regions.varied_attacks(self.attack_size, left, self._generator, budget):
                yield self.learn(regions.controllers, attack)

    def _guard(self, lost: Nodes, excess: float, hops: Integers) -> int:
        """A node so near the edge of a set that what lies behind it is still too heavy."""
        inwards = lost[np.argsort(hops[lost] + self._generator.random(len(lost)))]
        depth = np.searchsorted(
            self._weight[inwards].cumsum(), excess * self._generator.uniform(0.5, 1)
        )
        return int(inwards[min(int(depth), len(lost) - 1)])

    def search(self, placement: Nodes, allowed: float, budget: Budget) -> None:
        """Find many sets at once that a placement can lose, where single targets are attacked.

        A region reaches up to the controllers, which makes a weak row. So each pass puts a further
        controller into each set, and finds the smaller ones that are left.
        """
        if self.failures.compound or not self.attack_size:
            return
        width, quota = min(self.attack_size, _WIDEST), budget.steps(_SHARE)
        for _ in budget.with_rounds(_PASSES).rounds():
            regions = self._separators.find_regions(placement, width, budget, quota)
            if not self.counts_attacked:
                regions.ignore_attacked()
            hops = self._separators.hops(placement)
            sets = self._heavy_sets(regions, allowed, budget)
            guards = [self._guard(lost, loss - allowed, hops) for lost, loss in sets if len(lost)]
            if not guards:
                return
            placement = np.union1d(placement, guards).astype(np.int32)
