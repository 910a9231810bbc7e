"""Cutting links, by annealing a partition of the nodes on ever coarser graphs and back."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Mask, Nodes, Rng, Weights
from fastplace.dismantling.graphs import CostedGraph, mask_of, nodes_of, quotient, sums_by
from fastplace.dismantling.kernels.partitions import anneal_parts
from fastplace.dismantling.pace import paced
from fastplace.kernels.sparse import Sparse
from fastplace.network import arcs_of
from fastplace.search.budget import Budget, stream

_HOT, _COLD = 0.6, 0.1  # in mean costs of a link
_GROWTH = (2.0, 6.0)  # of the parts' weight from one level to the next
_UNCUTTABLE = 4.0  # times the dearest link


class Level(NamedTuple):
    """A graph whose nodes are the parts of the level below."""

    links: Sparse
    weight: Weights


def _links_of(graph: CostedGraph) -> tuple[Nodes, Nodes]:
    """The two ends of each link, and the cheapest node whose removal cuts it."""
    start, heads, sites = graph.arena.start, graph.arena.neighbour, graph.site_count
    middles = sites + nodes_of(np.diff(start)[sites:] == 2)
    is_direct = (graph.tails < heads) & (heads < sites)
    direct = np.column_stack([graph.tails[is_direct], heads[is_direct]])
    ends = np.concatenate([heads[start[middles][:, None] + np.arange(2)], direct]).astype(np.int32)
    choices = np.column_stack([ends, np.append(middles, direct[:, 0])])
    preference = graph.cost * (1 - 1e-6 * np.log1p(np.diff(start)))
    return ends, choices[np.arange(len(ends)), preference[choices].argmin(axis=1)]


def _finest(graph: CostedGraph, ends: Nodes, cutters: Nodes) -> Level:
    """Links that cannot be cut are merely dear, so a partition may need repair."""
    start, neighbour, link = arcs_of(graph.site_count, ends)
    costs = graph.cost[cutters].clip(max=_UNCUTTABLE * graph.cost[graph.arena.attackable].max())
    links = Sparse(start.astype(np.int64), neighbour.astype(np.int32), costs[link])
    return Level(links, graph.arena.weight[: graph.site_count])


def _anneal(level: Level, part: Nodes, cap: float, work: float, rng: Rng, budget: Budget) -> None:
    load = sums_by(part, level.weight, len(part))
    usual = level.links.value.mean()
    stride = int(max(work / 40, len(level.links.value)))
    for progress in paced(work, stride, budget):
        temperature = usual * _HOT * (_COLD / _HOT) ** progress
        anneal_parts(
            level.links, level.weight, part, load, cap, temperature, stride, rng, budget.stop
        )


def cut_links(
    graph: CostedGraph, cap: float, work: float, generator: np.random.Generator, budget: Budget
) -> Mask:
    """Return nodes that cut the links between the parts."""
    rng, (ends, cutters) = stream(generator), _links_of(graph)
    level = _finest(graph, ends, cutters)
    lightest = level.weight.mean()
    depth = int(np.log(max(cap / lightest, 1)) / np.log(generator.uniform(*_GROWTH))) + 1
    merges: list[tuple[Level, Nodes]] = []
    for height in range(1, depth + 1):
        if len(level.links.value) == 0 or budget.expired:
            break
        part = np.arange(len(level.weight), dtype=np.int32)
        level_cap = min(lightest * (cap / lightest) ** (height / depth), cap)
        _anneal(level, part, level_cap, work / (4 * depth), rng, budget.share(1 / (4 * depth)))
        label: Nodes = np.unique(part, return_inverse=True)[1]
        merges.append((level, label))
        count = label.max() + 1
        level = Level(quotient(level.links, label, count), sums_by(label, level.weight, count))
    part = np.arange(len(level.weight), dtype=np.int32)
    while merges:
        level, label = merges.pop()
        part, share = part[label], 0.5 ** len(merges)
        _anneal(level, part, cap, work * share / 2, rng, budget.share(share))
    return mask_of(cutters[part[ends[:, 0]] != part[ends[:, 1]]], graph.size)
