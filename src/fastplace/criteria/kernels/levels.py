"""The service levels of many placements, each under a list of attacks.

A placement's paths are grown once and mended under each attack. With a matrix there are no paths.
Either way the delays and the owners go into a `Reach`, from which every level is read.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals, Stop, Weights
from fastplace.compiler.jit import helper, kernel, stopped
from fastplace.delays.kernels.forest import NONE, PathForest, grow, restore, strike
from fastplace.kernels.basics import Heap, copy, fill, is_preferred, new_heap, pop, push
from fastplace.kernels.components import Arena, count_survivors

COVERAGE, PERCENTILE, UTILIZATION, COMMIT, FARTHEST = range(5)


class Gauge(NamedTuple):
    """Which level is measured."""

    figure: int
    setting: float  # the radius, or the share of the weight that may lie beyond a percentile
    quorum: int
    weight: Weights
    capacity: Reals


class Reach(NamedTuple):
    """The state of the nodes under one attack."""

    is_up: Mask
    delay: Distances  # infinite where a node is not served
    owner: Nodes
    load: Weights  # by controller
    heap: Heap
    failed: Nodes  # room for the nodes of the arena that are down


def new_reach(size: int, arena_size: int) -> Reach:
    delay, load = np.zeros((2, size))
    owner, failed = np.zeros(size, np.int32), np.zeros(arena_size, np.int32)
    return Reach(np.ones(size, np.bool_), delay, owner, load, new_heap(size), failed)


class Trials(NamedTuple):
    """Placements, and the largest key that each has under some attacks."""

    placements: Nodes
    attacks: Nodes  # as targets where there are paths, and else as nodes
    limits: Reals  # once a key is above its limit, the other attacks are left out
    keys: Reals
    worst: Nodes  # the attack that last raised the key
    by_attack: Reals  # unless it is empty, it gets the key under each attack, and none is raised


def new_trials(placements: Nodes, attacks: Nodes, limits: Reals | float = np.inf) -> Trials:
    count = len(placements)
    return Trials(
        placements=np.array(placements, np.int32, order="C"),
        attacks=np.array(attacks, np.int32, order="C"),
        limits=np.full(count, limits, float),
        keys=np.full(count, -np.inf),
        worst=np.zeros(count, np.int32),
        by_attack=np.zeros(0),
    )


@helper
def _covered(gauge: Gauge, reach: Reach) -> float:
    total = 0.0
    for node in range(len(gauge.weight)):
        total += gauge.weight[node] if reach.delay[node] <= gauge.setting else 0.0
    return total


@helper
def _farthest(gauge: Gauge, reach: Reach) -> float:
    most = 0.0
    for node in range(len(gauge.weight)):
        if gauge.weight[node] > 0 and most < reach.delay[node] < np.inf:
            most = reach.delay[node]
    return most


@helper
def _percentile(gauge: Gauge, reach: Reach, known: float) -> float:
    """Pass over the farthest nodes while their weight may be spared. Stop at the known key."""
    weight, heap = gauge.weight, reach.heap
    up = beyond = 0.0
    for node in range(len(weight)):
        if reach.is_up[node]:
            up += weight[node]
            beyond += weight[node] if reach.delay[node] > known else 0.0
    spare, size = up * gauge.setting, 0
    if beyond > spare:
        for node in range(len(weight)):
            if reach.is_up[node] and reach.delay[node] > known:
                size = push(heap, size, -reach.delay[node], node)
    while size:
        spare -= weight[heap.item[0]]
        if spare < 0:
            return -heap.key[0]
        size = pop(heap, size)
    return max(known, 0.0)


@helper
def _utilization(gauge: Gauge, reach: Reach, placement: Nodes) -> float:
    for site in placement:
        reach.load[site] = 0.0
        reach.owner[site] = site  # a controller serves its own node, whatever ties with it
    for node in range(len(gauge.weight)):
        if reach.delay[node] < np.inf:
            reach.load[reach.owner[node]] += gauge.weight[node]
    most = 0.0
    for site in placement:
        if reach.load[site] > 0:
            capacity = gauge.capacity[site]
            most = max(most, reach.load[site] / capacity if capacity > 0 else np.inf)
    return most


@helper
def _commit(gauge: Gauge, reach: Reach, placement: Nodes, row: Distances) -> float:
    """The commit delay under the leader whose delays these are."""
    size = 0
    for site in placement:
        if reach.is_up[site]:
            size = push(reach.heap, size, row[site], site)
    if size < gauge.quorum:
        return np.inf
    for _ in range(gauge.quorum - 1):
        size = pop(reach.heap, size)
    total = reached = 0.0
    for node in range(len(gauge.weight)):
        if reach.is_up[node] and row[node] < np.inf:
            total += gauge.weight[node] * row[node]
            reached += gauge.weight[node]
    return 2 * ((total / reached if reached > 0 else 0.0) + reach.heap.key[0])


@helper
def _key(gauge: Gauge, reach: Reach, placement: Nodes, known: float) -> float:
    if gauge.figure == COVERAGE:
        return -_covered(gauge, reach)
    if gauge.figure == PERCENTILE:
        return _percentile(gauge, reach, known)
    if gauge.figure == FARTHEST:
        return _farthest(gauge, reach)
    return _utilization(gauge, reach, placement)


@helper
def _record(trials: Trials, index: int, trial: int, key: float) -> None:
    if len(trials.by_attack):
        trials.by_attack[trial] = key
    elif key > trials.keys[index]:
        trials.keys[index] = key
        trials.worst[index] = trial


@helper
def _key_by_rows(
    matrix: Distances, rows: Nodes, gauge: Gauge, reach: Reach, placement: Nodes, known: float
) -> float:
    fill(reach.delay, np.inf)
    live, commit = 0, np.inf
    for slot in range(len(placement)):
        site, row = placement[slot], matrix[rows[slot]]
        if not reach.is_up[site]:
            continue
        live += 1
        if gauge.figure == COMMIT:
            commit = min(commit, _commit(gauge, reach, placement, row))
            continue
        for node in range(len(row) if gauge.figure == UTILIZATION else 0):
            if is_preferred(row[node], site, reach.delay[node], reach.owner[node]):
                reach.owner[node] = site
        for node in range(len(row)):
            reach.delay[node] = row[node] if row[node] < reach.delay[node] else reach.delay[node]
    if gauge.figure == COMMIT:
        return commit
    for node in range(len(reach.delay)):
        if live < gauge.quorum or not reach.is_up[node]:
            reach.delay[node] = np.inf
    return _key(gauge, reach, placement, known)


@kernel
def gauge_by_rows(
    matrix: Distances, rows: Nodes, gauge: Gauge, reach: Reach, trials: Trials, stop: Stop
) -> bool:
    """`rows` says where each controller's delays are in the matrix. Return whether it finished."""
    for index in range(len(trials.placements)):
        placement = trials.placements[index]
        for trial in range(len(trials.attacks)):
            if stopped(stop):
                return False
            fill(reach.is_up, True)
            for node in trials.attacks[trial]:
                if node != NONE:
                    reach.is_up[node] = False
            key = _key_by_rows(matrix, rows[index], gauge, reach, placement, trials.keys[index])
            _record(trials, index, trial, key)
            if trials.keys[index] > trials.limits[index]:
                break
    return True


