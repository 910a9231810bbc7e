"""The worst attack where a quorum is a majority, so that at most one component is served.

That component holds some m - Q + 1 of the controllers, and its weight is what the papers' model
keeps with those alone. So separators prove the worst attack that leaves a quorum at all.
"""

import itertools
import math

import numpy as np

from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.separators import MAX_SEPARATOR, SeparatorSearch
from fastplace.search.budget import Budget

_MAX_SUBSETS = 2000


def splits(problem: Interdiction) -> bool:
    failures, count = problem.failures, len(problem.placements[0])
    quorum = failures.needed(count)
    if not problem.single or failures.pairs or failures.group_count or 2 * quorum <= count:
        return False
    return math.comb(count, quorum - 1) <= _MAX_SUBSETS


def worst_leaving_quorum(
    problem: Interdiction, known: ScoredAttack, enough: float, budget: Budget
) -> tuple[ScoredAttack, float]:
    """Return the worst attack found, and a bound on those that leave a quorum."""
    placement, plain, bound = problem.placements[0], problem.failures.without_quorum(), math.inf
    separators, quota = SeparatorSearch(plain, budget.generator()), budget.steps(0.1)
    size = len(placement) - problem.failures.needed(len(placement)) + 1
    for subset in map(np.array, itertools.combinations(placement, size)):
        if known.value <= enough or budget.expired:
            return known, 0.0
        alone = Interdiction.against(plain, [subset], problem.size)
        regions = separators.find_regions(subset, min(problem.size, MAX_SEPARATOR), budget, quota)
        found = regions.worst(alone, alone.score(known.attack), budget, quota // 4)
        known, bound = known.merged(problem.score(found.attack)), min(bound, found.bound)
    return known, bound
