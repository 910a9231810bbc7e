"""Simulated annealing for the attack that leaves the least value in its components.

The live nodes are kept in *parts*: no link joins two parts, but a part need not be connected. The
parts' value is then an upper bound on the attack's, and moving a boundary costs O(degree). Exact
moves, which search one component for its articulation points, keep the parts tight.

The attack's size floats around k. A price per deleted node adapts to hold it there, and the
temperature is a fraction of that price, so one schedule fits every scale of objective.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Rng, Stop, Weights
from fastplace.kernels.basics import arcs, below, copy, fill, tolerance, uniform, unsigned, wide
from fastplace.kernels.components import Arena, worth
from fastplace.kernels.deletions import (
    GONE,
    UNSEEN,
    Forest,
    grow_tree,
    hangs,
    new_forest,
    subtree_value,
    sum_subtrees,
    value_without,
)
from fastplace.kernels.jit import helper, inlined, kernel, stopped

_DELETED, _UNUSED, _STAMP = range(3)  # entries of Partition.counts
_STIFFNESS = 0.15  # of the spring that pulls the attack's size to k, in temperatures
_MOVES_PER_EPOCH = 48
_MERGED = 200  # nodes, in a part that a move may bring along
_PRUNED = 8
_LARGE = 150  # nodes, in a component whose search may lead to many deletions
_PRICE_STEP = 0.01
_RAMP = 0.5  # the share of a run in which the size goes from the start's to k


class Partition(NamedTuple):
    hosts: Mask
    pairs: bool
    part: Integers  # by node; -1 when deleted
    sums: Weights  # by part: weight, pairwise products, hosts, nodes
    value: Weights  # one entry: the value of all parts
    deleted: Nodes
    slot: Integers  # by deleted node: its place in `deleted`
    unused: Integers  # a stack of empty parts
    counts: Integers
    joined: Integers  # by part: the stamp of the last move that would bring it along
    moved: Nodes  # (node, old part) for the move being tried
    odds: Weights
    forest: Forest


class Schedule(NamedTuple):
    work: int  # in arcs visited
    hot: float  # temperatures, as fractions of the price
    cold: float
    price: float  # where the price starts; 0 to estimate it
    exact_share: float  # of the work


def new_parts(arena: Arena, hosts: Mask, pairs: bool) -> Partition:
    size = len(arena.weight)
    part, deleted, slot = np.empty((3, size), np.int32)
    return Partition(
        hosts=hosts,
        pairs=pairs,
        part=part,
        sums=np.zeros((size + 2, 4)),
        value=np.zeros(1),
        deleted=deleted,
        slot=slot,
        unused=np.empty(size + 2, np.int32),
        counts=np.zeros(3, np.int64),
        joined=np.zeros(size + 2, np.int64),
        moved=np.empty((size, 2), np.int32),
        odds=np.empty(size),
        forest=new_forest(arena),
    )


@inlined
def _part_value(parts: Partition, part: int) -> float:
    sums = parts.sums
    return worth(sums[part, 0], sums[part, 1], parts.pairs) if sums[part, 2] > 0 else 0.0


@inlined
def _account(arena: Arena, parts: Partition, node: int, part: int, sign: float) -> float:
    """Add the node to a part's sums, or take it out. Return the change in value."""
    node, part = unsigned(node), unsigned(part)
    before, weight = _part_value(parts, part), arena.weight[node]
    others = parts.sums[part, 0] + min(sign, 0.0) * weight
    parts.sums[part, 0] += sign * weight
    parts.sums[part, 1] += sign * weight * others
    parts.sums[part, 2] += sign * parts.hosts[node]
    parts.sums[part, 3] += sign
    return _part_value(parts, part) - before


@inlined
def _new_part(parts: Partition) -> int:
    parts.counts[_UNUSED] -= 1
    return wide(parts.unused[parts.counts[_UNUSED]])


