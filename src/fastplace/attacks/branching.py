"""Branch and bound over the hierarchy of targets.

Taking k whole branches leaves no more than taking one target from each, so most choices are
dismissed by the thousand.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fastplace.arrays import Nodes, Reals, Weights
from fastplace.attacks.interdiction import Interdiction
from fastplace.kernels.slices import BLOCK
from fastplace.search.budget import Budget

Key = Callable[[Nodes, Weights], Reals]  # from choices of branches, and what each of them leaves
_BATCH = 12_000  # divided by k squared


class Branching:
    """Depth first, and the least key first. No attack within a choice may have a lower key."""

    cutoff = math.inf  # the caller lowers it to dismiss choices

    def __init__(self, problem: Interdiction, budget: Budget) -> None:
        self.tree = problem.failures.hierarchy(budget)
        failures = problem.failures.with_groups(self.tree.group_start, self.tree.group_members)
        self._branches = replace(problem, failures=failures)
        self._stack: list[tuple[Nodes, Reals]] = []

    @property
    def bound(self) -> float:
        """On the keys of the attacks that are not yet dismissed. Infinite if there are none."""
        least = min((keys[0] for _, keys in self._stack if len(keys)), default=math.inf)
        return float(least) if least < self.cutoff else math.inf

    def attacks(
        self, size: int, steps: float, budget: Budget, key: Key = lambda _choices, values: values
    ) -> Iterator[tuple[Nodes, Reals]]:
        """Yield batches of attacks by rising key, until all are dismissed or the steps run out."""
        tree, stack, branches = self.tree, self._stack, self._branches
        first_branch = np.int32(len(branches.failures.arena.weight))
        batch = max(min(_BATCH // size**2, branches.batch_size), 1)
        choices: Nodes = np.ones((1, size), np.int32)
        while True:
            keys = key(choices, branches.values(choices + first_branch, budget))
            steps -= max(len(choices), BLOCK) * branches.pass_cost / Interdiction.batch_gain
            order = np.argsort(keys, kind="stable")
            whole = (tree.leaves[choices] == 1).all(axis=1)[order]
            stack.append((choices[order[~whole]], keys[order[~whole]]))
            yield tree.target[choices[order[whole]]], keys[order[whole]]
            while stack and not (stack[-1][1][:1] < self.cutoff).any():
                stack.pop()
            if not stack or budget.expired or steps < 0:
                return
            choices, keys = stack.pop()
            taken = min(int(np.searchsorted(keys, self.cutoff)), batch)
            stack.append((choices[taken:], keys[taken:]))
            choices = tree.children(choices[:taken])
