"""Scoring placements against a fixed pool of attacks, whose components are labelled once."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals, Weights
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.components import ATTACKED, Arena, Components, label_components, worth

WORST, TIES, SUM = range(3)  # a score: the least value, how many attacks give it, the weighted sum


class Pool(NamedTuple):
    label: Integers  # [node, attack]: its component, numbered across the pool; 0 if attacked
    worth: Weights  # by component
    odds: Weights  # by attack: its weight in the sum
    quorum: int


class Occupancy(NamedTuple):
    gain: Weights  # by component: its worth while one more controller would serve it, else 0
    value: Weights  # by attack
    controllers: Integers  # by component


def new_occupancy(pool: Pool) -> Occupancy:
    gain, controllers = pool.worth * (pool.quorum == 1), np.zeros(len(pool.worth), np.int32)
    return Occupancy(gain, np.empty(len(pool.odds)), controllers)


@inlined
def occupy(pool: Pool, occupancy: Occupancy, component: int) -> float:
    """Add a controller to a component, and return what that gains."""
    gained, occupancy.gain[component] = occupancy.gain[component], 0.0
    if pool.quorum > 1:
        occupancy.controllers[component] += 1
        if occupancy.controllers[component] == pool.quorum - 1:
            occupancy.gain[component] = pool.worth[component]
    return gained


@inlined
def vacate(pool: Pool, occupancy: Occupancy, component: int) -> None:
    if pool.quorum > 1:
        occupancy.gain[component], occupancy.controllers[component] = 0.0, 0
    else:
        occupancy.gain[component] = pool.worth[component]


@kernel
def label_attack(
    arena: Arena, attack: Nodes, pairs: bool, found: Components, label: Integers, first: int
) -> int:
    """Write one attack's labels, counted from `first`. Leave their worths in found.total."""
    count = label_components(arena, attack, found)
    for node in range(len(label)):
        label[node] = 0 if found.label[node] == ATTACKED else first + found.label[node]
    for component in range(count):
        found.total[component] = worth(found.total[component], found.products[component], pairs)
    return count


@kernel
def score_additions(
    pool: Pool, controllers: Nodes, nodes: Nodes, occupancy: Occupancy, scores: Reals
) -> None:
    """Score the controllers with each of the nodes added. O(attacks) for each node."""
    values = occupancy.value
    for attack in range(len(values)):
        values[attack] = 0.0
        for node in controllers:
            values[attack] += occupy(pool, occupancy, pool.label[node, attack])
    for index in range(len(nodes)):
        _summarise(pool, occupancy, pool.label[nodes[index]], scores[index])
    for node in controllers:
        for attack in range(len(values)):
            vacate(pool, occupancy, pool.label[node, attack])


@inlined
def _summarise(pool: Pool, occupancy: Occupancy, labels: Integers, score: Reals) -> None:
    worst, ties, total = np.inf, 0, 0.0
    for attack in range(len(pool.odds)):
        value = occupancy.value[attack] + occupancy.gain[labels[attack]]
        total += pool.odds[attack] * value
        if value <= worst:
            ties = ties + 1 if value == worst else 1
            worst = value
    score[WORST], score[TIES], score[SUM] = worst, ties, total


@kernel
def score_placements(pool: Pool, placements: Nodes, occupancy: Occupancy, scores: Reals) -> None:
    for index in range(len(placements)):
        placement = placements[index]
        score_additions(pool, placement[:-1], placement[-1:], occupancy, scores[index : index + 1])