@helper
def _best_leader(
    arena: Arena, forest: PathForest, spare: PathForest, gauge: Gauge, reach: Reach, sites: Nodes
) -> float:
    count = 0
    for node in range(len(forest.down)):
        if forest.down[node]:
            reach.failed[count] = node
            count += 1
    least = np.inf
    for slot in range(len(sites)):
        grow(arena, spare, sites[slot : slot + 1], reach.failed[:count])
        least = min(least, _commit(gauge, reach, sites, spare.delay))
    return least


@helper
def _read(arena: Arena, forest: PathForest, placement: Nodes, attack: Nodes, reach: Reach) -> None:
    size = len(reach.delay)
    copy(forest.delay[:size], reach.delay)
    copy(forest.owner[:size], reach.owner)
    for node in range(size):
        reach.is_up[node] = forest.down[node] == 0
    if arena.quorum > 1:
        count_survivors(arena, placement, attack, False, forest.found)
        for node in range(size):
            if reach.delay[node] < np.inf and not forest.found.hosted[forest.found.label[node]]:
                reach.delay[node] = np.inf


@kernel
def gauge_by_paths(
    arena: Arena,
    forest: PathForest,
    spare: PathForest,
    gauge: Gauge,
    reach: Reach,
    trials: Trials,
    stop: Stop,
) -> bool:
    """The attack that was last fatal goes first. Return whether it finished."""
    trial = 0
    for index in range(len(trials.placements)):
        placement = trials.placements[index]
        grow(arena, forest, placement, placement[:0])
        for _ in range(len(trials.attacks)):
            if stopped(stop):
                return False
            attack = trials.attacks[trial]
            for depth in range(len(attack)):
                strike(arena, forest, attack[depth], depth)
            _read(arena, forest, placement, attack, reach)
            if gauge.figure == COMMIT:
                key = _best_leader(arena, forest, spare, gauge, reach, placement)
            else:
                key = _key(gauge, reach, placement, trials.keys[index])
            _record(trials, index, trial, key)
            if trials.keys[index] > trials.limits[index]:
                break
            for depth in range(len(attack) - 1, -1, -1):
                restore(arena, forest, attack[depth], depth)
            trial = trial + 1 if trial + 1 < len(trials.attacks) else 0
    return True