@inlined
def _move(arena: Arena, parts: Partition, node: int, part: int) -> None:
    """Put a node into a part, or delete it for part -1."""
    old = parts.part[node]
    if old == part:
        return
    parts.part[node] = part
    if part >= 0:
        parts.value[0] += _account(arena, parts, node, part, 1.0)
    else:
        parts.deleted[parts.counts[_DELETED]], parts.slot[node] = node, parts.counts[_DELETED]
        parts.counts[_DELETED] += 1
        parts.forest.visit[node] = GONE
    if old >= 0:
        parts.value[0] += _account(arena, parts, node, old, -1.0)
        if parts.sums[old, 3] == 0:
            parts.unused[parts.counts[_UNUSED]] = old
            parts.counts[_UNUSED] += 1
    else:
        parts.counts[_DELETED] -= 1
        last = parts.deleted[parts.counts[_DELETED]]
        parts.deleted[parts.slot[node]], parts.slot[last] = last, parts.slot[node]
        parts.forest.visit[node] = UNSEEN


@inlined
def _absorb(arena: Arena, parts: Partition, node: int, part: int) -> int:
    """Move the node into a part, with all that it joins to it. Return the work done."""
    queue, head, tail, work = parts.forest.order, 0, 1, 0
    _move(arena, parts, node, part)
    queue[0] = node
    while head < tail:
        for arc in arcs(arena, queue[head]):
            other, work = arena.neighbour[arc], work + 1
            if parts.part[other] >= 0 and parts.part[other] != part:
                _move(arena, parts, other, part)
                queue[tail], tail = other, tail + 1
        head += 1
    return work + 8 * tail


@inlined
def _shift(arena: Arena, parts: Partition, node: int, part: int, gains: tuple[float, ...]) -> int:
    """Try to restore a node into a part (-1 for a new one). Return the work done.

    A neighbour in another part brings that part along if this costs less than a deletion saves, and
    is deleted otherwise. `gains` holds the rise in value that is acceptable for 0 to 3 deletions.
    """
    sums, count, work, weight = parts.sums, 0, 12, arena.weight[node]
    target = unsigned(part if part >= 0 else parts.unused[parts.counts[_UNUSED] - 1])
    total, hosts = sums[target, 0] + weight, sums[target, 2] + parts.hosts[node]
    products, before = sums[target, 1] + sums[target, 0] * weight, _part_value(parts, target)
    value = worth(total, products, parts.pairs) if hosts > 0 else 0.0
    parts.counts[_STAMP] += 1
    for arc in arcs(arena, node):
        other, work = arena.neighbour[arc], work + 1
        home = parts.part[other]
        if home < 0 or home == part or parts.joined[unsigned(home)] == parts.counts[_STAMP]:
            continue
        joint = products + sums[home, 1] + total * sums[home, 0]
        merged = worth(total + sums[home, 0], joint, parts.pairs) * (hosts + sums[home, 2] > 0)
        if (
            merged - value - _part_value(parts, home) < gains[0] - gains[1]
            and sums[home, 3] <= _MERGED
        ):
            total, products, hosts = total + sums[home, 0], joint, hosts + sums[home, 2]
            value, before = merged, before + _part_value(parts, home)
            parts.joined[home] = parts.counts[_STAMP]
        elif count == len(gains) - 1 or not arena.attackable[other]:
            return work
        else:
            parts.moved[count, 0], parts.moved[count, 1] = other, home
            count += 1
    change = value - before
    for index in range(count):
        change += _account(arena, parts, parts.moved[index, 0], parts.moved[index, 1], -1.0)
    for index in range(count):
        _account(arena, parts, parts.moved[index, 0], parts.moved[index, 1], 1.0)
    if change > gains[count]:
        return work
    target = part if part >= 0 else _new_part(parts)
    for index in range(count):
        _move(arena, parts, parts.moved[index, 0], -1)
    return work + _absorb(arena, parts, node, wide(target))


