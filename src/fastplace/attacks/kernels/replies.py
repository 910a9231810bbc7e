"""The defender's best reply to an attack under a quorum, which is a knapsack of components."""

from fastplace.arrays import Nodes, Weights
from fastplace.compiler.jit import inlined, kernel
from fastplace.kernels.basics import fill, unsigned
from fastplace.kernels.components import (
    ATTACKED,
    Arena,
    Components,
    count_survivors,
    label_components,
    worth,
)


@kernel
def score_replies(
    arena: Arena,
    fixed: Nodes,
    attacks: Nodes,
    pairs: bool,
    found: Components,
    best: Weights,
    values: Weights,
) -> None:
    """Set values[i] to the most that len(best) - 1 further controllers keep under attacks[i]."""
    sites = found.queue
    for index in range(len(attacks)):
        fill(best, count_survivors(arena, fixed, attacks[index], pairs, found))
        fill(sites, 0)
        for node in range(len(found.label)):
            component = found.label[node]
            if component == ATTACKED or found.hosted[component] or not arena.candidate[node]:
                continue
            sites[component] += 1
            if sites[component] == arena.quorum:
                cost = arena.quorum - found.controllers[component]
                gain = worth(found.total[component], found.products[component], pairs)
                for spent in range(len(best) - 1, cost - 1, -1):
                    best[spent] = max(best[spent], best[spent - cost] + gain)
        values[index] = best[-1]


@inlined
def _served(arena: Arena, placement: Nodes, pairs: bool, found: Components, largest: int) -> float:
    """Most controllers lie in the largest component, and are counted with no write to memory."""
    inside = 0
    for node in placement:
        inside += found.label[unsigned(node)] == largest
    value = worth(found.total[largest], found.products[largest], pairs) * (inside >= arena.quorum)
    if len(placement) - inside < arena.quorum:
        return value
    for node in placement:
        component = found.label[node]
        if component != ATTACKED and component != largest:
            found.controllers[component] += 1
            if found.controllers[component] == arena.quorum:
                value += worth(found.total[component], found.products[component], pairs)
    for node in placement:
        if found.label[node] != ATTACKED:
            found.controllers[found.label[node]] = 0
    return value


@kernel
def score_mixture(
    arena: Arena,
    placements: Nodes,
    odds: Weights,
    attacks: Nodes,
    pairs: bool,
    found: Components,
    values: Weights,
) -> None:
    """What a random placement expects under each attack, whose components are labelled once."""
    for index in range(len(attacks)):
        largest = 0
        for component in range(label_components(arena, attacks[index], found)):
            if found.total[component] > found.total[largest]:
                largest = component
        expected = 0.0
        for row in range(len(placements)):
            expected += odds[row] * _served(arena, placements[row], pairs, found, largest)
        values[index] = expected
