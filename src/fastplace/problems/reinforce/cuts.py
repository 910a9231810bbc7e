"""From an attack on one plan to a row that every better plan must meet.

The columns are the offers, then the sites, then a hardened controller at each site. If an attack
with j targets to spare leaves a set L unserved, a better plan hardens a node that the attack takes,
or has more links out of L or controllers in it than the spare targets can take.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Array, Integers, Nodes
from fastplace.failures.model import FailureModel
from fastplace.kernels.components import ATTACKED, Components, count_survivors, new_components
from fastplace.problems.reinforce.offers import Offers
from fastplace.search.space import Space


class Purchase(NamedTuple):
    bought: Integers  # offers
    placement: Nodes


class Requirement(NamedTuple):
    cap: float  # no plan that misses it is worth more
    columns: Integers
    values: Integers
    demand: int


class Catalogue:
    """The columns that plans are made of."""

    def __init__(self, failures: FailureModel, offers: Offers, space: Space, size: int) -> None:
        self.offers, self.space, self.size, self._base = offers, space, size, failures
        self._sites = space.choices if space.free_slots else NO_NODES
        nodes, count = failures.network.node_count, len(offers.cost)
        self._offer_at = np.full(nodes, -1)
        if offers.hardens:
            self._offer_at[offers.ends[:, 0]] = np.arange(count)
        self._both = self._sites[self._offer_at[self._sites] >= 0]
        self.cost = np.concatenate(
            [offers.cost, np.zeros(len(self._sites)), np.ones(len(self._both))]
        )
        self.node = np.concatenate([np.full(count, -1), self._sites, self._both])
        self.offer = np.concatenate(
            [np.arange(count), np.full(len(self._sites), -1), self._offer_at[self._both]]
        )
        # A site has one controller at most, hardened or not.
        self.owner = np.concatenate(
            [np.arange(count + len(self._sites)), count + np.searchsorted(self._sites, self._both)]
        )

    def purchase(self, chosen: Integers, hint: Nodes, generator: np.random.Generator) -> Purchase:
        offers, nodes = self.offer[chosen], self.node[chosen]
        return Purchase(
            np.unique(offers[offers >= 0]),
            self.space.complete(np.append(nodes[nodes >= 0], hint), generator),
        )

    def columns(self, plan: Purchase) -> Integers:
        bought, placed = np.isin(self.offer, plan.bought), np.isin(self.node, plan.placement)
        both = bought & placed
        absorbed = np.isin(self.node, self.node[both]) | np.isin(self.offer, self.offer[both])
        alone = (bought & (self.node < 0)) | (placed & (self.offer < 0))
        return np.flatnonzero(both | (alone & ~absorbed))

    def _label(
        self, failures: FailureModel, controllers: Nodes, attack: Nodes
    ) -> tuple[float, Components]:
        found = new_components(failures.arena)
        return count_survivors(failures.arena, controllers, attack, failures.pairs, found), found

    def _row(
        self, cap: float, by_offer: Array, by_site: Array, by_both: Array, demand: int
    ) -> Requirement:
        values = np.minimum(
            np.concatenate([by_offer, by_site[self._sites], by_both[self._both]]), demand
        )
        columns = np.flatnonzero(values)
        return Requirement(
            cap, columns.astype(np.int32), values[columns].astype(np.int32), int(demand)
        )

    def _strong(
        self, failures: FailureModel, plan: Purchase, attack: Nodes, threshold: float
    ) -> Requirement:
        spared, offers = np.setdiff1d(plan.placement, attack), self.offers
        for target in attack:
            if self._label(failures, spared, rest := attack[attack != target])[0] <= threshold:
                attack = rest
        (cap, found), nodes = self._label(failures, spared, attack), failures.network.node_count
        label, spare, quorum = found.label[:nodes], self.size - len(attack), failures.arena.quorum
        counted_in = np.append(found.hosted[: label.max() + 1], True)  # last: the attacked
        for component in np.flatnonzero(~counted_in):
            value = (found.products if failures.pairs else found.total)[component]
            if cap + value <= threshold:
                cap, counted_in[component] = cap + value, True
        inside, gone, exposed = (
            ~counted_in[label],
            label == ATTACKED,
            self._base.arena.attackable[:nodes],
        )
        by_site = inside * (quorum + spare * ~exposed)  # Q hardened controllers do, or Q + j others
        demand, (first, second) = (
            quorum * (quorum + spare) - int(by_site[self.space.fixed].sum()),
            offers.ends.T,
        )
        if offers.hardens:
            by_offer = (
                demand * gone[first]
                + spare * (inside & np.isin(np.arange(nodes), self.space.fixed))[first]
            )
        else:
            cuttable = (
                exposed[first]
                | exposed[second]
                | (failures.target != "nodes" or "disaster" in failures.parameters)
            )
            crossing = (
                (inside[first] | inside[second])
                & (label[first] != label[second])
                & ~gone[first]
                & ~gone[second]
            )
            by_offer = crossing * quorum * (quorum + spare * ~cuttable)
            by_offer[plan.bought] = 0  # if one of these crosses, the attack has cut it
        return self._row(
            cap, by_offer, by_site, demand * gone + inside * (quorum + spare), max(demand, 0)
        )

    def _plain(self, failures: FailureModel, plan: Purchase, attack: Nodes) -> Requirement:
        """A better plan has something that this one lacks, where the attack lets it matter."""
        (cap, found), (first, second) = (
            self._label(failures, plan.placement, attack),
            self.offers.ends.T,
        )
        label = found.label[: failures.network.node_count]
        gone, by_site = label == ATTACKED, (label != ATTACKED) & ~found.hosted[label]
        by_offer = (
            gone[first]
            if self.offers.hardens
            else (label[first] != label[second]) & ~gone[first] & ~gone[second]
        )
        by_site[plan.placement] = by_offer[plan.bought] = False
        return self._row(cap, 1 * by_offer, by_site, by_site | gone, 1)

    def requirement(
        self, failures: FailureModel, plan: Purchase, attack: Nodes, threshold: float
    ) -> Requirement:
        """In `failures`, the reinforced network, the attack leaves no more than the threshold."""
        if self.offers.hardens or not failures.pairs:  # a link also joins pairs outside L
            row = self._strong(failures, plan, np.unique(attack), threshold)
            if row.values[np.isin(row.columns, self.columns(plan))].sum() < row.demand:
                return row
        return self._plain(failures, plan, attack)
