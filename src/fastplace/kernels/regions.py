"""Branch and bound for the k nodes that cut off the most weight, given the regions.

A region is lost once its whole separator is attacked and none of its own nodes is. For the bound,
each region's weight is shared among the separator nodes that it still lacks. Lost regions are
disjoint, so a node collects at most one share through each of its arcs.
"""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import copy, fill, offer, total_of, unsigned
from fastplace.kernels.components import Arena
from fastplace.kernels.jit import helper, inlined, kernel, stopped
from fastplace.network import Array

OPEN, _ATTACKED, SPARED = range(3)
_END, _TRAIL = range(2)  # columns of Choice.frames


class Regions(NamedTuple):
    separator: Array
    port: Array
    weight: Array
    member_start: Array
    members: Array
    holder_start: Array  # by node: where its list of regions starts
    holders: Array  # rising within each node's list
    heaviest: Array  # the attackable nodes by falling weight


class Choice(NamedTuple):
    state: Array  # by node
    live: Array  # a stack of lists, one for each depth, of the regions that can still be lost
    frames: Array
    loss: Array  # by depth
    attack: Array
    trail: Array  # the nodes to reopen on the way back
    share: Array  # by node; negative outside a survey
    port_share: Array
    touched: Array
    top: Array
    best: Array  # padded with -1
    outcome: Array  # the loss to beat, then a bound on what any unexplored attack loses


def new_choice(arena: Arena, regions: Regions, attack_size: int) -> Choice:
    size = len(arena.weight)
    attack, best = np.full((2, attack_size), -1, np.int32)
    return Choice(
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
def index_holders(regions: Regions, cursor: Array) -> None:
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
def mark_important(regions: Regions, important: Array, marks: Array, stop: Array) -> None:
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
def _lacking(regions: Regions, region: int, state: Array) -> int:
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
def _touch(arena: Arena, choice: Choice, node: int, count: int) -> int:
    if choice.share[node] >= 0:
        return count
    choice.share[node], choice.touched[count] = arena.weight[node], node
    return count + 1


@helper
def _survey(arena: Arena, regions: Regions, choice: Choice, depth: int) -> tuple[int, float]:
    """Drop dead regions. Return the node with the largest share, and a bound on further loss."""
    left, count = len(choice.attack) - depth, 0
    first = end = choice.frames[depth - 1, _END] if depth else 0
    for region in choice.live[first : choice.frames[depth, _END]]:
        lacking = _lacking(regions, region, choice.state)
        if lacking > left:
            continue
        choice.live[end] = region
        end += 1
        share = regions.weight[region] / lacking
        for slot in range(regions.separator.shape[1]):
            node, port = regions.separator[region, slot], regions.port[region, slot]
            if node >= 0 and choice.state[node] == OPEN and share > choice.port_share[port]:
                count = _touch(arena, choice, node, count)
                choice.share[node] += share - choice.port_share[port]
                choice.port_share[port] = share
    choice.frames[depth, _END] = end
    singles = 0
    for node in regions.heaviest:
        if singles == left:
            break
        if choice.state[node] == OPEN:
            count = _touch(arena, choice, node, count)
            singles += 1
    top, leader = choice.top[:left], -1
    fill(top, 0.0)
    for node in choice.touched[:count]:
        if choice.share[node] > top[0]:
            leader = node
        offer(top, choice.share[node])
        choice.share[node] = -1.0
        fill(choice.port_share[arena.start[node] : arena.start[node + 1]], 0.0)
    return leader, total_of(top)


@inlined
def _spare(choice: Choice, node: int, trail: int) -> int:
    if choice.state[node] == SPARED:
        return trail
    choice.state[node], choice.trail[trail] = SPARED, node
    return trail + 1


@inlined
def _descend(arena: Arena, regions: Regions, choice: Choice, depth: int, trail: int) -> int:
    """Attack choice.attack[depth], collect the regions that it cuts off and list the others."""
    node, end = choice.attack[depth], choice.frames[depth, _END]
    choice.state[node] = _ATTACKED
    choice.frames[depth + 1, _TRAIL] = trail
    loss = choice.loss[depth] + arena.weight[node]
    for region in choice.live[choice.frames[depth - 1, _END] if depth else 0 : end]:
        lacking = _lacking(regions, region, choice.state)
        if lacking >= len(choice.attack) - depth or _holds(regions, region, node):
            continue
        if lacking > 0:
            choice.live[end] = region
            end += 1
            continue
        loss += regions.weight[region]
        for index in range(regions.member_start[region], regions.member_start[region + 1]):
            trail = _spare(choice, regions.members[index], trail)
    choice.frames[depth + 1, _END], choice.loss[depth + 1] = end, loss
    return trail


@inlined
def _improve(choice: Choice, loss: float, size: int) -> None:
    if loss > choice.outcome[0]:
        choice.outcome[0] = loss
        fill(choice.best, -1)
        copy(choice.attack[:size], choice.best)


@kernel
def choose_attack(
    arena: Arena,
    regions: Regions,
    usable: Array,
    choice: Choice,
    lane: tuple[int, int],
    margin: float,
    quota: int,
    stop: Array,
) -> bool:
    """Search for an attack that loses more than choice.outcome[0]. Return whether it finished.

    Branches that cannot gain more than `margin` are cut. With lane = (i, count), only every
    count-th branch of the root is searched. choice.state is left as it was found.
    """
    copy(usable, choice.live)
    fill(choice.best, -1)
    choice.frames[0, _END] = len(usable)
    depth = trail = work = branches = 0
    halted = False
    while True:
        node, further = -1, 0.0
        if not halted:
            work += (
                8 + choice.frames[depth, _END] - (choice.frames[depth - 1, _END] if depth else 0)
            )
            node, further = _survey(arena, regions, choice, depth)
            if depth == 0:
                choice.outcome[1] = further
            halted = work > quota or stopped(stop)
        if node >= 0 and not halted and choice.loss[depth] + further > choice.outcome[0] + margin:
            choice.attack[depth] = node
            if depth == len(choice.attack) - 1:  # the last node's share is exact
                _improve(choice, choice.loss[depth] + further, depth + 1)
            else:
                branches += depth == 0
                if depth == 0 and branches % lane[1] != lane[0]:
                    trail = _spare(choice, node, trail)
                    continue
                trail = _descend(arena, regions, choice, depth, trail)
                depth += 1
                _improve(choice, choice.loss[depth], depth)
                continue
        for spared in choice.trail[choice.frames[depth, _TRAIL] : trail]:
            choice.state[spared] = OPEN
        if depth == 0:
            return not halted
        trail = _spare(choice, choice.attack[depth - 1], choice.frames[depth, _TRAIL])
        depth -= 1
