"""The requirements of `plan` on a reinforced network, and the rows that a miss gives."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fastplace.arrays import Mask, Nodes
from fastplace.failures.model import FailureModel
from fastplace.metrics.criterion import Assessment, Criterion
from fastplace.metrics.setting import Setting
from fastplace.network import Network
from fastplace.problems.reinforce.catalogue import Catalogue, Requirement, SideRow
from fastplace.problems.reinforce.offers import Purchase
from fastplace.search.budget import Budget

if TYPE_CHECKING:
    from fastplace.downtime.outages import Outages

_ONLY_GAIN = ("max_delay", "mean_delay")  # from any purchase
_GAIN_AT_ONE_QUORUM = ("commit_delay", "downtime", "survivors")


class Inspection(NamedTuple):
    setting: Setting
    figures: dict[Criterion, Assessment]
    missed: Criterion | None
    is_proven: bool  # that no requirement is missed


class Demands:
    def __init__(
        self,
        levels: Mapping[Any, float],
        catalogue: Catalogue,
        before: Setting,
        outages: Callable[[Network], "Outages"],
    ) -> None:
        """`levels` is by each metric's name, or by its `Metric`."""
        self.levels = levels
        self._catalogue = catalogue
        self._before = before
        self._outages = outages
        self._quorum_grows = before.failures.quorum == "majority" and catalogue.paid.any()

    def known_rows(self) -> Iterator[SideRow]:
        """Those of the metrics that add up over the controllers."""
        catalogue, network = self._catalogue, self._before.network
        for goal, level in self.levels.items():
            for by_site in self._before.criterion(goal).sums(network.node_count):
                values = np.append(by_site, 0)[catalogue.site]
                yield SideRow(values, level * (1 + 1e-9) - by_site[catalogue.space.fixed].sum())

    def inspect(self, failures: FailureModel, plan: Purchase, budget: Budget) -> Inspection:
        """In `failures`, the reinforced network, a majority is not yet settled."""
        before = self._before
        setting = Setting(
            failures.by_weight() if failures.pairs else failures,
            min(before.attack_size or 0, len(failures.targets)),
            budget,
            today=before.today,
            outages=lambda: self._outages(failures.network),
        )
        levels = {setting.criterion(goal): level for goal, level in self.levels.items()}
        figures: dict[Criterion, Assessment] = {}
        proven = failures.is_complete
        for criterion in sorted(levels, key=lambda each: each.cost):
            limit = criterion.limit(levels[criterion])
            found = figures[criterion] = criterion.assess(
                plan.controllers, limit, budget.share(0.5)
            )
            proven &= found.high <= limit
            if found.low > limit:
                return Inspection(setting, figures, criterion, False)
        return Inspection(setting, figures, None, proven)

    def _within_reach(
        self, inspection: Inspection, plan: Purchase, limit: float
    ) -> tuple[Mask, Nodes]:
        """The nodes within the limit of the node that is too far, and what has failed."""
        assert inspection.missed is not None
        service, attack = inspection.setting.service, inspection.figures[inspection.missed].attack
        delay = np.where(
            service.weight > 0, service.nearest(plan.controllers, attack).delay, np.nan
        )
        near = service.row(int(np.nanargmax(delay)), attack) <= limit
        return near, service.failures.failed(attack)

    def row_for(self, inspection: Inspection, plan: Purchase) -> Requirement | SideRow:
        """Another plan has something that could help, or lacks something that could do harm."""
        catalogue, missed = self._catalogue, inspection.missed
        assert missed is not None
        size, ends = self._before.network.node_count, catalogue.offers.links.ends
        feels_failures = missed.learns
        hardening, sites, links = (
            np.full(size, float(feels_failures)),
            np.ones(size),
            np.ones(len(ends)),
        )
        if missed.name in ("max_delay", "max_delay_after"):
            near, failed = self._within_reach(
                inspection, plan, missed.limit(self.levels[missed.name])
            )
            hardening = np.isin(np.arange(size), failed).astype(float)
            links = near[ends].any(axis=1).astype(float)
            sites = sites if feels_failures and self._quorum_grows else near.astype(float)
        gains = missed.name in _ONLY_GAIN or (
            missed.name in _GAIN_AT_ONE_QUORUM and not self._quorum_grows
        )
        held = 0.0 if gains else -1.0
        hardening[plan.hardened] = held if feels_failures else 0.0
        links[plan.links] = sites[plan.controllers] = held
        values = catalogue.by_column(hardening, links, sites)
        if gains:
            return catalogue.row(-np.inf, values, 1)
        return SideRow(-values, -1 - values[catalogue.columns(plan)].sum())
