"""Covering search equals brute force, also across the 64-bit words of its bitsets."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from hypothesis import given, settings, strategies as st

from fastplace.kernels.basics import pack
from fastplace.search.budget import Budget
from fastplace.search.space import Listing, Space


def random_space(seed):
    rng = np.random.default_rng(seed)
    width, size = rng.choice([12, 64, 65, 200]), int(rng.integers(1, 7))
    sites = np.sort(rng.choice(width, 11, replace=False))
    rows = rng.random((rng.integers(0, 9), width)) < 0.45
    demand = rng.choice([1, 1, 2], len(rows))
    apart = np.triu(rng.random((width, width)) < rng.choice([0, 0.15]), 1)
    space = Space.of(
        size, np.isin(np.arange(width), sites), sites[: rng.integers(0, min(size, 2) + 1)]
    )
    space = space.covering(pack(rows), demand)
    if apart.any():
        space = replace(space, compatible=pack(~(apart | apart.T)))
    members = {
        each
        for each in combinations(sites.tolist(), size)
        if set(space.fixed) <= set(each)
        and (rows[:, each].sum(axis=1) >= demand).all()
        and not apart[np.ix_(each, each)].any()
    }
    return space, members


@settings(max_examples=400)
@given(st.integers(0, 10**6))
def test_listing_deciding_repairing_and_swapping(seed):
    (space, members), budget = random_space(seed), Budget()
    listed = [tuple(sorted(each)) for batch in Listing(space).batches(budget, 7) for each in batch]
    assert sorted(listed) == sorted(members)
    found, settled = space.decide(budget)
    assert settled
    assert (found is None) if not members else tuple(sorted(found)) in members
    near = space.near(space.fixed, budget.generator(), budget, 3000)
    assert near is None or tuple(sorted(near)) in members
    assert near is not None or len(members) < 3
    for slot in space.free_slots if members else ():
        rest = set(found) - {found[slot]}
        expected = {(set(each) - rest).pop() for each in members if rest <= set(each)} - {
            found[slot]
        }
        assert set(space.swaps(found, slot)) == expected
