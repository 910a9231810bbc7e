"""From an attack on one plan to a row that every better plan must meet.

If an attack with j targets to spare leaves a set L unserved, a better plan hardens a node that the
attack takes, or has more links out of L or controllers in it than the spare targets can take.
"""

import numpy as np

from fastplace.arrays import Mask, Nodes
from fastplace.failures.model import FailureModel
from fastplace.kernels.components import ATTACKED, Components, count_survivors, new_components
from fastplace.problems.reinforce.catalogue import Catalogue, Requirement
from fastplace.problems.reinforce.offers import Purchase


def _label(failures: FailureModel, controllers: Nodes, attack: Nodes) -> tuple[float, Components]:
    found = new_components(failures.arena)
    return count_survivors(failures.arena, controllers, attack, failures.pairs, found), found


class Separation:
    def __init__(self, catalogue: Catalogue, before: FailureModel, attack_size: int) -> None:
        self._catalogue = catalogue
        self._attack_size = attack_size
        self._exposed = before.arena.attackable[: before.network.node_count]
        self._ends = catalogue.offers.links.ends.T
        self._hosts = (catalogue.site >= 0) | np.isin(catalogue.hardens, catalogue.space.fixed)
        # Whether one target can always take a new link.
        for_good = self._exposed & np.isnan(catalogue.offers.hardening)
        links_fail = before.target != "nodes" or "disaster" in before.parameters
        self._cuttable = for_good[self._ends].any(axis=0) | links_fail

    def _joining(self, label: Nodes, plan: Purchase) -> Mask:
        """The links that would join two components. One that is bought does not: it is cut."""
        first, second = label[self._ends]
        joining = (first != second) & (first != ATTACKED) & (second != ATTACKED)
        joining[plan.links] = False
        return joining

    def _strong(
        self, failures: FailureModel, plan: Purchase, attack: Nodes, threshold: float
    ) -> Requirement:
        spared = plan.controllers[(plan.controllers[:, None] != attack).all(axis=1)]
        for target in attack:
            if _label(failures, spared, rest := attack[attack != target])[0] <= threshold:
                attack = rest
        cap, found = _label(failures, spared, attack)
        label = found.label[: len(self._exposed)]
        spare = self._attack_size - len(attack)
        quorum = failures.arena.quorum
        counted_in = np.append(found.hosted[: label.max() + 1], True)  # last: the attacked
        for component in np.flatnonzero(~counted_in):
            value = (found.products if failures.pairs else found.total)[component]
            if cap + value <= threshold:
                cap += value
                counted_in[component] = True
        inside = ~counted_in[label]
        catalogue, fixed = self._catalogue, self._catalogue.space.fixed
        by_site = inside * (quorum + spare * ~self._exposed)  # Q hardened ones do, or Q + j others
        demand = max(quorum * (quorum + spare) - int(by_site[fixed].sum()), 0)
        crossing = self._joining(label, plan) & inside[self._ends].any(axis=0)
        by_link = crossing * quorum * (quorum + spare * ~self._cuttable)
        values = catalogue.by_column(demand * (label == ATTACKED), by_link, by_site)
        values += spare * self._hosts * np.append(inside & self._exposed, False)[catalogue.hardens]
        return catalogue.row(cap, values, demand, quorum)

    def _plain(self, failures: FailureModel, plan: Purchase, attack: Nodes) -> Requirement:
        """A better plan has something that this one lacks, where the attack lets it matter."""
        cap, found = _label(failures, plan.controllers, attack)
        label = found.label[: len(self._exposed)]
        by_site = (label != ATTACKED) & ~found.hosted[label]
        by_site[plan.controllers] = False
        values = self._catalogue.by_column(label == ATTACKED, self._joining(label, plan), by_site)
        return self._catalogue.row(cap, values, 1, failures.arena.quorum)

    def less_cut_off(
        self, failures: FailureModel, plan: Purchase, attack: Nodes, limit: float
    ) -> Requirement:
        """The attack cuts off more than the limit. A better plan reaches some of the heaviest."""
        _, found = _label(failures, plan.controllers, attack)
        label = found.label[: len(self._exposed)]
        lost = np.flatnonzero(~found.hosted[: label.max() + 1])
        lost = lost[np.argsort(-found.total[lost], kind="stable")]
        enough = np.searchsorted(np.cumsum(found.total[lost]), limit * (1 + 1e-9), "right") + 1
        inside = np.isin(label, lost[:enough])
        crossing = self._joining(label, plan) & inside[self._ends].any(axis=0)
        inside[plan.controllers] = False
        values = self._catalogue.by_column(label == ATTACKED, crossing, inside)
        return self._catalogue.row(-np.inf, values, 1, failures.arena.quorum)

    def requirement(
        self, failures: FailureModel, plan: Purchase, attack: Nodes, threshold: float
    ) -> Requirement:
        """In `failures`, the reinforced network, the attack leaves no more than the threshold."""
        if not (failures.pairs and self._ends.size):  # a link also joins pairs outside L
            row = self._strong(failures, plan, np.unique(attack), threshold)
            if row.values[np.isin(row.columns, self._catalogue.columns(plan))].sum() < row.demand:
                return row
        return self._plain(failures, plan, attack)
