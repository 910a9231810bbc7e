"""Annealing the nodes whose removal keeps every component within a cap.

Between two labellings, labels only merge. One label may then stand for several components, so its
weight is an upper bound. The energy is the cost of the removed nodes, plus a penalty on each
label's weight above the cap.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Mask, Nodes, Reals, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, below, copy, tolerance, uniform, unsigned
from fastplace.kernels.components import (
    ATTACKED,
    Arena,
    Components,
    label_components,
    new_components,
)
from fastplace.kernels.pieces import Pieces, join, new_pieces, root_of


class Conditions(NamedTuple):
    """What holds during one call."""

    cap: float
    temperature: float
    penalty: float  # for each unit of weight above the cap
    repair_price: float  # the same, where states are compared for the record
    interval: int  # the steps between two labellings


class Separation(NamedTuple):
    """The state of one search."""

    removed: Nodes
    best: Nodes
    sizes: Nodes  # of those two
    found: Components
    labels: Pieces
    # By label, during a move: the cost and the weight of the node's neighbours in it.
    border_cost: Reals
    border_weight: Reals
    near: Nodes  # those labels
    urgency: Reals  # for each of them: how soon it is cut off


def new_separation(arena: Arena, is_out: Mask) -> Separation:
    size, start = len(is_out), np.flatnonzero(is_out)
    removed = np.resize(start, size).astype(np.int32)
    border_cost, border_weight = np.zeros((2, 2 * size))
    return Separation(
        removed=removed,
        best=removed.copy(),
        sizes=np.full(2, len(start)),
        found=new_components(arena),
        labels=new_pieces(np.zeros(2 * size)),
        border_cost=border_cost,
        border_weight=border_weight,
        near=np.empty(size, np.uint32),
        urgency=np.empty(size),
    )


@inlined
def _gather(arena: Arena, cost: Reals, state: Separation, node: int) -> tuple[int, float]:
    """List the labels around a node. Return their number, and their weight with the node's."""
    label = state.found.label
    count, total = 0, arena.weight[node]
    for arc in arcs(arena, node):
        other = arena.neighbour[arc]
        if label[other] == ATTACKED:
            continue
        root = label[other] = root_of(state.labels, label[other])
        if state.border_cost[root] == 0:
            state.near[count] = root
            count += 1
            total += state.labels.weight[root]
            state.border_weight[root] = 0.0
        state.border_cost[root] += cost[other]
        state.border_weight[root] += arena.weight[other]
    return count, total


@inlined
def _change_if_cut(state: Separation, now: Conditions, label: int) -> float:
    excess = max(state.labels.weight[label] - now.cap, 0.0)
    return state.border_cost[label] - now.penalty * min(state.border_weight[label], excess)


@inlined
def _choose(
    state: Separation, now: Conditions, count: int, total: float, allowed: float, rng: Rng
) -> tuple[int, float]:
    """Cut off labels, the heaviest for its cost first, until the rest fit or one is left.

    Those move to the end of `near`. Return how many stay, and the change in energy.
    """
    near, urgency, weight = state.near, state.urgency, state.labels.weight
    for index in range(count):
        urgency[index] = weight[near[index]] / state.border_cost[near[index]] * (0.4 + uniform(rng))
    change = 0.0
    while total > now.cap and count > 1:
        worst = 0
        for index in range(1, count):
            if urgency[index] > urgency[worst]:
                worst = index
        label = near[worst]
        count -= 1
        near[worst], near[count] = near[count], label
        urgency[worst] = urgency[count]
        total -= weight[label]
        change += _change_if_cut(state, now, label)
        if change > allowed:
            return count, np.inf
    if total <= now.cap:
        return count, change
    if count == 0:
        return 0, now.penalty * (total - now.cap)
    last = weight[near[0]]
    joined = now.penalty * (total - max(last, now.cap))
    alone = _change_if_cut(state, now, near[0]) + now.penalty * max(total - last - now.cap, 0.0)
    if change + alone <= allowed and (change + joined > allowed or uniform(rng) < 0.5):
        return 0, change + alone
    return 1, change + joined


@inlined
def _cut_off(arena: Arena, state: Separation, node: int, size: int) -> int:
    """Remove the node's neighbours in the labels that still have a border cost."""
    label = state.found.label
    for arc in arcs(arena, node):
        other = arena.neighbour[arc]
        if label[other] != ATTACKED and state.border_cost[unsigned(label[other])] > 0:
            state.labels.weight[unsigned(label[other])] -= arena.weight[other]
            label[other] = ATTACKED
            state.removed[size] = other
            size += 1
    return size


@helper
def _move_many(
    arena: Arena, cost: Reals, state: Separation, now: Conditions, fresh: int, rng: Rng, stop: Stop
) -> None:
    """Each move puts a node back, and cuts it off from the labels that do not fit with it.

    `fresh` is the first label that is not in use.
    """
    labels, size, steps = state.labels, state.sizes[0], now.interval
    while steps > 0 and size and fresh < len(labels.weight) and not stopped(stop):
        slot = below(rng, size)
        node = unsigned(state.removed[slot])
        steps -= len(arcs(arena, node)) + 4
        count, total = _gather(arena, cost, state, node)
        kept, is_accepted = count, True
        if total > now.cap:
            allowed = cost[node] + tolerance(rng, now.temperature)
            kept, change = _choose(state, now, count, total, allowed, rng)
            is_accepted = change <= allowed
        if is_accepted:
            root = state.near[0]
            if kept == 0:
                root = labels.parent[fresh] = unsigned(fresh)
                labels.weight[fresh] = 0.0
                fresh += 1
            for index in range(kept):
                state.border_cost[state.near[index]] = 0.0
                if index:
                    root = join(labels, root, state.near[index])
            labels.weight[root] += arena.weight[node]
            state.found.label[node] = root
            size -= 1
            state.removed[slot] = state.removed[size]
            if kept < count:
                size = _cut_off(arena, state, node, size)
        for index in range(count):
            state.border_cost[state.near[index]] = 0.0
    state.sizes[0] = size


@kernel
def anneal_separator(
    arena: Arena,
    cost: Reals,
    state: Separation,
    now: Conditions,
    rounds: int,
    record: float,
    rng: Rng,
    stop: Stop,
) -> float:
    """Label and move by turns. Keep the state whose energy beats the record, and return that.

    Costs are above 0, and infinite for nodes that cannot be removed.
    """
    for _ in range(rounds):
        removed = state.removed[: state.sizes[0]]
        count = label_components(arena, removed, state.found)
        energy = 0.0
        for node in removed:
            energy += cost[node]
        for label in range(count):
            state.labels.parent[label] = label
            state.labels.weight[label] = state.found.total[label]
            energy += now.repair_price * max(state.found.total[label] - now.cap, 0.0)
        if energy < record:
            record = energy
            copy(removed, state.best)
            state.sizes[1] = len(removed)
        if stopped(stop):
            break
        _move_many(arena, cost, state, now, count, rng, stop)
    return record
