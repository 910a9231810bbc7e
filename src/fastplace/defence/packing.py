"""A bound on every placement at large k, from a family of disjoint regions."""

import numpy as np

from fastplace.arrays import Integers
from fastplace.attacks.kernels.disjoint import keep_disjoint
from fastplace.attacks.separators import SeparatorSearch
from fastplace.defence.packing_kernels import Packing, RegionPool, pack_regions
from fastplace.failures.model import FailureModel
from fastplace.kernels.sparse import Sparse, row_sums, stacked, taken
from fastplace.search.budget import Budget, stream
from fastplace.search.lanes import side_by_side

_WIDEST = 5  # separator
_PLACEMENTS = 24  # random ones, whose regions make the pool
_KEPT = 2000  # regions of each
_LEVELS = 40
_GATHERING = 0.5  # of the time
_SHARE = 0.1  # of the time limit, which sets the number of steps


def _gather(failures: FailureModel, count: int, width: int, budget: Budget) -> RegionPool:
    """Collect the regions of most yield that some random placements can lose."""
    arena, size = failures.arena, failures.network.node_count
    generators = [budget.generator() for _ in range(_PLACEMENTS)]

    def regions_of(attempt: int) -> tuple[Sparse, Integers]:
        generator = generators[attempt]
        sites = generator.choice(size, min(count * (1 + attempt % 3), size // 2), replace=False)
        search, quota = SeparatorSearch(failures, generator), budget.steps(_SHARE / _PLACEMENTS * 8)
        found = search.find_regions(sites.astype(np.int32), width, budget, quota)
        best = np.argsort(-found.regions.weight / found.widths.clip(1))[:_KEPT]
        best = best[found.widths[best] > 0]
        return taken(found.members, best), found.widths[best]

    parts, widths = zip(*budget.map(regions_of, range(_PLACEMENTS)), strict=True)
    members, width_of = stacked(list(parts)), np.concatenate(widths)

    weight = row_sums(members, arena.weight)
    names = row_sums(members, generators[0].integers(2**40, size=len(arena.weight)))
    distinct = np.unique(names, return_index=True)[1]
    order = distinct[np.argsort(weight[distinct] / width_of[distinct], kind="stable")]
    is_guarded = row_sums(members, (arena.candidate & ~arena.attackable).astype(np.int64)) > 0
    lightest = float(arena.weight[failures.targets].min())
    listed = taken(members, order)
    return RegionPool(listed, weight[order], width_of[order], is_guarded[order], lightest)


def packing_bound(failures: FailureModel, count: int, attack_size: int, budget: Budget) -> float:
    """The most that any `count` controllers keep, under attacks on single nodes or links."""
    pool = _gather(failures, count, min(attack_size, _WIDEST), budget.share(_GATHERING))
    if len(pool.weight) == 0:
        return np.inf
    arena, room = failures.arena, 2 * (count + attack_size)
    yields, sizes = pool.weight / pool.width, np.diff(pool.members.start)

    def play(level: float, steps: int, generator: np.random.Generator) -> float:
        """Start from the smallest disjoint regions whose yield reaches a level."""
        good = np.flatnonzero(yields >= level)
        order = good[np.argsort(sizes[good], kind="stable")]
        is_used = np.zeros(len(arena.weight), np.bool_)
        family = np.sort(order[: keep_disjoint(pool.members, order, is_used.copy())])[-room:]
        loss = np.empty((2, count + 1, attack_size + 1))
        padded = np.pad(family, (0, room - len(family)))
        packing = Packing(padded, np.empty(room, np.int64), is_used, loss)
        return pack_regions(
            pool, packing, len(family), level, steps, stream(generator), budget.stop
        )

    highest = min(failures.total / attack_size, yields[-1])
    generator = budget.generator()
    level = max(highest * np.geomspace(0.003, 0.99, _LEVELS), key=lambda e: play(e, 1, generator))
    steps = budget.steps(_SHARE) // (room * count * attack_size**2 // 16 + 3000) + 1
    loss = max(side_by_side(lambda _, generator: play(level, steps, generator), budget))
    # The deletions that the regions leave over are spent on survivors, unless all are hardened.
    bound = failures.total - attack_size * pool.lightest - loss
    spared = float(arena.weight[~arena.attackable].sum()) if pool.lightest else 0.0
    return max(bound, spared) + failures.precision.error
