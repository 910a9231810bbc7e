"""Branch and bound for the k nodes that cut off the most weight, given the regions.

A region is lost once its whole separator is attacked and none of its own nodes is. For the bound,
each region's weight is shared among the separator nodes that it still lacks. Lost regions are
disjoint, so a node collects at most one share through each of its arcs.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Stop, Weights
from fastplace.kernels.basics import copy, fill, offer, total_of, unsigned
from fastplace.kernels.components import Arena
from fastplace.kernels.jit import helper, inlined, kernel, stopped

OPEN, _ATTACKED, SPARED = range(3)
_END, _TRAIL = range(2)  # columns of RegionTree.frames


class Regions(NamedTuple):
    separator: Nodes
    port: Integers
    weight: Weights
    member_start: Integers
    members: Nodes
    holder_start: Integers  # by node: where its list of regions starts
    holders: Integers  # rising within each node's list
    heaviest: Nodes  # the attackable nodes by falling weight


class RegionTree(NamedTuple):
    state: Integers  # by node
    live: Integers  # a stack of lists, one for each depth, of the regions that can still be lost
    frames: Integers
    loss: Weights  # by depth
    attack: Nodes
    trail: Nodes  # the nodes to reopen on the way back
    share: Weights  # by node; negative outside a survey
    port_share: Weights
    touched: Nodes
    top: Weights
    best: Nodes  # padded with -1
    outcome: Weights  # the loss to beat, then a bound on what any unexplored attack loses


def new_region_tree(arena: Arena, regions: Regions, attack_size: int) -> RegionTree:
    size = len(arena.weight)
    attack, best = np.full((2, attack_size), -1, np.int32)
    return RegionTree(
        state=np.zeros(size, np.int8),
        live=np.empty((attack_size + 1) * len(regions.weight), np.int32),
        frames=np.zeros((attack_size + 1, 2), np.int64),
        loss=np.zeros(attack_size + 1),
        attack=attack,
        trail=np.empty(size, np.int32),
        share=np.full(size, -1.0),
        port_share=np.zeros(len(arena.neighbour)),
        touched=np.empty(size, np.int32),
        top=np.empty(attack_size),
        best=best,
        outcome=np.zeros(2),
    )


@kernel
def index_holders(regions: Regions, cursor: Integers) -> None:
    """Fill regions.holders. The cursor starts as a copy of holder_start."""
    for region in range(len(regions.weight)):
        for index in range(regions.member_start[region], regions.member_start[region + 1]):
            node = regions.members[index]
            regions.holders[cursor[node]] = region
            cursor[node] += 1


@inlined
def _holds(regions: Regions, region: int, node: int) -> bool:
    low, end = regions.holder_start[node], regions.holder_start[node + 1]
    high = end
    while low < high:
        middle = (low + high) >> 1
        if regions.holders[middle] < region:
            low = middle + 1
        else:
            high = middle
    return low < end and regions.holders[low] == region


@kernel
def mark_important(regions: Regions, important: Mask, marks: Integers, stop: Stop) -> None:
    """Clear the flag of each region that lies inside another with no larger separator."""
    separator = regions.separator
    for region in range(len(regions.weight)):
        if stopped(stop):
            return
        members = regions.members[regions.member_start[region] : regions.member_start[region + 1]]
        for node in members:
            marks[node] = region
        size = 0
        while size < separator.shape[1] and separator[region, size] >= 0:
            size += 1
        for index in range(regions.holder_start[members[0]], regions.holder_start[members[0] + 1]):
            other = regions.holders[index]
            if other == region or not important[other]:
                continue
            encloses = size == separator.shape[1] or separator[other, size] < 0
            for slot in range(size if encloses else 0):
                encloses &= separator[other, slot] < 0 or marks[separator[other, slot]] != region
            if encloses:
                important[region] = False
                break


@inlined
def _lacking(regions: Regions, region: int, state: Integers) -> int:
    """How many more nodes cut the region off; more than any attack has, if one is spared."""
    count = 0
    for slot in range(regions.separator.shape[1]):
        node = regions.separator[region, slot]
        if node < 0:
            break
        if state[unsigned(node)] == SPARED:
            return 1 << 30
        count += state[unsigned(node)] == OPEN
    return count


@inlined
def _touch(arena: Arena, tree: RegionTree, node: int, count: int) -> int:
    if tree.share[node] >= 0:
        return count
    tree.share[node], tree.touched[count] = arena.weight[node], node
    return count + 1


@helper
def _bound_loss(arena: Arena, regions: Regions, tree: RegionTree, depth: int) -> tuple[int, float]:
    """Drop dead regions. Return the node with the largest share, and a bound on further loss."""
    left, count = len(tree.attack) - depth, 0
    first = end = tree.frames[depth - 1, _END] if depth else 0
    for region in tree.live[first : tree.frames[depth, _END]]:
        lacking = _lacking(regions, region, tree.state)
        if lacking > left:
            continue
        tree.live[end] = region
        end += 1
        share = regions.weight[region] / lacking
        for slot in range(regions.separator.shape[1]):
            node, port = regions.separator[region, slot], regions.port[region, slot]
            if node >= 0 and tree.state[node] == OPEN and share > tree.port_share[port]:
                count = _touch(arena, tree, node, count)
                tree.share[node] += share - tree.port_share[port]
                tree.port_share[port] = share
    tree.frames[depth, _END] = end
    singles = 0
    for node in regions.heaviest:
        if singles == left:
            break
        if tree.state[node] == OPEN:
            count = _touch(arena, tree, node, count)
            singles += 1
    top, leader = tree.top[:left], -1
    fill(top, 0.0)
    for node in tree.touched[:count]:
        if tree.share[node] > top[0]:
            leader = node
        offer(top, tree.share[node])
        tree.share[node] = -1.0
        fill(tree.port_share[arena.start[node] : arena.start[node + 1]], 0.0)
    return leader, total_of(top)


@inlined
def _spare(tree: RegionTree, node: int, trail: int) -> int:
    if tree.state[node] == SPARED:
        return trail
    tree.state[node], tree.trail[trail] = SPARED, node
    return trail + 1


@inlined
def _descend(arena: Arena, regions: Regions, tree: RegionTree, depth: int, trail: int) -> int:
    """Attack choice.attack[depth], collect the regions that it cuts off and list the others."""
    node, end = tree.attack[depth], tree.frames[depth, _END]
    tree.state[node] = _ATTACKED
    tree.frames[depth + 1, _TRAIL] = trail
    loss = tree.loss[depth] + arena.weight[node]
    for region in tree.live[tree.frames[depth - 1, _END] if depth else 0 : end]:
        lacking = _lacking(regions, region, tree.state)
        if lacking >= len(tree.attack) - depth or _holds(regions, region, node):
            continue
        if lacking > 0:
            tree.live[end] = region
            end += 1
            continue
        loss += regions.weight[region]
        for index in range(regions.member_start[region], regions.member_start[region + 1]):
            trail = _spare(tree, regions.members[index], trail)
    tree.frames[depth + 1, _END], tree.loss[depth + 1] = end, loss
    return trail


@inlined
def _improve(tree: RegionTree, loss: float, size: int) -> None:
    if loss > tree.outcome[0]:
        tree.outcome[0] = loss
        fill(tree.best, -1)
        copy(tree.attack[:size], tree.best)


@kernel
def choose_attack(
    arena: Arena,
    regions: Regions,
    usable: Integers,
    tree: RegionTree,
    lane: tuple[int, int],
    margin: float,
    quota: int,
    stop: Stop,
) -> bool:
    """Search for an attack that loses more than choice.outcome[0]. Return whether it finished.

    Branches that cannot gain more than `margin` are cut. With lane = (i, count), only every
    count-th branch of the root is searched. choice.state is left as it was found.
    """
    copy(usable, tree.live)
    fill(tree.best, -1)
    tree.frames[0, _END] = len(usable)
    depth = trail = work = branches = 0
    halted = False
    while True:
        node, further = -1, 0.0
        if not halted:
            work += 8 + tree.frames[depth, _END] - (tree.frames[depth - 1, _END] if depth else 0)
            node, further = _bound_loss(arena, regions, tree, depth)
            if depth == 0:
                tree.outcome[1] = further
            halted = work > quota or stopped(stop)
        if node >= 0 and not halted and tree.loss[depth] + further > tree.outcome[0] + margin:
            tree.attack[depth] = node
            if depth == len(tree.attack) - 1:  # the last node's share is exact
                _improve(tree, tree.loss[depth] + further, depth + 1)
            else:
                branches += depth == 0
                if depth == 0 and branches % lane[1] != lane[0]:
                    trail = _spare(tree, node, trail)
                    continue
                trail = _descend(arena, regions, tree, depth, trail)
                depth += 1
                _improve(tree, tree.loss[depth], depth)
                continue
        for spared in tree.trail[tree.frames[depth, _TRAIL] : trail]:
            tree.state[spared] = OPEN
        if depth == 0:
            return not halted
        trail = _spare(tree, tree.attack[depth - 1], tree.frames[depth, _TRAIL])
        depth -= 1
