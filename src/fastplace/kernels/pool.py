"""Scoring placements against a fixed pool of attacks, whose components are labelled once."""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.components import ATTACKED, Arena, Components, label_components, worth
from fastplace.kernels.jit import inlined, kernel
from fastplace.network import Array

WORST, TIES, SUM = range(3)  # a score: the least value, how many attacks give it, the weighted sum


class Pool(NamedTuple):
    label: Array  # [node, attack]: its component, numbered across the pool; 0 if attacked
    worth: Array  # by component
    odds: Array  # by attack: its weight in the sum


class Occupancy(NamedTuple):
    gain: Array  # by component: its worth while it has no controller, else 0
    value: Array  # by attack


def new_occupancy(pool: Pool) -> Occupancy:
    return Occupancy(pool.worth.copy(), np.empty(len(pool.odds)))


@kernel
def label_attack(
    arena: Arena, attack: Array, pairs: bool, found: Components, label: Array, first: int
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
    pool: Pool, controllers: Array, nodes: Array, occupancy: Occupancy, scores: Array
) -> None:
    """Score the controllers with each of the nodes added. O(attacks) for each node."""
    gain, values = occupancy.gain, occupancy.value
    for attack in range(len(values)):
        values[attack] = 0.0
        for node in controllers:
            values[attack] += gain[pool.label[node, attack]]
            gain[pool.label[node, attack]] = 0.0
    for index in range(len(nodes)):
        _summarise(pool, occupancy, pool.label[nodes[index]], scores[index])
    for node in controllers:
        for attack in range(len(values)):
            gain[pool.label[node, attack]] = pool.worth[pool.label[node, attack]]


@inlined
def _summarise(pool: Pool, occupancy: Occupancy, labels: Array, score: Array) -> None:
    worst, ties, total = np.inf, 0, 0.0
    for attack in range(len(pool.odds)):
        value = occupancy.value[attack] + occupancy.gain[labels[attack]]
        total += pool.odds[attack] * value
        if value <= worst:
            ties = ties + 1 if value == worst else 1
            worst = value
    score[WORST], score[TIES], score[SUM] = worst, ties, total


@kernel
def score_placements(pool: Pool, placements: Array, occupancy: Occupancy, scores: Array) -> None:
    for index in range(len(placements)):
        placement = placements[index]
        score_additions(pool, placement[:-1], placement[-1:], occupancy, scores[index : index + 1])


@kernel
def stays_above(pool: Pool, placements: Array, floors: Array, gain: Array, above: Array) -> None:
    """Flag the placements that stay above their floors under every attack.

    Neighbours in a listing tend to fall to the same attack, so the last fatal one is tried first.
    """
    attack = 0
    for index in range(len(placements)):
        above[index] = True
        for _ in range(len(pool.odds)):
            value = 0.0
            for node in placements[index]:
                value += gain[pool.label[node, attack]]
                gain[pool.label[node, attack]] = 0.0
            for node in placements[index]:
                gain[pool.label[node, attack]] = pool.worth[pool.label[node, attack]]
            if value <= floors[index]:
                above[index] = False
                break
            attack = attack + 1 if attack + 1 < len(pool.odds) else 0
