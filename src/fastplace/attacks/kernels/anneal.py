"""Simulated annealing for the attack that leaves the least value in its components.

Cheap moves shift a boundary of the partition. Exact moves, which search one component for its
articulation points, keep its parts tight.

The attack's size floats around k. A price per deleted node adapts to hold it there, and the
temperature is a fraction of that price, so one schedule fits every scale of objective.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Rng, Stop
from fastplace.attacks.kernels.partition import (
    DELETED,
    STAMP,
    UNUSED,
    Partition,
    absorb,
    account,
    move,
    new_part,
    part_value,
)
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, below, copy, fill, tolerance, uniform, unsigned, wide
from fastplace.kernels.components import Arena, worth
from fastplace.kernels.deletions import (
    GONE,
    UNSEEN,
    grow_tree,
    hangs,
    subtree_value,
    sum_subtrees,
    value_without,
)

_STIFFNESS = 0.15  # of the spring that pulls the attack's size to k, in temperatures
_MOVES_PER_EPOCH = 48
_MERGED = 200  # nodes, in a part that a move may bring along
_PRUNED = 8
_LARGE = 150  # nodes, in a component whose search may lead to many deletions
_PRICE_STEP = 0.01
_RAMP = 0.5  # the share of a run in which the size goes from the start's to k


class Schedule(NamedTuple):
    work: int  # in arcs visited
    hot: float  # temperatures, as fractions of the price
    cold: float
    price: float  # where the price starts; 0 to estimate it
    exact_share: float  # of the work


@inlined
def _shift(arena: Arena, parts: Partition, node: int, part: int, gains: tuple[float, ...]) -> int:
    """Try to restore a node into a part (-1 for a new one). Return the work done.

    A neighbour in another part brings that part along if this costs less than a deletion saves, and
    is deleted otherwise. `gains` holds the rise in value that is acceptable for 0 to 3 deletions.
    """
    sums, count, work, weight = parts.sums, 0, 12, arena.weight[node]
    target = unsigned(part if part >= 0 else parts.unused[parts.counts[UNUSED] - 1])
    total, hosts = sums[target, 0] + weight, sums[target, 2] + parts.hosts[node]
    products, before = sums[target, 1] + sums[target, 0] * weight, part_value(parts, target)
    value = worth(total, products, parts.pairs) if hosts > 0 else 0.0
    parts.counts[STAMP] += 1
    for arc in arcs(arena, node):
        other, work = arena.neighbour[arc], work + 1
        home = parts.part[other]
        if home < 0 or home == part or parts.joined[unsigned(home)] == parts.counts[STAMP]:
            continue
        joint = products + sums[home, 1] + total * sums[home, 0]
        merged = worth(total + sums[home, 0], joint, parts.pairs) * (hosts + sums[home, 2] > 0)
        if (
            merged - value - part_value(parts, home) < gains[0] - gains[1]
            and sums[home, 3] <= _MERGED
        ):
            total, products, hosts = total + sums[home, 0], joint, hosts + sums[home, 2]
            value, before = merged, before + part_value(parts, home)
            parts.joined[home] = parts.counts[STAMP]
        elif count == len(gains) - 1 or not arena.attackable[other]:
            return work
        else:
            parts.moved[count, 0], parts.moved[count, 1] = other, home
            count += 1
    change = value - before
    for index in range(count):
        change += account(arena, parts, parts.moved[index, 0], parts.moved[index, 1], -1.0)
    for index in range(count):
        account(arena, parts, parts.moved[index, 0], parts.moved[index, 1], 1.0)
    if change > gains[count]:
        return work
    target = part if part >= 0 else new_part(parts)
    for index in range(count):
        move(arena, parts, parts.moved[index, 0], -1)
    return work + absorb(arena, parts, node, wide(target))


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
    whole, work, main = subtree_value(forest, root, parts.pairs), 0, new_part(parts)
    left = _PRUNED
    for node in forest.order[:count]:
        work += 6 + wide(arena.start[node + 1]) - wide(arena.start[node])
        parent = forest.parent[node]
        part = home[node] = main if parent < 0 else home[parent]
        if parent >= 0 and parts.part[parent] < 0 and hangs(forest, node):
            part = home[node] = new_part(parts)
        elif part == main and parent >= 0 and arena.attackable[node] and left:
            rest = forest.rest[node, 0]
            if arena.weight[node] < rest < 0.5 * forest.below[root, 0]:
                saving = whole - value_without(forest, node, parts.pairs)
                if saving + tolerance(rng, heat[0]) - tolerance(rng, heat[0]) > heat[1]:
                    part, left = -1, left - 1
        visit = forest.visit[node]
        move(arena, parts, node, part)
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
            part = new_part(parts)
        else:
            part = parts.part[root if parent == victim else parent]
        visit = forest.visit[node]
        move(arena, parts, node, part)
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
    parts.counts[DELETED], parts.counts[UNUSED], parts.value[0] = size, size + 2, 0.0
    everything = new_part(parts)
    for node in range(size):
        move(arena, parts, node, everything)
    whole = parts.value[0]
    for node in attack:
        move(arena, parts, node, -1)
    for node in range(size):
        if parts.part[node] == everything and parts.counts[UNUSED] > 0:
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
            count = parts.counts[DELETED]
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
                    change = account(arena, parts, node, parts.part[node], -1.0)
                    account(arena, parts, node, parts.part[node], 1.0)
                    if change + pull + spring <= tolerance(rng, temperature):
                        move(arena, parts, node, -1)
            if parts.counts[DELETED] <= size and parts.value[0] < record - floor:
                record, best_size = parts.value[0], parts.counts[DELETED]
                copy(parts.deleted[:best_size], best)
        excess = min(max(parts.counts[DELETED] - aim, -3.0), 3.0)
        price = min(max(price * (1 + _PRICE_STEP * excess), floor), 1e13 * floor)
    return best_size, price
