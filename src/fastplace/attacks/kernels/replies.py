"""The defender's best reply to an attack under a quorum, which is a knapsack of components."""

from fastplace.arrays import Nodes, Weights
from fastplace.compiler.jit import kernel
from fastplace.kernels.basics import fill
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
        label_components(arena, attacks[index], found)
        expected = 0.0
        for row in range(len(placements)):
            value = 0.0
            for node in placements[row]:
                component = found.label[node]
                if component != ATTACKED:
                    found.controllers[component] += 1
                    if found.controllers[component] == arena.quorum:
                        value += worth(found.total[component], found.products[component], pairs)
            for node in placements[row]:
                if found.label[node] != ATTACKED:
                    found.controllers[found.label[node]] = 0
            expected += odds[row] * value
        values[index] = expected
