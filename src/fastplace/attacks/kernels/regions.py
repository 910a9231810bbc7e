"""Branch and bound for the k nodes that cut off the most weight, given the regions.

A region is lost once its whole separator is attacked and none of its own nodes is. For the bound,
each region's weight is shared among the separator nodes that it still lacks. Lost regions are
disjoint, so a node collects at most one share through each of its arcs. Unless it holds a
controller, one arc leads to a survivor, or attacking it is a waste. A region is dropped once the
shares show that no attack that cuts it off can be the worst.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Stop, Weights
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, copy, fill, offer, unsigned
from fastplace.kernels.components import Arena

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
    hosts: Mask


class RegionTree(NamedTuple):
    state: Integers  # by node
    live: Integers  # a stack of lists, one for each depth, of the regions that can still be lost
    frames: Integers
    loss: Weights  # by depth
    attack: Nodes
    trail: Nodes  # the nodes to reopen on the way back
    share: Weights  # by node; negative between two bounds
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
def holds(regions: Regions, region: int, node: int) -> bool:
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
def mark_important(
    regions: Regions, important: Mask, part: tuple[int, int], marks: Integers, stop: Stop
) -> None:
    """Clear the flag of each region that lies inside another with no larger separator.

    With part = (i, count), only every count-th region is tested.
    """
    separator = regions.separator
    for region in range(part[0], len(regions.weight), part[1]):
        if stopped(stop):
            return
        members = regions.members[regions.member_start[region] : regions.member_start[region + 1]]
        rarest, starts = members[0], regions.holder_start
        for node in members:
            marks[node] = region
            if starts[node + 1] - starts[node] < starts[rarest + 1] - starts[rarest]:
                rarest = node
        size = 0
        while size < separator.shape[1] and separator[region, size] >= 0:
            size += 1
        for other in regions.holders[starts[rarest] : starts[rarest + 1]]:
            growth = regions.member_start[other + 1] - regions.member_start[other] - len(members)
            if growth < 0 or (growth == 0 and other >= region):  # of two copies, the first stays
                continue
            encloses = size == separator.shape[1] or separator[other, size] < 0
            for slot in range(size if encloses else 0):
                if separator[other, slot] >= 0 and marks[separator[other, slot]] == region:
                    encloses = False
                    break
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


@inlined
def _share_out(arena: Arena, regions: Regions, tree: RegionTree, depth: int) -> int:
    """Drop the regions out of reach, and share out the others. Return the nodes touched."""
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
            node, port = regions.separator[region, slot], unsigned(regions.port[region, slot])
            if node < 0:
                break
            if share > tree.port_share[port] and tree.state[node] == OPEN:
                count = _touch(arena, tree, node, count)
                tree.port_share[port] = share
    tree.frames[depth, _END] = end
    for node in tree.touched[:count]:
        least = 0.0 if regions.hosts[node] else np.inf
        for arc in arcs(arena, node):
            tree.share[node] += tree.port_share[arc]
            least = min(least, tree.port_share[arc])
        tree.share[node] -= least
    for node in regions.heaviest:
        if left == 0:
            break
        if tree.state[node] == OPEN:
            count, left = _touch(arena, tree, node, count), left - 1
    return count


@inlined
def _drop_weak(arena: Arena, regions: Regions, tree: RegionTree, depth: int, needed: float) -> None:
    """Keep the regions that could lead to more than is needed. tree.top holds prefix sums."""
    first = end = tree.frames[depth - 1, _END] if depth else 0
    for region in tree.live[first : tree.frames[depth, _END]]:
        most, left = regions.weight[region], len(tree.attack) - depth
        for slot in range(regions.separator.shape[1]):
            node, port = regions.separator[region, slot], unsigned(regions.port[region, slot])
            if node < 0:
                break
            if tree.state[node] == OPEN:
                most += max(tree.share[node] - tree.port_share[port], arena.weight[node])
                left -= 1
        tree.live[end] = region
        end += most + (tree.top[left - 1] if left else 0.0) > needed
    tree.frames[depth, _END] = end


@helper
def _bound_loss(
    arena: Arena, regions: Regions, tree: RegionTree, depth: int, needed: float
) -> tuple[int, float]:
    """Return the node with the largest share, and a bound on any further loss above `needed`."""
    top, first = tree.top[: len(tree.attack) - depth], tree.frames[depth - 1, _END] if depth else 0
    while True:
        count, leader = _share_out(arena, regions, tree, depth), -1
        fill(top, 0.0)
        for node in tree.touched[:count]:
            if tree.share[node] > top[0]:
                leader = node
            offer(top, tree.share[node])
        for index in range(1, len(top)):
            top[index] += top[index - 1]
        before = tree.frames[depth, _END] - first
        if top[-1] > needed and len(top) > 1:
            _drop_weak(arena, regions, tree, depth, needed)
        for node in tree.touched[:count]:
            tree.share[node] = -1.0
            fill(tree.port_share[arena.start[node] : arena.start[node + 1]], 0.0)
        if 10 * (tree.frames[depth, _END] - first) >= 9 * before:
            return leader, top[-1]


@inlined
def _spare(tree: RegionTree, node: int, trail: int) -> int:
    if tree.state[node] == SPARED:
        return trail
    tree.state[node], tree.trail[trail] = SPARED, node
    return trail + 1


@inlined
def _descend(arena: Arena, regions: Regions, tree: RegionTree, depth: int, trail: int) -> int:
    """Attack tree.attack[depth], collect the regions that it cuts off and list the others."""
    node, end = tree.attack[depth], tree.frames[depth, _END]
    tree.state[node] = _ATTACKED
    tree.frames[depth + 1, _TRAIL] = trail
    loss = tree.loss[depth] + arena.weight[node]
    for region in tree.live[tree.frames[depth - 1, _END] if depth else 0 : end]:
        lacking = _lacking(regions, region, tree.state)
        if lacking >= len(tree.attack) - depth or holds(regions, region, node):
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
    """Search for an attack that loses more than tree.outcome[0]. Return whether it finished.

    Branches that cannot gain more than `margin` are cut. With lane = (i, count), only every
    count-th branch of the root is searched. tree.state is left as it was found.
    """
    copy(usable, tree.live)
    fill(tree.best, -1)
    tree.frames[0, _END] = len(usable)
    depth = trail = work = branches = 0
    halted, at_first = False, tree.outcome[0]  # all lanes must see the same branches of the root
    while True:
        node, further = -1, 0.0
        if not halted:
            work += 8 + tree.frames[depth, _END] - (tree.frames[depth - 1, _END] if depth else 0)
            needed = (tree.outcome[0] if depth else at_first) + margin - tree.loss[depth]
            node, further = _bound_loss(arena, regions, tree, depth, needed)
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
