"""Removing few nodes to leave a forest, by belief propagation and decimation (Zhou, 2013)."""

import numpy as np

from fastplace.arrays import Mask, Reals
from fastplace.dismantling.graphs import CostedGraph, nodes_of
from fastplace.dismantling.kernels.beliefs import Beliefs, drop_from_core, propagate
from fastplace.dismantling.pace import paced
from fastplace.search.budget import Budget

_SHARPNESS = (12.0, 24.0)  # the range of the log odds with which a node of usual cost stays
_MAX_LOG_ODDS = 60.0
_DAMPING = 0.3
_SETTLING = 0.04  # of a run, before the first removal
_REMOVED = 0.45  # about this share of the core is removed, or less; the rest turns into leaves


def _beliefs(graph: CostedGraph, cost: Reals, generator: np.random.Generator) -> Beliefs:
    tails, heads = graph.tails.astype(np.int64), graph.arena.neighbour.astype(np.int64)
    reverse = np.empty(len(tails), np.uint32)
    reverse[np.argsort(tails * graph.size + heads)] = np.argsort(heads * graph.size + tails)
    message = np.ones((len(tails), 2), np.float32)
    message[:, 0] = generator.uniform(0.4, 0.6, len(tails))
    return Beliefs(
        message=message,
        reverse=reverse,
        degree=np.diff(graph.arena.start).astype(np.int32),
        reward=np.exp(np.minimum(generator.uniform(*_SHARPNESS) * cost, _MAX_LOG_ODDS)),
        staying=np.zeros(graph.size),
        stack=np.empty(graph.size, np.int32),
    )


def decycled(
    graph: CostedGraph, cost: Reals, work: float, generator: np.random.Generator, budget: Budget
) -> Mask:
    """After each sweep, remove the nodes that are least likely to stay. The usual cost is 1.

    Nodes that cannot be removed only count as very dear, so the answer may hold some.
    """
    beliefs, is_out = _beliefs(graph, cost, generator), np.zeros(graph.size, np.bool_)
    drop_from_core(graph.arena, beliefs, nodes_of(beliefs.degree == 1))
    before = 0.0
    for progress in paced(work, graph.pass_steps, budget):
        core = nodes_of(beliefs.degree > 0)
        if len(core) == 0:
            break
        propagate(graph.arena, beliefs, core, _DAMPING, budget.stop)
        if progress > _SETTLING:
            count = int(len(core) * _REMOVED * min((progress - before) / (1 - progress), 1)) + 1
            nodes = core[np.argpartition(beliefs.staying[core], count - 1)[:count]]
            nodes = nodes[np.argsort(beliefs.staying[nodes], kind="stable")]
            is_out[nodes[: drop_from_core(graph.arena, beliefs, nodes)]] = True
        before = progress
    return is_out | (beliefs.degree > 2)
