"""The defender's best reply to an attack under a quorum, which is a knapsack of components."""

from fastplace.arrays import Nodes, Weights
from fastplace.compiler.jit import kernel
from fastplace.kernels.basics import fill
from fastplace.kernels.components import ATTACKED, Arena, Components, count_survivors, worth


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