@inlined
def _draw_victim(arena: Arena, parts: Partition, count: int, temperature: float, rng: Rng) -> int:
    """Draw a node of the searched component, with Boltzmann odds on the value that it leaves."""
    order, odds, least = parts.forest.order, parts.odds, np.inf
    for index in range(count):
        node = unsigned(order[index])
        attackable = arena.attackable[node]
        odds[index] = value_without(parts.forest, node, parts.pairs) if attackable else np.inf
        least = min(least, odds[index])
    if least == np.inf:
        return -1
    total = 0.0
    for index in range(count):
        excess = (odds[index] - least) / temperature
        if excess < 12:
            total += np.exp(-excess)
        odds[index] = total
    draw, index = uniform(rng) * total, 0
    while odds[index] <= draw:
        index += 1
    return order[index]


@inlined
def _prune(arena: Arena, parts: Partition, count: int, heat: tuple[float, float], rng: Rng) -> int:
    """Delete several cut nodes of a large component, since one search has priced them all."""
    forest, home, root = parts.forest, parts.forest.cursor, parts.forest.order[0]
    whole, work, main = subtree_value(forest, root, parts.pairs), 0, _new_part(parts)
    left = _PRUNED
    for node in forest.order[:count]:
        work += 6 + wide(arena.start[node + 1]) - wide(arena.start[node])
        parent = forest.parent[node]
        part = home[node] = main if parent < 0 else home[parent]
        if parent >= 0 and parts.part[parent] < 0 and hangs(forest, node):
            part = home[node] = _new_part(parts)
        elif part == main and parent >= 0 and arena.attackable[node] and left:
            rest = forest.rest[node, 0]
            if arena.weight[node] < rest < 0.5 * forest.below[root, 0]:
                saving = whole - value_without(forest, node, parts.pairs)
                if saving + tolerance(rng, heat[0]) - tolerance(rng, heat[0]) > heat[1]:
                    part, left = -1, left - 1
        visit = forest.visit[node]
        _move(arena, parts, node, part)
        forest.visit[node] = visit
    for node in forest.order[:count]:
        forest.visit[node] = GONE if parts.part[node] < 0 else UNSEEN
    return work


@helper
def _resample(
    arena: Arena, parts: Partition, root: int, heat: tuple[float, float], rng: Rng
) -> int:
    """Restore the root if it is deleted, then delete one node of its component or none.

    `heat` is the temperature and what a deletion must save. Returns the work done.
    """
    forest, was_deleted = parts.forest, parts.part[root] < 0
    count = grow_tree(arena, forest, root, 0)
    sum_subtrees(arena, forest, count, parts.hosts, parts.pairs)
    if count > _LARGE and not was_deleted and heat[1] < np.inf and uniform(rng) < 0.7:
        return _prune(arena, parts, count, heat, rng)
    victim = _draw_victim(arena, parts, count, heat[0], rng)
    if victim >= 0:
        saving = subtree_value(forest, root, parts.pairs)
        saving -= value_without(forest, victim, parts.pairs)
        noise = tolerance(rng, heat[0])
        if saving + (noise if not was_deleted else -noise) < heat[1]:
            victim = -1
    settled = victim == (root if was_deleted else -1)
    if settled and not was_deleted:
        settled = parts.sums[parts.part[root], 3] == count
    work = 0
    for index in range(count):
        node = forest.order[index]
        work += 6 + wide(arena.start[node + 1]) - wide(arena.start[node])
        if settled:
            continue
        parent = forest.parent[node]
        if node == victim:
            part = -1
        elif parent < 0 or (parent == victim and hangs(forest, node)):
            part = _new_part(parts)
        else:
            part = parts.part[root if parent == victim else parent]
        visit = forest.visit[node]
        _move(arena, parts, node, part)
        forest.visit[node] = visit  # later nodes still ask whether they hang from this one
    for node in forest.order[:count]:
        forest.visit[node] = GONE if parts.part[node] < 0 else UNSEEN
    return work


