"""The attack on at most k targets that gives the largest delay or load, by depth-first search.

For the load it tries every attack. To lengthen a node's delay, each further target must lie on the
path that the earlier ones left it. So only nodes that were moved by all of them are followed.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.delays.kernels.forest import NONE, PathForest, heaviest, restore, strike
from fastplace.kernels.basics import arcs, copy, fill, wide
from fastplace.kernels.components import Arena, count_survivors


class CauseSets(NamedTuple):
    """By node of the arena: the targets that take it."""

    start: Integers
    neighbour: Nodes


class Descent(NamedTuple):
    """The state of one lane of the depth-first search."""

    options: Nodes  # by depth: the targets to try
    left: Integers  # by depth: how many of them, counted from the end of the list
    attack: Nodes
    best: Nodes  # padded with NONE
    moves: Integers  # by node: how many targets in a row have moved it, from the first on
    seen: Integers  # by node or target: the stamp of the last listing that met it
    listed: Integers
    figures: Reals  # the largest value, and the value at which to stop
    lane: int  # of the first targets, only those at this position modulo `lanes` are taken
    lanes: int


def new_descent(
    arena: Arena, targets: Nodes, size: int, figures: Reals, lane: int, lanes: int
) -> Descent:
    options = np.empty((size, len(targets)), np.int32)
    options[0] = targets
    left = np.append(len(targets), np.zeros(size, np.int64))
    attack, best = np.full((2, size), NONE, np.int32)
    moves, seen, listed = np.zeros((3, len(arena.weight) + len(arena.group_start)), np.int64)
    return Descent(options, left, attack, best, moves, seen, listed, figures, lane, lanes)


@helper
def _farthest(
    arena: Arena, forest: PathForest, controllers: Nodes, descent: Descent, depth: int
) -> float:
    """Note the nodes that the last target moved, and return the largest delay so far."""
    known, labelled = descent.figures[0], arena.quorum == 1
    for node in forest.log.node[forest.log.end[depth] : forest.log.end[depth + 1]]:
        if descent.moves[node] == depth:
            descent.moves[node] += 1
        if not known < forest.delay[node] < np.inf or arena.weight[node] == 0:
            continue
        if not labelled:
            count_survivors(arena, controllers, descent.attack[: depth + 1], False, forest.found)
            labelled = True
        if arena.quorum == 1 or forest.found.hosted[forest.found.label[node]]:
            known = forest.delay[node]
    return known


@helper
def _list_paths(
    arena: Arena, causes: CauseSets, forest: PathForest, descent: Descent, depth: int, stamp: int
) -> int:
    """List the targets on the paths of the nodes that are followed. Return their count."""
    count = 0
    for node in forest.log.node[forest.log.end[depth - 1] : forest.log.end[depth]]:
        step = wide(forest.parent[node])
        if descent.moves[node] != depth or arena.weight[node] == 0:
            continue
        while step != NONE and descent.seen[step] != stamp:
            descent.seen[step] = stamp
            for entry in arcs(causes, step):
                target = causes.neighbour[entry]
                if descent.listed[target] != stamp:
                    descent.listed[target] = stamp
                    descent.options[depth, count] = target
                    count += 1
            step = wide(forest.parent[step])
    return count


@inlined
def _retreat(arena: Arena, forest: PathForest, descent: Descent, depth: int) -> None:
    for node in forest.log.node[forest.log.end[depth] : forest.log.end[depth + 1]]:
        descent.moves[node] = min(descent.moves[node], depth)
    restore(arena, forest, descent.attack[depth], depth)


@kernel
def find_worst(
    arena: Arena,
    causes: CauseSets,
    forest: PathForest,
    controllers: Nodes,
    by_load: bool,
    descent: Descent,
    quota: int,
    stop: Stop,
) -> bool:
    """Search from a grown forest, and return whether that was finished."""
    depth = stamp = work = 0
    while depth >= 0:
        if descent.left[depth] == 0:
            depth -= 1
            if depth >= 0:
                _retreat(arena, forest, descent, depth)
            continue
        if work > quota or stopped(stop) or descent.figures[0] > descent.figures[1]:
            return False
        descent.left[depth] -= 1
        if depth == 0 and descent.left[0] % descent.lanes != descent.lane:
            continue
        descent.attack[depth] = descent.options[0 if by_load else depth, descent.left[depth]]
        strike(arena, forest, descent.attack[depth], depth)
        work += 10 * (1 + forest.log.end[depth + 1] - forest.log.end[depth])
        attack = descent.attack[: depth + 1]
        if by_load:
            value = heaviest(arena, forest, controllers, attack, descent.figures[0])
        else:
            value = _farthest(arena, forest, controllers, descent, depth)
        if value > descent.figures[0]:
            descent.figures[0] = value
            fill(descent.best, NONE)
            copy(attack, descent.best)
        depth += 1
        stamp += 1
        if depth == len(descent.attack):
            descent.left[depth] = 0
        elif by_load:
            descent.left[depth] = descent.left[depth - 1]
        else:
            descent.left[depth] = _list_paths(arena, causes, forest, descent, depth, stamp)
    return True
