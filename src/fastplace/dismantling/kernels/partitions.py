"""Annealing a partition into parts within a cap, so that the links between parts cost least."""

from fastplace.arrays import Nodes, Rng, Stop, Weights
from fastplace.compiler.jit import kernel, stopped
from fastplace.kernels.basics import arcs, below, tolerance
from fastplace.kernels.sparse import Sparse


@kernel
def anneal_parts(
    links: Sparse,
    weight: Weights,
    part: Nodes,
    load: Weights,
    cap: float,
    temperature: float,
    work: int,
    rng: Rng,
    stop: Stop,
) -> None:
    """Move nodes to the parts of their neighbours. `load` is by part. A link's value is a cost."""
    while work > 0 and not stopped(stop):
        node = below(rng, len(part))
        around = arcs(links, node)
        work -= 4
        if len(around) == 0:
            continue
        old, new = part[node], part[links.neighbour[around.start + below(rng, len(around))]]
        if new == old or load[new] + weight[node] > cap:
            continue
        work -= len(around)
        change = 0.0
        for arc in around:
            if part[links.neighbour[arc]] == old:
                change += links.value[arc]
            elif part[links.neighbour[arc]] == new:
                change -= links.value[arc]
        if change <= 0 or change <= tolerance(rng, temperature):
            part[node] = new
            load[old] -= weight[node]
            load[new] += weight[node]
