"""Enumeration of the regions that a small separator cuts off from the controllers.

Some worst attack leaves only components whose separators are *important*: no separator of the
same size or less cuts off a larger region (Marx, 2006). Each node has at most 4^k of those.

Sources are taken in a fixed order, and every earlier source counts as a controller. A region is
then found once, from its first node, and the flows of the i-th source stay within about n / i
nodes. The price is some extra regions, which are real but not important.

Flows run in the split graph: state 2v enters node v and state 2v + 1 leaves it.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Stop, Weights
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, wide
from fastplace.kernels.components import Arena

# Columns of Flow.frames, which has a row for each open branch.
_SIZE, _SETTLED, _MEMBERS, _TRAIL = range(4)
# Entries of Flow.counts.
_MEMBER_COUNT, _TRAIL_COUNT, _STAMP, _REACHED, WORK = range(5)
_GROWN, _TOO_BIG, _SWALLOWED = range(3)


class SourceOrder(NamedTuple):
    rank: Integers  # by node: its place among the sources; negative for a controller
    twin: Integers  # by arc: the opposite arc
    hops: Integers  # by node: to the nearest controller


class Flow(NamedTuple):
    """A flow out of the current region, with a trail to undo it."""

    units: Integers  # by arc, what comes in against it; after the arcs, what passes each node
    inside: Mask
    members: Nodes
    trail: Integers
    seen: Integers  # by state: the stamp of the last search that reached it
    previous: Integers
    change: Integers  # by state: the signed entry of `units` that the step to it alters
    queue: Nodes
    frontier: Nodes  # by branch: the minimum separator, with the nodes that must stay first
    frames: Integers
    counts: Integers


class RegionBuffer(NamedTuple):
    """Regions as they are found."""

    separator: Nodes  # [region, k], padded with -1
    port: Integers  # by separator node: its first arc into the region
    weight: Weights
    size: Integers
    members: Nodes
    counts: Integers  # regions, members


def new_flow(arena: Arena, limit: int) -> Flow:
    size = len(arena.weight)
    previous, change, queue = np.empty((3, 2 * size), np.int32)
    return Flow(
        units=np.zeros(len(arena.neighbour) + size, np.int32),
        inside=np.zeros(size, np.bool_),
        members=np.empty(size, np.int32),
        trail=np.empty(2 * size * (limit + 1), np.int32),
        seen=np.zeros(2 * size, np.int64),
        previous=previous,
        change=change,
        queue=queue,
        frontier=np.empty((limit + 3, limit + 1), np.int32),
        frames=np.zeros((limit + 3, 4), np.int64),
        counts=np.zeros(5, np.int64),
    )


def new_buffer(limit: int, regions: int, members: int) -> RegionBuffer:
    separator, port = np.empty((2, regions, limit), np.int32)
    size, listed = np.empty(regions, np.int32), np.empty(members, np.int32)
    return RegionBuffer(separator, port, np.empty(regions), size, listed, np.zeros(2, np.int64))


@kernel
def count_hops(arena: Arena, hops: Integers, queue: Nodes, tail: int) -> None:
    """Fill in the negative entries of `hops`, outwards from the nodes in queue[:tail]."""
    head = 0
    while head < tail:
        node = queue[head]
        head += 1
        for arc in arcs(arena, node):
            if hops[arena.neighbour[arc]] < 0:
                hops[arena.neighbour[arc]], queue[tail] = hops[node] + 1, arena.neighbour[arc]
                tail += 1


@inlined
def _step(flow: Flow, state: int, origin: int, change: int, tail: int) -> int:
    if flow.seen[state] == flow.counts[_STAMP] or flow.inside[state >> 1]:
        return tail
    flow.seen[state] = flow.counts[_STAMP]
    flow.previous[state], flow.change[state], flow.queue[tail] = origin, change, state
    return tail + 1


@inlined
def _find_path(
    arena: Arena, order: SourceOrder, flow: Flow, node: int, depth: int, rank: int
) -> int:
    """Search the residual graph from a node. Return the state that leaves a terminal, or -1.

    A step towards a controller jumps the queue, so a path costs its length, not a whole ball.
    """
    flow.counts[_STAMP] += 1
    for other in flow.frontier[depth, : flow.frames[depth, _SIZE]]:
        flow.seen[2 * other] = flow.counts[_STAMP]  # the region feeds these directly
    flow.queue[0] = 2 * node + 1
    head, tail, passing = 0, 1, len(arena.neighbour)
    newest, nearer = 1, 0
    while head < tail:
        for index in range(newest, tail):
            if order.hops[flow.queue[index] >> 1] < nearer:
                flow.queue[head], flow.queue[index] = flow.queue[index], flow.queue[head]
                break
        state = wide(flow.queue[head])
        head += 1
        here = state >> 1
        newest, nearer = tail, order.hops[here] + 1 - (state & 1)  # entering goes on to leaving
        used = flow.units[passing + here] > 0
        if state & 1:
            for arc in arcs(arena, here):
                tail = _step(flow, 2 * arena.neighbour[arc], state, order.twin[arc] + 1, tail)
            if used:
                tail = _step(flow, state - 1, state, -(passing + here + 1), tail)
            continue
        if not used or not arena.attackable[here]:
            tail = _step(flow, state + 1, state, passing + here + 1, tail)
            if order.rank[here] < rank:
                flow.counts[WORK] += tail
                return state + 1
        if used:
            for arc in arcs(arena, here):
                if flow.units[arc] > 0:
                    tail = _step(flow, 2 * arena.neighbour[arc] + 1, state, -(arc + 1), tail)
    flow.counts[WORK] += tail
    flow.counts[_REACHED] = tail
    return -1


@inlined
def _alter(flow: Flow, change: int) -> None:
    flow.units[abs(change) - 1] += 1 if change > 0 else -1


@inlined
def _enclose(flow: Flow, node: int) -> None:
    flow.inside[node] = True
    flow.members[flow.counts[_MEMBER_COUNT]] = node
    flow.counts[_MEMBER_COUNT] += 1


@helper
def _undo(flow: Flow, depth: int) -> None:
    """Return to the state before the branch at this depth was opened."""
    for node in flow.members[flow.frames[depth, _MEMBERS] : flow.counts[_MEMBER_COUNT]]:
        flow.inside[node] = False
    for change in flow.trail[flow.frames[depth, _TRAIL] : flow.counts[_TRAIL_COUNT]]:
        _alter(flow, -change)
    flow.counts[_MEMBER_COUNT] = flow.frames[depth, _MEMBERS]
    flow.counts[_TRAIL_COUNT] = flow.frames[depth, _TRAIL]


@helper
def _absorb(arena: Arena, order: SourceOrder, flow: Flow, node: int, depth: int, rank: int) -> int:
    """Add a node to the region, and write the nearest minimum separator as branch depth + 1."""
    frames, child, limit = flow.frames, depth + 1, flow.frontier.shape[1] - 1
    frames[child, _MEMBERS] = flow.counts[_MEMBER_COUNT]
    frames[child, _TRAIL] = flow.counts[_TRAIL_COUNT]
    _enclose(flow, node)
    paths = frames[depth, _SIZE]
    while True:
        state = _find_path(arena, order, flow, node, depth, rank)
        if state < 0:
            break
        paths += 1
        if paths > limit:
            return _TOO_BIG
        while state != 2 * node + 1:
            _alter(flow, flow.change[state])
            flow.trail[flow.counts[_TRAIL_COUNT]] = flow.change[state]
            flow.counts[_TRAIL_COUNT] += 1
            state = wide(flow.previous[state])
    reached = flow.queue[1 : flow.counts[_REACHED]]
    for each in reached:
        if each & 1:
            _enclose(flow, each >> 1)
    size = 0
    for slot in range(frames[depth, _SIZE]):
        if not flow.inside[flow.frontier[depth, slot]]:
            flow.frontier[child, size] = flow.frontier[depth, slot]
            size += 1
        elif slot < frames[depth, _SETTLED]:
            return _SWALLOWED
    for each in reached:
        if not flow.inside[each >> 1]:
            flow.frontier[child, size] = each >> 1
            size += 1
    frames[child, _SIZE], frames[child, _SETTLED] = size, frames[depth, _SETTLED]
    return _GROWN


@inlined
def _record(arena: Arena, flow: Flow, depth: int, buffer: RegionBuffer) -> bool:
    region, first, size = buffer.counts[0], buffer.counts[1], flow.counts[_MEMBER_COUNT]
    if region == len(buffer.size) or first + size > len(buffer.members):
        return False
    weight = 0.0
    for index in range(size):
        buffer.members[first + index] = flow.members[index]
        weight += arena.weight[flow.members[index]]
    for slot in range(buffer.separator.shape[1]):
        node = arc = -1
        if slot < flow.frames[depth, _SIZE]:
            node = flow.frontier[depth, slot]
            arc = int(arena.start[node])
            while not flow.inside[arena.neighbour[arc]]:
                arc += 1
        buffer.separator[region, slot], buffer.port[region, slot] = node, arc
    buffer.weight[region], buffer.size[region] = weight, size
    buffer.counts[0], buffer.counts[1] = region + 1, first + size
    flow.counts[WORK] += size
    return True


@kernel
def find_regions(
    arena: Arena,
    order: SourceOrder,
    sources: Nodes,
    flow: Flow,
    buffer: RegionBuffer,
    quota: int,
    stop: Stop,
) -> int:
    """Catch the regions of each source in turn, and return how many sources were finished.

    A separator node either stays, or joins the region and so raises the flow. The search ends
    early when the catch is full, the work passes the quota or the flag is set.
    """
    frames, root = flow.frames, 1
    for done in range(len(sources)):
        rank = wide(order.rank[sources[done]])
        grown = _absorb(arena, order, flow, wide(sources[done]), root - 1, rank) == _GROWN
        depth = root if grown else 0
        while depth > 0:
            settled, size = frames[depth, _SETTLED], frames[depth, _SIZE]
            out_of_budget = stopped(stop) or flow.counts[WORK] > quota
            if out_of_budget or (settled == size and not _record(arena, flow, depth, buffer)):
                _undo(flow, root)
                return done
            if settled == size:
                _undo(flow, depth)
                depth -= 1
                continue
            node = wide(flow.frontier[depth, settled])
            if order.rank[node] < rank:
                frames[depth, _SETTLED] += 1
            elif _absorb(arena, order, flow, node, depth, rank) != _GROWN:
                _undo(flow, depth + 1)
                frames[depth, _SETTLED] += 1
            elif frames[depth + 1, _SIZE] > size:
                frames[depth, _SETTLED] += 1  # the other branch, for when the search returns
                depth += 1
            else:  # the region grew for free, so no important separator keeps the node
                for slot in range(size):
                    flow.frontier[depth, slot] = flow.frontier[depth + 1, slot]
        _undo(flow, root)
        if stopped(stop):
            return done + 1
    return len(sources)
