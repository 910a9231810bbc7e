"""Attacks that split a majority between large components.

Only one component can hold a majority. So a better placement holds it in one of those that are
large enough. That is a choice between cuts, on which the search branches.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Nodes
from fastplace.failures.model import FailureModel
from fastplace.kernels.basics import pack
from fastplace.search.space import Decision, Space

Branch = tuple[tuple[Bits, int], ...]  # further rows, each with its demand


class Split(NamedTuple):
    """A placement worth more than `cap` has `demand` controllers in one of the parts."""

    parts: Bits
    demand: int
    cap: float

    def holds(self, hosts: Bits) -> bool:
        return bool(np.bitwise_count(self.parts & hosts).sum(axis=1).max() >= self.demand)


class Splits:
    def __init__(self, failures: FailureModel, count: int, *, may_move: bool) -> None:
        """If the attacker `may_move` deletions, those on controllers follow them."""
        self._failures = failures
        self._size = failures.network.node_count
        self._applies = 2 * failures.arena.quorum > count > 1 and failures.arena.quorum > 1
        sites = failures.arena.candidate
        self._follows = may_move and not failures.group_count
        self._follows &= bool(failures.arena.attackable[sites].all())
        self._splits: list[Split] = []
        self._open: dict[float, list[Branch]] = {}  # by threshold: the branches not yet refuted

    def _bits(self, placement: Nodes) -> Bits:
        return pack(np.bincount(placement, minlength=self._size) > 0)

    def _split(self, placement: Nodes, attack: Nodes, spare: int, threshold: float) -> Split:
        found = self._failures.labelled(placement, attack)
        count = found.label.max() + 1
        worth = (found.products if self._failures.pairs else found.total)[:count]
        large = np.flatnonzero(worth > threshold)
        parts = pack(found.label[: self._size] == large[:, None])
        cap = float(worth.max(where=worth <= threshold, initial=0.0))
        return Split(parts, self._failures.arena.quorum + spare, cap)

    def add(self, placement: Nodes, attack: Nodes, threshold: float) -> None:
        """Learn from an attack that holds a placement to the threshold."""
        if not self._applies or threshold < 0:
            return
        cutting = attack[~np.isin(attack, placement)]
        for kept in (cutting, attack) if self._follows else (attack,):
            split = self._split(placement, kept, len(attack) - len(kept), threshold)
            if len(split.parts) and not split.holds(self._bits(placement)):
                self._splits.append(split)
                return

    def highest_cap(self, threshold: float) -> float:
        return max((each.cap for each in self._splits if each.cap <= threshold), default=0.0)

    def _broken(self, placement: Nodes, threshold: float) -> Split | None:
        hosts = self._bits(placement)
        broken = (each for each in self._splits if each.cap <= threshold and not each.holds(hosts))
        return min(broken, key=lambda each: len(each.parts), default=None)

    def decide(
        self, space: Space, threshold: float, decide: Callable[[Space], Decision], most: int
    ) -> Decision:
        """Go on through up to `most` branches. The space may only shrink between two calls."""
        if not self._splits:
            return decide(space)
        branches = self._open.setdefault(threshold, [()])
        for _ in range(most):
            if not branches:
                break
            within = space
            for row, demand in branches[-1]:
                within = within.covering(row[None], demand)
            decision = decide(within)
            if not decision.settled:
                return decision
            split = None if decision.found is None else self._broken(decision.found, threshold)
            if decision.found is not None and split is None:
                return decision
            branch = branches.pop()
            if split:
                branches += [(*branch, (part, split.demand)) for part in split.parts]
        return Decision(None, not branches)
