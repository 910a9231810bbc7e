"""The joint failures that cost the most: their probability times the weight that they cut off."""

from typing import Any

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Weights
from fastplace.problems.availability.outages import Outages
from fastplace.search.budget import Budget

_LISTED, _LARGEST = 8, 4
_BATCH, _MOST_STEPS = 1500, 2 * 10**9


def likely_causes(
    outages: Outages, placement: Nodes, downtime: float, budget: Budget
) -> list[dict[str, Any]]:
    """Branch and bound over the hierarchy of targets. A cause counts only if it needs each part."""
    failures, tree = outages.failures, outages.failures.hierarchy
    branches = failures.with_groups(tree.group_start, tree.group_members)
    chance = np.where(tree.leaves == 1, outages.down[tree.target], 0.0)
    for level in range(len(chance).bit_length() - 3, -1, -1):
        chance[2**level : 2 ** (level + 1)] = (
            chance[2 ** (level + 1) : 2 ** (level + 2)].reshape(-1, 2).max(axis=1)
        )
    intact, best = failures.value(placement, NO_NODES), list[tuple[float, list[int]]]()
    quota, offset = _MOST_STEPS // len(failures.arena.weight), np.int32(len(failures.arena.weight))

    def loss(choices: Nodes) -> Weights:
        return intact - branches.values(placement, choices + offset, budget)

    for size in range(1, min(_LARGEST, len(failures.targets)) + 1) if downtime else ():
        stack: list[Nodes] = [np.ones((1, size), np.int32)]
        while stack and quota > 0 and not budget.expired:
            choices, floor = stack.pop(), best[-1][0] if len(best) == _LISTED else 1e-4 * downtime
            lost, quota = loss(choices), quota - len(choices)
            cost = chance[choices].prod(axis=1) * lost * (lost > failures.margin(intact))
            whole = (tree.leaves[choices] == 1).all(axis=1)
            needed = np.flatnonzero(whole & (cost > floor))
            for slot in range(size) if size > 1 else ():
                needed = needed[
                    loss(np.delete(choices[needed], slot, 1))
                    < lost[needed] - failures.margin(intact)
                ]
            best += [(float(cost[i]), tree.target[choices[i]].tolist()) for i in needed]
            best = sorted(best, reverse=True)[:_LISTED]
            if len(further := np.flatnonzero(~whole & (cost > floor))):
                rows = tree.children(choices[further[np.argsort(cost[further], kind="stable")]])
                stack += np.array_split(rows, len(rows) // _BATCH + 1)
    rows_found = [(np.array(each, np.int32), min(cost / downtime, 1.0)) for cost, each in best]
    return [
        {
            "failed": failures.causes(each).get("groups", [])
            + failures.describe(each[each < offset]),
            "share": share,
        }
        for each, share in rows_found
    ]
