"""Covering clients with a number of sites, by tabu search with weights that grow where it fails.

Each step takes an uncovered client and makes the best exchange that covers it (Zhang, Lu, Su, Li,
Fang and Ma, 2020).
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, below, copy, unsigned, wide
from fastplace.kernels.sparse import Sparse

_TRIED = 48  # sites, of those that would cover a client
_NEVER = 1 << 60


class Reach(NamedTuple):
    by_site: Sparse
    by_client: Sparse
    fixed: int  # the first sites, which stay open
    home: Integers  # by site: the one slot that it may take; empty if any will do


class Covers(NamedTuple):
    chosen: Nodes
    nearest_miss: Nodes  # the latest choice that left the fewest clients uncovered
    weight: Integers  # by client
    covered: Integers  # by client: the open sites that cover it
    slots: Integers  # by client: the sum of their slots, which names a sole one
    bare: Nodes  # the uncovered clients
    place: Integers  # by client: its place in `bare`
    loss: Integers  # by slot: the weight that it alone covers
    relief: Integers  # by slot: how much of that the site on trial covers too
    touched: Nodes
    tabu: Integers  # by site: the last step in which it may not change


def new_covers(reach: Reach, chosen: Nodes, weight: Integers) -> Covers:
    clients, size = len(weight), len(chosen)
    return Covers(
        chosen=chosen,
        nearest_miss=chosen.copy(),
        weight=weight,
        covered=np.zeros(clients, np.int32),
        slots=np.zeros(clients, np.uint32),
        bare=np.arange(clients, dtype=np.int32),
        place=np.arange(clients, dtype=np.int32),
        loss=np.zeros(size, np.int64),
        relief=np.zeros(size, np.int64),
        touched=np.empty(size + 1, np.int32),
        tabu=np.zeros(len(reach.by_site.start), np.int64),
    )


@inlined
def _open(reach: Reach, covers: Covers, site: int, slot: int, bare: int) -> int:
    """This and `_close` return the new number of uncovered clients."""
    for entry in arcs(reach.by_site, site):
        client = reach.by_site.neighbour[entry]
        if covers.covered[client] == 0:
            covers.loss[slot] += covers.weight[client]
            bare -= 1
            covers.bare[covers.place[client]] = covers.bare[bare]
            covers.place[covers.bare[bare]] = covers.place[client]
        elif covers.covered[client] == 1:
            covers.loss[covers.slots[client]] -= covers.weight[client]
        covers.covered[client] += 1
        covers.slots[client] += slot
    return bare


@inlined
def _close(reach: Reach, covers: Covers, slot: int, bare: int) -> int:
    covers.loss[slot] = 0
    for entry in arcs(reach.by_site, covers.chosen[slot]):
        client = reach.by_site.neighbour[entry]
        covers.covered[client] -= 1
        covers.slots[client] -= slot
        if covers.covered[client] == 0:
            covers.bare[bare] = client
            covers.place[client] = bare
            bare += 1
        elif covers.covered[client] == 1:
            covers.loss[covers.slots[client]] += covers.weight[client]
    return bare


@helper
def _price(reach: Reach, covers: Covers, site: int, spare: int, step: int) -> tuple[int, int]:
    """The least rise in uncovered weight from opening a site, and the slot to give it."""
    gain, count = 0, 1
    covers.touched[0] = spare
    for entry in arcs(reach.by_site, site):
        client = unsigned(reach.by_site.neighbour[entry])
        if covers.covered[client] == 0:
            gain += covers.weight[client]
        elif covers.covered[client] == 1:
            slot = covers.slots[client]
            covers.touched[count] = slot
            count += covers.relief[slot] == 0 and slot != spare
            covers.relief[slot] += covers.weight[client]
    least, leaving = _NEVER, spare
    for other in covers.touched[:count]:
        cost = covers.loss[other] - covers.relief[other]
        covers.relief[other] = 0
        is_free = other >= reach.fixed and covers.tabu[covers.chosen[other]] < step
        if cost < least and (is_free or other == spare):
            least, leaving = cost, other
    return least - gain, leaving


@helper
def _price_at_home(reach: Reach, covers: Covers, site: int) -> tuple[int, int]:
    slot = wide(reach.home[site])
    change = covers.loss[slot]
    for entry in arcs(reach.by_site, site):
        client = unsigned(reach.by_site.neighbour[entry])
        is_own = (covers.covered[client] == 1) & (covers.slots[client] == slot)
        change -= covers.weight[client] * (is_own | (covers.covered[client] == 0))
    return change, slot


@inlined
def _cheapest(reach: Reach, covers: Covers, step: int, rng: Rng) -> int:
    best = reach.fixed + below(rng, len(covers.chosen) - reach.fixed)
    least = _NEVER
    for slot in range(reach.fixed, len(covers.chosen)):
        if covers.loss[slot] < least and covers.tabu[covers.chosen[slot]] < step:
            least, best = covers.loss[slot], slot
    return best


@kernel
def cover_clients(reach: Reach, covers: Covers, steps: int, rng: Rng, stop: Stop) -> int:
    """Return how many clients are left uncovered. Each must have a site that reaches it."""
    bare = len(covers.weight)
    for slot in range(len(covers.chosen)):
        bare = _open(reach, covers, covers.chosen[slot], slot, bare)
    fewest = bare
    for step in range(1, steps + 1):
        if bare == 0 or stopped(stop):
            break
        client = covers.bare[below(rng, bare)]
        first = wide(reach.by_client.start[client])
        length = reach.by_client.start[client + 1] - first
        spare = _cheapest(reach, covers, step, rng)
        least, entering, leaving, ties = _NEVER, -1, -1, 0
        for index in range(min(length, _TRIED)):
            offset = index if length <= _TRIED else below(rng, length)
            site = wide(reach.by_client.neighbour[first + offset])
            if covers.tabu[site] >= step:
                continue
            if len(reach.home):
                change, slot = _price_at_home(reach, covers, site)
            else:
                change, slot = _price(reach, covers, site, spare, step)
            ties = 1 if change < least else ties + (change == least)
            if change <= least and below(rng, ties) == 0:
                least, entering, leaving = change, site, slot
        if entering >= 0:
            covers.tabu[entering] = step + 1 + below(rng, 2)
            covers.tabu[covers.chosen[leaving]] = step + 1 + below(rng, 2)
            bare = _close(reach, covers, leaving, bare)
            bare = _open(reach, covers, entering, leaving, bare)
            covers.chosen[leaving] = entering
        if bare <= fewest:
            fewest = bare
            copy(covers.chosen, covers.nearest_miss)
        if least >= 0:
            for client in covers.bare[:bare]:
                covers.weight[client] += 1
    return bare
