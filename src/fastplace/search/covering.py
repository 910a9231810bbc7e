"""Deciding a space by ILP, which beats branch and bound where many nodes are chosen."""

import numpy as np

from fastplace.arrays import Integers, Mask
from fastplace.kernels.basics import pack, unpack
from fastplace.search.budget import Budget
from fastplace.search.solvers import solve_binary
from fastplace.search.space import Decision, Space

_FIRST_ROWS, _MORE_ROWS = 300, 100
_MAX_ENTRIES = 4_000_000


def _undominated(rows: Mask, demand: Integers) -> Mask:
    """Flag the columns worth having: those that too few others can stand in for."""
    useful, kept = rows.any(axis=0), np.zeros(rows.shape[1], np.bool_)
    bits = pack(np.ascontiguousarray(rows.T))
    needs = (rows * demand[:, None].astype(np.int16)).max(axis=0, initial=0)
    chosen = np.empty_like(bits)
    for column in np.argsort(-rows.sum(axis=0), kind="stable")[: useful.sum()]:
        count = int(kept.sum())
        if ((bits[column] & ~chosen[:count]) == 0).all(axis=1).sum() < needs[column]:
            kept[column], chosen[count] = True, bits[column]
    return kept


def decide_by_rows(space: Space, budget: Budget, node_limit: int) -> Decision:
    """Solve for the smallest rows first, and add the rows and conflicts that a solution breaks."""
    rules, size = space.rules, len(space.candidate)
    active, clashing = np.arange(len(rules.rows)) < _FIRST_ROWS, np.zeros(size, np.bool_)
    generator = budget.generator()
    while not budget.expired and active.sum() * size <= _MAX_ENTRIES:
        rows, demand = unpack(rules.rows[active], size), rules.demand[active]
        columns = rows.any(axis=0) if clashing.any() else _undominated(rows, demand)
        # A chosen node rules out all that conflict with it.
        nodes = np.flatnonzero(clashing & columns)
        conflicts = 1.0 * ~unpack(rules.compatible[nodes], size)
        conflicts[np.arange(len(nodes)), nodes] = rules.size
        matrix = np.vstack([rows, conflicts, np.ones(size)])[:, columns]
        least = np.concatenate([demand, np.zeros(len(nodes) + 1)], dtype=float)
        most = np.full(len(matrix), float(rules.size))
        if not columns.any():
            return Decision(None, False)
        ones, settled = solve_binary(matrix, least, most, budget, node_limit)
        if ones is None:
            return Decision(None, settled)
        chosen = np.flatnonzero(columns)[ones].astype(np.int32)
        if (found := space.near(chosen, generator, budget)) is not None:
            return Decision(found, True)
        hosts = pack(np.bincount(chosen, minlength=size) > 0)
        short = np.bitwise_count(rules.rows & hosts).sum(axis=1) < rules.demand
        broken = np.flatnonzero(short & ~active)[:_MORE_ROWS]
        apart = chosen[:0]
        if len(rules.compatible):
            apart = chosen[(hosts & ~rules.compatible[chosen]).any(axis=1)]
        if len(broken) == 0 and clashing[apart].all():
            break
        active[broken], clashing[apart] = True, True
    return Decision(None, False)
