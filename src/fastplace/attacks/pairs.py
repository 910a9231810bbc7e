"""The worst attack on one placement under the `pairs` measure, proven by branch and bound.

The pairs inside one served component bound an attack's value from below. The least weight that an
attack can leave around a root node is a worst attack under the `nodes` measure, which is quick to
prove. Where that weight is too small for the bound, the search branches on the attack's targets:
each is either taken or spared.
"""

import math
from collections.abc import Callable

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.failures.model import FailureModel
from fastplace.kernels.components import label_components, new_components
from fastplace.search.budget import Budget

Prove = Callable[[Interdiction, ScoredAttack], ScoredAttack]  # under the nodes measure


def _safe_weight(failures: FailureModel, value: float, unserved: float) -> float:
    """A component of this weight is served, and holds at least `value` in pairs."""
    weight, needed = failures.arena.weight, 2 * max(value - failures.margin(value), 0.0)
    heaviest = float(weight.max())
    by_heaviest = (heaviest + math.sqrt(heaviest**2 + 4 * needed)) / 2
    least = min(by_heaviest, math.sqrt(needed + (weight**2).sum()))
    return max(least, unserved + 1e-9 * failures.total) * (1 + 1e-12)


def _central(failures: FailureModel, attack: Nodes, root: int) -> int:
    """The root if the attack leaves it in the heaviest component, and else a hub of that."""
    found = new_components(arena := failures.arena)
    count = label_components(arena, attack, found)
    inside = found.label == (np.argmax(found.total[:count]) if count else 0)
    return root if root >= 0 and inside[root] else int(np.argmax((failures.degree + 1) * inside))


def worst_pairs(
    problem: Interdiction, known: ScoredAttack, prove: Prove, budget: Budget, quota: float
) -> ScoredAttack:
    """Improve on a known attack, and prove the best if that takes at most `quota` steps."""
    failures = problem.failures
    by_nodes = Interdiction.against(failures.by_nodes(), problem.placements, problem.size)
    cutting = prove(by_nodes, by_nodes.opening())
    known, unserved = known.merged(problem.score(cutting.attack)), failures.total - cutting.bound
    branches = [(NO_NODES, NO_NODES, -1)]
    while branches and not problem.proven(known):
        if budget.expired or (quota := quota - 100 * problem.pass_cost - 100_000) < 0:
            return known
        taken, spared, root = branches.pop()
        model = failures.by_nodes(taken, spared)
        left = min(problem.size - len(taken), len(model.targets))
        if left == 0 or (left == 1 and not failures.precision.doubt(known.value)):
            last = np.argmin(problem.deletions(taken)[1], keepdims=True)[:left]
            known = known.merged(problem.score(np.concatenate([taken, last], dtype=np.int32)))
            continue
        root = _central(failures, taken, root)
        safe = _safe_weight(failures, known.value, unserved)
        safe = model.precision.round_up(safe + 1e-3 * model.precision.step)
        found = ScoredAttack(np.array([root], np.int32), 0.0)
        if not model.arena.attackable[root]:
            found = prove(
                Interdiction.against(model, [found.attack], left), ScoredAttack(NO_NODES, safe)
            )
        attack = np.concatenate([taken, found.attack], dtype=np.int32)
        if found.value >= safe:
            if found.bound + model.margin(safe) < safe:
                return known
            continue
        known = known.merged(problem.score(attack))
        if len(found.attack) > 1:  # leave a root that is easily cut off
            root = _central(failures, attack, root)
        branches.append((attack, spared, root))
        for index, target in enumerate(found.attack):
            branches.append((attack[: len(taken) + index], np.append(spared, target), root))
    return known._replace(bound=known.value)
