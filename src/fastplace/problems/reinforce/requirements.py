"""The requirements of `plan` on a reinforced network, and the rows that a miss gives."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fastplace.catalogue import MAX_DELAY, MAX_DELAY_AFTER, Gain
from fastplace.criteria.base import Assessment, Criterion
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria, Goal
from fastplace.failures.model import FailureModel
from fastplace.network import Network
from fastplace.problems.reinforce.catalogue import Catalogue, Requirement, SideRow
from fastplace.problems.reinforce.offers import Purchase
from fastplace.search.budget import Budget

if TYPE_CHECKING:
    from fastplace.downtime.outages import Outages


class Inspection(NamedTuple):
    """What is known of one plan's requirements, and the first that it misses."""

    context: MetricContext
    figures: dict[Criterion, Assessment]
    missed: Criterion | None
    is_proven: bool  # that no requirement is missed, and that the goal has this value
    limit: float = np.inf  # on the key that is missed


@dataclass
class Demands:
    """The requirements that every plan of purchases must meet."""

    levels: Mapping[Any, float]  # by each metric's name, or by its `Metric`
    catalogue: Catalogue
    before: Criteria  # on the network as it is
    outages: Callable[[Network], "Outages"]
    goal: Goal | None = None  # the metric that the money is to be spent on
    ceiling: float = np.inf  # on its key

    @property
    def optimized(self) -> Criterion:
        """The goal, on the network as it is."""
        assert self.goal is not None
        return self.before[self.goal]

    @property
    def _quorum_grows(self) -> bool:
        return self.before.context.failures.quorum == "majority" and bool(self.catalogue.paid.any())

    def only_gains(self, criterion: Criterion) -> bool:
        """Whether no further purchase can make a metric worse."""
        gain = criterion.info.gain
        return gain is Gain.ALWAYS or (gain is Gain.AT_ONE_QUORUM and not self._quorum_grows)

    def known_rows(self) -> Iterator[SideRow]:
        """Those of the metrics that add up over the controllers."""
        catalogue, network = self.catalogue, self.before.context.network
        for goal, level in self.levels.items():
            for by_site in self.before[goal].sums(network.node_count):
                values = np.append(by_site, 0)[catalogue.site]
                yield SideRow(values, level * (1 + 1e-9) - by_site[catalogue.space.fixed].sum())

    def inspect(self, failures: FailureModel, plan: Purchase, budget: Budget) -> Inspection:
        """In `failures`, the reinforced network, a majority is not yet settled."""
        size = min(self.before.context.attack_size or 0, len(failures.targets))
        outages = partial(self.outages, failures.network)
        context = replace(
            self.before.context,
            failures=failures.by_weight(),
            attack_size=size,
            budget=budget,
            outages=outages,
        )
        criteria = Criteria(context)
        limits = {
            criteria[name]: criteria[name].limit(level) for name, level in self.levels.items()
        }
        if goal := self.goal and criteria[self.goal]:
            limits[goal] = min(limits.get(goal, np.inf), self.ceiling)
        figures: dict[Criterion, Assessment] = {}
        proven = failures.is_complete
        for criterion in sorted(limits, key=lambda each: each.effort):
            limit = limits[criterion]
            found = figures[criterion] = criterion.assess(
                plan.controllers, limit, budget.share(0.5)
            )
            proven &= found.is_proven if criterion is goal else found.high <= limit
            if found.low > limit:
                return Inspection(context, figures, criterion, False, limit)
        return Inspection(context, figures, None, proven)

    def key_of(self, inspection: Inspection | None) -> float:
        """The goal's key, for a plan that misses nothing."""
        assert inspection is not None
        name = self.optimized.name
        return next(found.key for each, found in inspection.figures.items() if each.name == name)

    def row_for(self, inspection: Inspection, plan: Purchase) -> Requirement | SideRow:
        """Another plan has something that could help, or lacks something that could do harm."""
        catalogue, missed = self.catalogue, inspection.missed
        assert missed is not None
        size, ends = self.before.context.network.node_count, catalogue.offers.links.ends
        feels_failures = missed.learns
        hardening = np.full(size, float(feels_failures))
        sites, links = np.ones(size), np.ones(len(ends))
        if missed.info in (MAX_DELAY, MAX_DELAY_AFTER):
            service, attack = inspection.context.service, inspection.figures[missed].attack
            row = service.farthest_row(plan.controllers, attack)
            assert row is not None
            near = row <= inspection.limit
            hardening = np.isin(np.arange(size), service.failures.failed(attack)).astype(float)
            links = near[ends].any(axis=1).astype(float)
            sites = sites if feels_failures and self._quorum_grows else near.astype(float)
        gains = self.only_gains(missed)
        held = 0.0 if gains else -1.0
        hardening[plan.hardened] = held if feels_failures else 0.0
        links[plan.links] = sites[plan.controllers] = held
        values = catalogue.by_column(hardening, links, sites)
        if gains:
            return catalogue.row(-np.inf, values, 1)
        return SideRow(-values, -1 - values[catalogue.columns(plan)].sum())
