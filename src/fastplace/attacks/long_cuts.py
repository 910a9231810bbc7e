"""Attacks that split a wide network along long cuts, which pay only once they are whole."""

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Nodes
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.kernels.long_cuts import grow_cuts, new_growth
from fastplace.attacks.kernels.separators import count_hops
from fastplace.kernels.components import Arena, label_components, new_components
from fastplace.search.budget import Budget, stream

_WIDE = 60  # hops across
_LONGEST = 2000  # nodes in one cut
_SHORTEST = 8  # what is left of an attack below this goes to local search


def _outwards(arena: Arena, seed: int, deleted: Nodes) -> tuple[Nodes, Integers]:
    """The nodes that the seed reaches, by rising hops, and all nodes' hops."""
    hops, queue = np.full((2, len(arena.weight)), -1, np.int32)
    hops[deleted] = hops[seed] = 0
    queue[0] = seed
    count_hops(arena, hops, queue, 1)
    return queue[queue >= 0], hops


def is_wide(problem: Interdiction) -> bool:
    """Whether the attacker is after pairs, in a network that is no small world."""
    arena, defence = problem.failures.arena, problem.defence
    size = problem.failures.network.node_count
    if not (problem.failures.pairs and defence.hosts[0, :size].all()) or problem.size < _SHORTEST:
        return False
    hub = int(problem.failures.degree.argmax())
    end = _outwards(arena, hub, NO_NODES)[0][-1]
    return bool(_outwards(arena, end, NO_NODES)[1].max() >= _WIDE)


def _one_cut(
    arena: Arena, attack: Nodes, most: int, generator: np.random.Generator, budget: Budget
) -> Nodes:
    """Cut a large component, mostly around one of its far ends."""
    found = new_components(arena)
    count = label_components(arena, attack, found)
    keys = 4 * np.log(found.total[:count] + 1e-300) + generator.gumbel(size=count)
    seed = generator.choice(np.flatnonzero(found.label == np.argmax(keys)))
    order, hops = _outwards(arena, seed, attack)
    if generator.random() < 0.8:
        order, hops = _outwards(arena, order[-1], attack)
    share = np.exp(generator.uniform(np.log(min(100 * most**2 / len(order), 1) / 16), 0)) * 0.85
    rim = hops[order[int(share * len(order))]]
    if rim < 2:
        return NO_NODES
    growth = new_growth(arena, hops, order[hops[order] < rim], order[hops[order] == rim], most)
    grow_cuts(arena, growth, int(order[0]), stream(generator), budget.stop)
    gains = growth.weights * (found.total[np.argmax(keys)] - growth.weights)
    best = int(np.argmax(gains / np.arange(1, most + 1) ** generator.uniform(0, 1)))
    return growth.cuts[best, : best + 1] if gains[best] > 0 else NO_NODES


def long_cuts(problem: Interdiction, generator: np.random.Generator, budget: Budget) -> Nodes:
    """Cut the network, and then its pieces, until little of the attack is left."""
    attack, misses = NO_NODES, 0
    while (left := problem.size - len(attack)) >= _SHORTEST and misses < 2 and not budget.expired:
        cut = _one_cut(problem.failures.arena, attack, min(left, _LONGEST), generator, budget)
        misses += len(cut) == 0
        attack = np.concatenate([attack, cut])
    return attack
