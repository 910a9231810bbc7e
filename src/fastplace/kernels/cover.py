"""Branch and bound over the sets of a fixed size that meet covering and conflict rules.

One engine lists delay-feasible placements and proves that no placement hits every cut.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes, Reals, Stop
from fastplace.compiler.jit import inlined, kernel, stopped
from fastplace.kernels.basics import (
    ONE,
    ZERO,
    clear_bit,
    copy,
    count_common,
    fill,
    has_bit,
    intersect,
    lowest_bit,
    next_bit,
    popcount,
)

DEPTH, _STARTED = range(2)  # entries of Tree.state


class Rules(NamedTuple):
    """Choose `size` of the allowed nodes, with demand[i] or more in rows[i]. All are bitsets."""

    size: int
    allowed: Bits
    rows: Bits
    demand: Integers
    compatible: Bits  # by node: those that may be chosen with it; no rows if all may


class Tree(NamedTuple):
    """The path of a depth-first search, by depth. It can be left and taken up again."""

    chosen: Nodes
    allowed: Bits
    pending: Bits  # the nodes still to branch on
    unmet: Integers  # the rows that need more nodes
    need: Integers
    unmet_count: Integers
    votes: Reals  # by pending node: how urgently the unmet rows ask for it
    spare: Bits
    state: Integers


def new_tree(rules: Rules, prune: bool) -> Tree:
    depths, words, rows = rules.size + 1, len(rules.allowed), len(rules.rows)
    allowed, pending = np.zeros((2, depths, words), np.uint64)
    unmet, need = np.empty((2, depths, rows), np.int32)
    allowed[0], unmet[0], need[0] = rules.allowed, np.arange(rows), rules.demand
    return Tree(
        chosen=np.zeros(rules.size, np.int32),
        allowed=allowed,
        pending=pending,
        unmet=unmet,
        need=need,
        unmet_count=np.full(depths, rows, np.int64),
        votes=np.empty((depths, 64 * words * prune), np.float32),
        spare=np.zeros((2, words), np.uint64),
        state=np.zeros(2, np.int64),
    )


@inlined
def _vote(rules: Rules, tree: Tree, depth: int) -> None:
    votes, pending = tree.votes[depth], tree.pending[depth]
    fill(votes, 0.0)
    for row in tree.unmet[depth, : tree.unmet_count[depth]]:
        for index in range(len(pending)):
            word = rules.rows[row, index] & pending[index]
            while word != ZERO:
                votes[64 * index + lowest_bit(word)] += 1
                word &= word - ONE


@inlined
def _has_room(rules: Rules, tree: Tree, depth: int) -> bool:
    """Nodes that all conflict give one choice between them, so count such groups greedily."""
    allowed, left = tree.allowed[depth], rules.size - depth
    count = count_common(allowed, allowed)
    if len(rules.compatible) == 0 or not left <= count < 4 * left:
        return count >= left
    ungrouped, group = tree.spare[0], tree.spare[1]
    copy(allowed, ungrouped)
    for _ in range(left):
        copy(ungrouped, group)
        node = next_bit(group, 0)
        if node < 0:
            return False
        while node >= 0:
            clear_bit(ungrouped, node)
            for word in range(len(group)):
                group[word] &= ~rules.compatible[node, word]
            node = next_bit(group, node + 1)
    return True


@inlined
def _expand(rules: Rules, tree: Tree, depth: int) -> None:
    """Set the nodes to branch on: those of the row with the least choice. None at a dead end."""
    allowed, pending, used = tree.allowed[depth], tree.pending[depth], tree.spare[0]
    left, packed, scarcest, least = rules.size - depth, 0, -1, 1 << 30
    fill(pending, ZERO)
    fill(used, ZERO)
    for index in range(tree.unmet_count[depth]):
        row, need = rules.rows[tree.unmet[depth, index]], tree.need[depth, index]
        choice = count_common(row, allowed) - need
        if choice < 0 or need > left:
            return
        if need == left:
            intersect(allowed, row)
        if choice < least:
            scarcest, least = tree.unmet[depth, index], choice
        if count_common(row, used) == 0:  # disjoint rows each need nodes of their own
            packed += need
            if packed > left:
                return
            for word in range(len(used)):
                used[word] |= row[word] & allowed[word]
    if packed == left:
        intersect(allowed, used)
    if not _has_room(rules, tree, depth):
        return
    copy(allowed, pending)
    if scarcest >= 0:
        intersect(pending, rules.rows[scarcest])
    if tree.votes.shape[1] and left > 1:
        _vote(rules, tree, depth)


@inlined
def _pick(tree: Tree, depth: int) -> int:
    best = node = next_bit(tree.pending[depth], 0)
    while node >= 0 and tree.votes.shape[1] and depth < len(tree.chosen) - 1:
        if tree.votes[depth, node] > tree.votes[depth, best]:
            best = node
        node = next_bit(tree.pending[depth], node + 1)
    return best


@inlined
def _choose(rules: Rules, tree: Tree, depth: int, node: int) -> None:
    """Set up the next depth with the node chosen."""
    copy(tree.allowed[depth], tree.allowed[depth + 1])
    if len(rules.compatible):
        intersect(tree.allowed[depth + 1], rules.compatible[node])
    dominate = tree.votes.shape[1] > 0 and len(rules.compatible) == 0
    elsewhere, count = tree.spare[0], 0
    fill(elsewhere, ZERO)
    for index in range(tree.unmet_count[depth]):
        row = tree.unmet[depth, index]
        hit = has_bit(rules.rows[row], node)
        if tree.need[depth, index] > hit:
            tree.unmet[depth + 1, count] = row
            tree.need[depth + 1, count] = tree.need[depth, index] - hit
            count += 1
        if dominate and not hit:
            for word in range(len(elsewhere)):
                elsewhere[word] |= rules.rows[row, word]
    tree.unmet_count[depth + 1] = count
    if dominate:  # if this branch fails, so does any node that serves only rows that it serves
        intersect(tree.allowed[depth], elsewhere)
        intersect(tree.pending[depth], elsewhere)


@kernel
def branch(rules: Rules, tree: Tree, found: Nodes, quota: int, stop: Stop) -> int:
    """Write the next solutions into `found` and return their count. Needs size >= 1.

    The search is over when tree.state[DEPTH] is negative. A pruning tree skips solutions, but
    finds one if there is any.
    """
    depth, count, work = tree.state[DEPTH], 0, 0
    fresh, tree.state[_STARTED] = tree.state[_STARTED] == 0, 1
    while depth >= 0:
        if fresh:
            _expand(rules, tree, depth)
            work += (4 + tree.unmet_count[depth]) * (2 + len(rules.allowed))
            fresh = False
        if count == len(found) or work > quota or stopped(stop):
            break
        node = _pick(tree, depth)
        if node < 0:
            depth -= 1
            continue
        clear_bit(tree.pending[depth], node)
        clear_bit(tree.allowed[depth], node)
        tree.chosen[depth] = node
        if depth == rules.size - 1:
            copy(tree.chosen, found[count])
            count += 1
        else:
            _choose(rules, tree, depth, node)
            work += tree.unmet_count[depth]
            depth += 1
            fresh = True
    tree.state[DEPTH] = depth
    return count


@kernel
def drop_incompatible(rows: Bits, demand: Integers, compatible: Bits, allowed: Bits) -> None:
    """Disallow each node beside which some row cannot be met, until none is left."""
    changed = True
    while changed:
        changed, node = False, next_bit(allowed, 0)
        while node >= 0:
            for row in range(len(rows)):
                count = word = 0
                while count < demand[row] and word < len(allowed):
                    count += popcount(rows[row, word] & compatible[node, word] & allowed[word])
                    word += 1
                if count < demand[row]:
                    clear_bit(allowed, node)
                    changed = True
                    break
            node = next_bit(allowed, node + 1)


@kernel
def legal_swaps(rules: Rules, chosen: Nodes, slot: int, legal: Bits) -> None:
    """Set the bits of the nodes that can replace chosen[slot] with every rule still met."""
    copy(rules.allowed, legal)
    for other in range(len(chosen)):
        clear_bit(legal, chosen[other])
        if other != slot and len(rules.compatible):
            intersect(legal, rules.compatible[chosen[other]])
    for row in range(len(rules.rows)):
        need = rules.demand[row] if has_bit(rules.rows[row], chosen[slot]) else 0
        for other in range(len(chosen)):
            if need <= 0:
                break
            need -= other != slot and has_bit(rules.rows[row], chosen[other])
        if need > 0:
            intersect(legal, rules.rows[row])
