"""A graph whose nodes have weights and removal costs, and the smaller graphs made from it."""

from functools import cached_property

import numpy as np

from fastplace.arrays import NEVER_STOP, NO_NODES, Integers, Mask, Nodes, Reals, Weights
from fastplace.dismantling.kernels.returns import put_back_within
from fastplace.dismantling.kernels.trees import cut_trees, fold_leaves, new_spanning
from fastplace.kernels.basics import new_heap
from fastplace.kernels.components import Arena, label_components, new_components
from fastplace.kernels.pieces import new_pieces
from fastplace.kernels.sparse import Sparse, starts_of
from fastplace.search.budget import MANY, Budget

_CUTTING_PASSES = 12


def plain_arena(start: Integers, heads: Nodes, weight: Weights) -> Arena:
    """An arena without groups."""
    everyone = np.ones(len(weight), np.bool_)
    return Arena(
        start=start.astype(np.uint32),
        neighbour=heads.astype(np.uint32),
        weight=weight,
        attackable=everyone,
        candidate=everyone,
        group_start=np.zeros(1, np.int64),
        group_members=NO_NODES,
        quorum=1,
    )


def quotient(links: Sparse, label: Integers, count: int) -> Sparse:
    """Merge the nodes of each label. Any values of the links between two labels add up."""
    tails, heads = label.repeat(np.diff(links.start)).astype(np.int64), label[links.neighbour]
    between = tails != heads
    keys = tails[between] * count + heads[between]
    values = links.value
    if len(values):
        keys, merged = np.unique(keys, return_inverse=True)
        values = sums_by(merged, values[between], len(keys))
    else:
        keys = np.sort(keys)
        keys = keys[np.diff(keys, prepend=-1) > 0]
    start = starts_of(np.bincount(keys // count, minlength=count))
    return Sparse(start, (keys % count).astype(np.int32), values)


def sums_by(label: Integers, values: Reals, count: int) -> Reals:
    return np.bincount(label, values, count).astype(float)


def nodes_of(mask: Mask) -> Nodes:
    return np.flatnonzero(mask).astype(np.int32)


def mask_of(nodes: Nodes, size: int) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[nodes] = True
    return mask


def components_without(arena: Arena, removed: Nodes) -> tuple[Integers, Weights]:
    """Return each node's label, which is -1 if it is removed, and each component's weight."""
    found = new_components(arena)
    count = label_components(arena, removed, found)
    return found.label, found.total[:count]


class CostedGraph:
    """A set of removed nodes is a mask here. It is a separator if it leaves nothing above a cap."""

    def __init__(self, arena: Arena, cost: Reals, site_count: int) -> None:
        """Costs are above 0, and infinite for the nodes that cannot be removed.

        The nodes after the first `site_count` stand for links.
        """
        self.site_count = site_count
        self.arena = arena._replace(attackable=np.isfinite(cost))
        self.cost = cost
        self.size = len(cost)
        self.pass_steps = self.size + len(arena.neighbour)

    @cached_property
    def tails(self) -> Nodes:
        return np.arange(self.size, dtype=np.int32).repeat(np.diff(self.arena.start))

    def cost_of(self, is_out: Mask) -> float:
        return float(self.cost[is_out].sum())

    def in_heavy_component(self, is_out: Mask, cap: float) -> Mask:
        label, totals = components_without(self.arena, nodes_of(is_out))
        return np.append(totals > cap, False)[label]

    def induced(self, kept: Mask, weight: Weights) -> "CostedGraph":
        number, heads = np.cumsum(kept) - 1, self.arena.neighbour
        inner = kept[self.tails] & kept[heads]
        start = starts_of(np.bincount(self.tails[inner], minlength=self.size)[kept])
        arena = plain_arena(start, number[heads[inner]], weight[kept])
        return CostedGraph(arena, self.cost[kept], int(kept[: self.site_count].sum()))

    def core(self, is_out: Mask, cap: float) -> tuple["CostedGraph", Nodes]:
        """What is left to break, with its hanging trees folded in, and the numbers of its nodes."""
        is_heavy = self.in_heavy_component(is_out, cap)
        heavy = self if is_heavy.all() else self.induced(is_heavy, self.arena.weight)
        degree, weight = np.diff(heavy.arena.start).astype(np.int64), heavy.arena.weight.copy()
        fold_leaves(heavy.arena, heavy.cost, cap, degree, weight)
        return heavy.induced(degree >= 0, weight), nodes_of(is_heavy)[degree >= 0]

    def heavy_parts(self, is_out: Mask, roots: Nodes, cap: float) -> Nodes:
        """Find disjoint connected sets above the cap. Each node gets one node of its set, or -1."""
        tree = new_spanning(self.size)
        cut_trees(self.arena, is_out, roots, cap, tree)
        return tree.part

    def repaired(self, is_out: Mask, cap: float, budget: Budget) -> Mask:
        """Make a separator of any set, and put back each node that it can then do without.

        On a large graph, that is cut short when the budget ends.
        """
        is_out, attackable = is_out & self.arena.attackable, self.arena.attackable
        is_heavy = self.in_heavy_component(is_out, cap)
        for _ in range(_CUTTING_PASSES):
            if not is_heavy.any() or budget.is_late_for(self.size):
                break
            part = self.heavy_parts(is_out, nodes_of(is_heavy & attackable), cap)
            is_out |= part == np.arange(self.size)
            is_heavy = self.in_heavy_component(is_out, cap)
        is_out |= is_heavy & attackable
        pieces, heap = new_pieces(self.arena.weight), new_heap(self.size)
        stop = budget.stop if self.size > MANY else NEVER_STOP
        put_back_within(self.arena, pieces, is_out, self.cost, cap, heap, stop)
        return is_out
