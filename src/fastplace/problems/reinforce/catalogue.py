"""The columns that plans are made of, and the rows over them."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Array, Integers, Mask, Nodes, Reals
from fastplace.problems.reinforce.offers import Offers, Purchase
from fastplace.search.space import Space

NONE = -1


class Requirement(NamedTuple):
    cap: float  # no plan that misses it is worth more
    columns: Integers
    values: Integers
    demand: int
    quorum: int = 0  # it holds from this quorum on


class SideRow(NamedTuple):
    """A row with values of any sign, which only the ILP can aim for."""

    values: Reals  # by column
    most: float


def _marked(items: Integers, count: int) -> Mask:
    """One further entry stays false, for NONE to look up."""
    marks = np.zeros(count + 1, np.bool_)
    marks[items] = True
    return marks


class Catalogue:
    """A column hardens a node, builds a link, or places a controller that may be hardened too.

    A controller takes a free slot of the placement, or is `paid`.
    """

    def __init__(self, offers: Offers, space: Space) -> None:
        self.offers = offers
        self.space = space
        can_harden = ~np.isnan(offers.hardening)
        hardened, links = np.flatnonzero(can_harden), np.arange(len(offers.links.cost))
        free = space.choices if space.free_slots else NO_NODES
        paid = np.flatnonzero(~np.isnan(offers.controller))
        plain = np.concatenate([free, paid])
        is_paid = np.arange(len(plain)) >= len(free)
        both = can_harden[plain]
        first = len(hardened) + len(links)
        self.site = np.concatenate([np.full(first, NONE), plain, plain[both]])
        self.hardens = np.concatenate(
            [hardened, np.full(len(links) + len(plain), NONE), plain[both]]
        )
        self.link = np.full(len(self.site), NONE)
        self.link[len(hardened) : first] = links
        self.paid = np.concatenate([np.zeros(first, np.bool_), is_paid, is_paid[both]])
        self.free = (self.site != NONE) & ~self.paid
        self.cost = self.by_column(offers.hardening, offers.links.cost, np.zeros(len(can_harden)))
        self.cost[self.paid] += offers.controller[self.site[self.paid]]
        # A site has one controller at most. Its first column owns the others.
        self.owner = np.arange(len(self.site))
        _, firsts, inverse = np.unique(self.site[first:], return_index=True, return_inverse=True)
        self.owner[first:] = first + firsts[inverse]

    def by_column(self, hardening: Array, link: Array, site: Array) -> Array:
        """Add up what a column's parts count for."""
        parts = ((hardening, self.hardens), (link, self.link), (site, self.site))
        return np.sum([np.append(values, 0)[index] for values, index in parts], axis=0)

    def purchase(self, chosen: Integers, hint: Nodes, generator: np.random.Generator) -> Purchase:
        added = self.site[chosen[self.paid[chosen]]]
        wanted = np.append(self.site[chosen[self.free[chosen]]], hint[~np.isin(hint, added)])
        placement = self.space.complete(wanted, generator)
        hardened, links = (np.setdiff1d(each[chosen], [NONE]) for each in (self.hardens, self.link))
        return Purchase(placement, hardened, np.setdiff1d(added, placement), links)

    def columns(self, plan: Purchase) -> Integers:
        nodes = len(self.offers.hardening)
        hardened = _marked(plan.hardened, nodes)
        added = _marked(plan.added, nodes)
        placed = np.where(self.paid, added[self.site], _marked(plan.placement, nodes)[self.site])
        placed &= hardened[self.site] == (self.hardens != NONE)
        hardened[self.site[placed]] = False
        alone = hardened[self.hardens] & (self.site == NONE)
        built = _marked(plan.links, len(self.offers.links.cost))[self.link]
        return np.flatnonzero(placed | alone | built)

    def row(self, cap: float, values: Array, demand: int, quorum: int = 0) -> Requirement:
        columns = np.flatnonzero(np.minimum(values, demand))
        values = np.minimum(values[columns], demand)
        return Requirement(
            cap, columns.astype(np.int32), values.astype(np.int32), int(demand), quorum
        )