@inlined
def _start(arena: Arena, parts: Partition, attack: Nodes, rng: Rng) -> float:
    """Set up the parts of an attack. Return the value of the graph as one part."""
    size = len(parts.part)
    fill(parts.part, -1)
    for part in range(size + 2):
        parts.unused[part] = part
        fill(parts.sums[part], 0.0)
    for node in range(size):
        parts.deleted[node] = parts.slot[node] = node
    parts.counts[_DELETED], parts.counts[_UNUSED], parts.value[0] = size, size + 2, 0.0
    everything = _new_part(parts)
    for node in range(size):
        _move(arena, parts, node, everything)
    whole = parts.value[0]
    for node in attack:
        _move(arena, parts, node, -1)
    for node in range(size):
        if parts.part[node] == everything and parts.counts[_UNUSED] > 0:
            _resample(arena, parts, node, (1.0, np.inf), rng)
            if parts.part[node] == everything:  # the last component keeps the first part
                break
    return whole


@kernel
def anneal_attack(
    arena: Arena,
    parts: Partition,
    start: Nodes,
    best: Nodes,
    schedule: Schedule,
    rng: Rng,
    stop: Stop,
) -> tuple[int, float]:
    """Anneal towards len(best) deletions from a start of any size. Write the best attack met.

    Returns that attack's size, which may be below len(best), and the final price.
    """
    floor = 1e-12 * _start(arena, parts, start, rng)
    size, best_size = len(best), min(len(best), len(start))
    copy(start[:best_size], best)
    record = parts.value[0] if len(start) <= size else np.inf
    price = max(schedule.price if schedule.price > 0 else parts.value[0] / len(parts.part), floor)
    work = exact_work = 0
    while work < schedule.work and record > 0 and floor > 0 and not stopped(stop):
        progress = work / schedule.work
        temperature = price * schedule.hot * (schedule.cold / schedule.hot) ** progress
        spring = _STIFFNESS * temperature
        aim = size + (len(start) - size) * max(1 - progress / _RAMP, 0.0)
        for _ in range(_MOVES_PER_EPOCH):
            count = parts.counts[_DELETED]
            pull = price + 2 * spring * (count - aim)
            restoring = count > 0 and uniform(rng) < 0.8
            node = parts.deleted[below(rng, count)] if restoring else below(rng, len(parts.part))
            node = wide(node)
            degree = wide(arena.start[node + 1]) - wide(arena.start[node])
            if exact_work < schedule.exact_share * work:
                saving = pull - spring if parts.part[node] < 0 else pull + spring
                spent = _resample(arena, parts, node, (temperature, saving), rng)
                exact_work += spent
                work += spent
            elif parts.part[node] < 0:
                pick = below(rng, degree + 1)
                part = (
                    parts.part[arena.neighbour[arena.start[node] + pick]] if pick < degree else -1
                )
                slack = tolerance(rng, temperature)
                gains = (
                    slack + pull - spring,
                    slack,
                    slack - pull - spring,
                    slack - 2 * pull - 4 * spring,
                )
                work += _shift(arena, parts, node, wide(part), gains)
            else:
                work += 8
                if arena.attackable[node]:
                    change = _account(arena, parts, node, parts.part[node], -1.0)
                    _account(arena, parts, node, parts.part[node], 1.0)
                    if change + pull + spring <= tolerance(rng, temperature):
                        _move(arena, parts, node, -1)
            if parts.counts[_DELETED] <= size and parts.value[0] < record - floor:
                record, best_size = parts.value[0], parts.counts[_DELETED]
                copy(parts.deleted[:best_size], best)
        excess = min(max(parts.counts[_DELETED] - aim, -3.0), 3.0)
        price = min(max(price * (1 + _PRICE_STEP * excess), floor), 1e13 * floor)
    return best_size, price
