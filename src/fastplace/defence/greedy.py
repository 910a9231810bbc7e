"""The greedy placement against attacks, with which every search for a max-min placement opens."""

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.regions import RegionSet
from fastplace.attacks.separators import SeparatorSearch
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget
from fastplace.search.space import Space

_WIDEST = 3  # separator; wider ones take too long to list, and are left to the search
_SHARE = 0.02  # of the time limit, for one round


def _deepest_sites(regions: RegionSet, space: Space, count: int) -> list[int]:
    """In each of the regions that cost least to cut off, the site that lies in most regions."""
    losses = regions.regions.weight / regions.widths.clip(1)
    holders = np.diff(regions.regions.holder_start)[: len(space.candidate)]
    sites = []
    for region in regions.disjoint(np.argsort(-losses, kind="stable")):
        members = regions.members_of(region)
        members = members[members < len(space.candidate)]
        if len(members := members[space.candidate[members]]):
            sites.append(int(members[holders[members].argmax()]))
        if len(sites) == count:
            break
    return sites


def greedy_defence(
    space: Space, failures: FailureModel, attack_size: int, wanted: Nodes, budget: Budget
) -> Nodes:
    """Round after round, put a controller into each of the heaviest regions that can be cut off.

    It begins with more well-linked sites than an attack can take. In the end there
    may be fewer sites than the space asks for, if no region is left or the clock stops it.
    """
    by_degree = space.choices[np.argsort(-failures.degree[space.choices], kind="stable")]
    chosen = dict.fromkeys([*space.fixed.tolist(), *wanted[space.candidate[wanted]].tolist()])
    for site in by_degree[: attack_size + 1].tolist():
        if len(chosen) <= attack_size:
            chosen[site] = None
    separators = SeparatorSearch(failures, np.random.default_rng(budget.seed))
    while (vacant := space.size - len(chosen)) > 0 and not budget.expired:
        placement = np.array(list(chosen), np.int32)
        width = min(attack_size, _WIDEST)
        regions = separators.find_regions(placement, width, budget, budget.steps(_SHARE))
        if not (sites := _deepest_sites(regions, space, min(vacant, len(chosen)))):
            break
        chosen |= dict.fromkeys(sites)
    return np.array(list(chosen), np.int32)
