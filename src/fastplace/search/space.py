"""The node sets that a search may choose from."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Mask, Nodes, Reals
from fastplace.kernels.basics import pack, unpack, word_count
from fastplace.kernels.cover import DEPTH, Rules, branch, drop_incompatible, legal_swaps, new_tree
from fastplace.kernels.repair import Coverage, new_coverage, repair, start_coverage, transpose
from fastplace.search.budget import UNLIMITED, Budget, stream

_PROPAGATED_ROWS = 64
_COUNTLESS = 1e100
_KEPT_SIZES = 64


class Decision(NamedTuple):
    found: Nodes | None
    settled: bool  # a set was found, or it is proven that there is none


@dataclass(frozen=True, eq=False)
class Space:
    """All sets of `size` candidates that hold the fixed nodes and meet the rules.

    A set is an int32 array that starts with the fixed nodes. Rows and compatibilities are bitsets.
    """

    size: int
    candidate: Mask
    fixed: Nodes
    rows: Bits
    demand: Integers
    compatible: Bits
    other_sizes: Sequence[int] = ()  # rising, if a set may have any of several
    is_whole: bool = True  # if not, it leaves out some sets that would do, so it proves no bound
    growing: Mask = field(default_factory=lambda: np.zeros(0, np.bool_))  # see `at_most`
    price: Reals = field(default_factory=lambda: np.zeros(0))  # by node; empty without a budget
    money: float = np.inf  # the most that a set may cost

    @classmethod
    def of(cls, size: int, candidate: Mask, fixed: Nodes | None = None) -> "Space":
        nothing = np.zeros((0, word_count(len(candidate))), np.uint64)
        fixed = np.zeros(0, np.int32) if fixed is None else fixed.astype(np.int32)
        return cls(size, candidate, fixed, nothing, np.zeros(0, np.int32), nothing)

    def covering(self, rows: Bits, demand: Integers | int = 1) -> "Space":
        """Return this space with at least demand[i] chosen nodes in rows[i]."""
        demands = np.concatenate([self.demand, np.broadcast_to(demand, len(rows))], dtype=np.int32)
        return replace(self, rows=np.concatenate([self.rows, rows]), demand=demands)

    def at_most(self, rows: Bits, most: Integers | int) -> "Space":
        """Return this space with at most most[i] chosen nodes in rows[i].

        The others lie outside it, which makes a row whose demand grows with the size.
        """
        outside = ~rows & pack(np.ones(len(self.candidate), np.bool_))
        growing = np.append(self.grows, np.ones(len(rows), np.bool_))
        return replace(self.covering(outside, self.size - most), growing=growing)

    @property
    def grows(self) -> Mask:
        return np.pad(self.growing, (0, len(self.rows) - len(self.growing)))

    @property
    def sizes(self) -> Sequence[int]:
        return self.other_sizes or [self.size]

    @cached_property
    def _by_size(self) -> dict[int, "Space"]:
        return {}

    def sized(self, size: int) -> "Space":
        """The sets of another size, under the same rules."""
        if size == self.size:
            return self
        known = self._by_size
        if (space := known.get(size)) is None:
            if len(known) >= _KEPT_SIZES:
                known.clear()
            demand = self.demand + np.int32(size - self.size) * self.grows
            space = known[size] = replace(self, size=size, demand=demand)
        return space

    def around(self, size: int) -> "Space":
        """The sets of the nearest size that is allowed."""
        above = bisect_left(self.sizes, size)
        nearest = self.sizes[max(above - 1, 0) : above + 1]
        return self.sized(min(nearest, key=lambda each: abs(each - size)))

    def with_sizes(self, sizes: Sequence[int]) -> "Space":
        """The sets of any of some rising sizes, under the same rules."""
        return replace(self.sized(sizes[0]), other_sizes=sizes if len(sizes) > 1 else ())

    def only(self, size: int) -> "Space":
        return self.with_sizes([size]) if self.other_sizes else self.sized(size)

    def count(self) -> float:
        """About how many sets there are, if the rules do not count."""
        choices, total = len(self.choices), 0
        for size in self.sizes:
            if 0 <= (free := size - len(self.fixed)) <= choices:
                total += math.comb(choices, min(free, choices - free, 50))
            if total > _COUNTLESS:
                return _COUNTLESS
        return total

    @cached_property
    def rules(self) -> Rules:
        """The rules for the nodes that are not fixed, with the smallest rows first."""
        fixed = np.zeros(len(self.candidate), np.bool_)
        fixed[self.fixed] = True
        allowed, rows, need = pack(self.candidate & ~fixed), self.rows, self.demand
        if len(self.fixed):
            need = need - np.bitwise_count(rows & pack(fixed)).sum(axis=1, dtype=np.int32)
        if len(self.fixed) and len(self.compatible):
            friendly = np.bitwise_and.reduce(self.compatible[self.fixed])
            allowed &= friendly
            if (pack(fixed) & ~friendly).any():
                rows, need = np.zeros((1, len(allowed)), np.uint64), np.ones(1, np.int32)
        rows, need = rows[need > 0] & allowed, need[need > 0]
        if len(self.compatible) and len(rows) and self.size - len(self.fixed) > 1:
            smallest = np.argsort(np.bitwise_count(rows).sum(axis=1))[:_PROPAGATED_ROWS]
            drop_incompatible(rows[smallest], need[smallest], self.compatible, allowed)
            rows &= allowed
        order = np.argsort(np.bitwise_count(rows).sum(axis=1) / need, kind="stable")
        return Rules(
            self.size - len(self.fixed), allowed, rows[order], need[order], self.compatible
        )

    @cached_property
    def choices(self) -> Nodes:
        """The nodes that may fill the free slots."""
        return self._nodes(self.rules.allowed)

    @property
    def free_slots(self) -> range:
        return range(len(self.fixed), self.size)

    def _nodes(self, bits: Bits) -> Nodes:
        return np.flatnonzero(unpack(bits, len(self.candidate))).astype(np.int32)

    def _joined(self, free: Nodes) -> Nodes:
        return np.concatenate([self.fixed, free], dtype=np.int32)

    def complete(self, wanted: Nodes, generator: np.random.Generator) -> Nodes:
        """Return a set with as many of the wanted nodes as fit. It may break the rules."""
        allowed = unpack(self.rules.allowed, len(self.candidate))
        free = dict.fromkeys(wanted[allowed[wanted]].tolist())
        if len(free) < self.rules.size:
            count = min(self.rules.size, len(self.choices))
            free |= dict.fromkeys(generator.choice(self.choices, count, replace=False).tolist())
        return self._joined(np.array(list(free)[: self.rules.size], np.int32))

    def near(
        self, wanted: Nodes, generator: np.random.Generator, budget: Budget, steps: int = 300
    ) -> Nodes | None:
        """Search from the wanted nodes for a set that meets the rules."""
        rules, chosen = self.rules, self.complete(wanted, generator)
        if len(chosen) < self.size or (rules.size == 0 and len(rules.rows)):
            return None
        if rules.size and (len(rules.rows) or len(rules.compatible)):
            free, coverage = chosen[len(self.fixed) :], self.coverage(chosen)
            if not repair(rules, free, coverage, steps, stream(generator), budget.stop):
                return None
        return chosen if self.affords(chosen) else self._cheapened(chosen, generator, budget)

    def affords(self, sets: Nodes) -> Any:
        """Whether a set, or each row of sets, is within the budget."""
        return self.price[sets].sum(axis=-1) <= self.money if len(self.price) else True

    def _affordable(self, others: Nodes, nodes: Nodes) -> Nodes:
        """Those of some nodes that the budget allows beside the others."""
        if len(self.price) == 0:
            return nodes
        return nodes[self.price[nodes] <= self.money - self.price[others].sum()]

    def _cheapened(
        self, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Nodes | None:
        """Replace nodes by cheaper ones, the last first, until a set is within the budget."""
        for slot in reversed(self.free_slots):
            if budget.expired:
                break
            nodes = self._legal_swaps(chosen, slot)
            if len(enough := self._affordable(np.delete(chosen, slot), nodes)):
                chosen[slot] = generator.choice(enough)
                return chosen
            nodes = np.append(nodes, chosen[slot])
            chosen[slot] = nodes[self.price[nodes].argmin()]
        return None

    def _bits(self, chosen: Nodes) -> Bits:
        return pack(np.bincount(chosen, minlength=len(self.candidate)) > 0)

    def lacking(self, chosen: Nodes) -> Integers:
        return self.demand - np.bitwise_count(self.rows & self._bits(chosen)).sum(axis=1, dtype=int)

    def holds(self, chosen: Nodes) -> bool:
        """Whether a set of the right size meets the rows and the budget, and has no conflict."""
        conflict = len(self.compatible) and (self._bits(chosen) & ~self.compatible[chosen]).any()
        return not conflict and bool((self.lacking(chosen) <= 0).all() and self.affords(chosen))

    @cached_property
    def _columns(self) -> Bits:
        rows = self.rules.rows
        columns = np.empty((64 * rows.shape[1], word_count(len(rows))), np.uint64)
        if len(rows):
            transpose(rows, columns, np.empty(64, np.uint64))
        return columns

    def coverage(self, chosen: Nodes) -> Coverage:
        """Count how a set meets each row, for kernels that go on to swap its nodes."""
        coverage = new_coverage(self.rules, self._columns)
        start_coverage(self.rules, chosen[len(self.fixed) :], coverage)
        return coverage

    def settle(self, wanted: Nodes, budget: Budget) -> Decision:
        """Find a set of any size that is allowed, near the wanted nodes if that is easy."""
        sizes = sorted(self.sizes, key=lambda each: abs(each - len(wanted)))
        generator = budget.generator()
        for size in sizes:
            if (found := self.sized(size).near(wanted, generator, budget)) is not None:
                return Decision(found, True)
            if budget.expired:
                return Decision(None, False)
        for size in sizes:
            decision = self.sized(size).decide(budget)
            if decision.found is not None or not decision.settled:
                return decision
        return Decision(None, True)

    def decide(self, budget: Budget, quota: int = UNLIMITED) -> Decision:
        """Find a set, or prove that there is none, by branch and bound."""
        if len(self.price):  # the branching knows no budget
            listing = Listing(self)
            first = next((batch[0] for batch in listing.batches(budget) if len(batch)), None)
            return Decision(first, first is not None or listing.complete)
        if self.rules.size == 0:
            return Decision(None if len(self.rules.rows) else self.fixed.copy(), True)
        tree, found = new_tree(self.rules, prune=True), np.empty((1, self.rules.size), np.int32)
        if branch(self.rules, tree, found, quota, budget.stop):
            return Decision(self._joined(found[0]), True)
        return Decision(None, tree.state[DEPTH] < 0)

    def swaps(self, chosen: Nodes, slot: int) -> Nodes:
        """The nodes that can replace chosen[slot]."""
        nodes = self._legal_swaps(chosen, slot)
        return self._affordable(np.delete(chosen, slot), nodes) if len(self.price) else nodes

    def _legal_swaps(self, chosen: Nodes, slot: int) -> Nodes:
        legal, fixed = np.empty_like(self.rules.allowed), len(self.fixed)
        legal_swaps(self.rules, chosen[fixed:], slot - fixed, legal)
        return self._nodes(legal)

    def additions(self, chosen: Nodes) -> Nodes:
        """The nodes that complete a set which is one short."""
        legal = self.rules.allowed & ~self._bits(chosen)
        if len(self.compatible):
            legal &= np.bitwise_and.reduce(self.compatible[chosen], initial=~np.uint64(0))
        lacking = self.lacking(chosen)
        legal &= np.bitwise_and.reduce(self.rows[lacking > 0], initial=~np.uint64(0))
        return self._affordable(chosen, self._nodes(legal)) if (lacking <= 1).all() else chosen[:0]


class Listing:
    """Every set of a space, in batches. It can be taken up again where it was left."""

    def __init__(self, space: Space) -> None:
        self._space, self._tree = space, new_tree(space.rules, prune=False)
        self.complete = False

    def batches(self, budget: Budget, size: int = 8192, quota: int = 10**7) -> Iterator[Nodes]:
        """Each batch has up to `size` sets and costs up to `quota` steps, so it may be empty."""
        space, fixed = self._space, len(self._space.fixed)
        free = np.empty((size, space.rules.size), np.int32)
        while not self.complete and not budget.expired:
            if space.rules.size == 0:
                count, self.complete = int(len(space.rules.rows) == 0), True
            else:
                count = branch(space.rules, self._tree, free, quota, budget.stop)
                self.complete = bool(self._tree.state[DEPTH] < 0)
            batch = np.empty((count, space.size), np.int32)
            batch[:, :fixed], batch[:, fixed:] = space.fixed, free[:count]
            yield batch[space.affords(batch)] if len(space.price) else batch
