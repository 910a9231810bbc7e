"""Service levels: coverage, percentiles of the delay, utilization, and their worst cases."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fastplace import catalogue
from fastplace.arrays import NEVER_STOP, NO_NODES, Nodes, Reals
from fastplace.criteria.aftermath import ByScenarios
from fastplace.criteria.base import OfWeight, nothing
from fastplace.criteria.context import MetricContext
from fastplace.criteria.delay import OfService
from fastplace.criteria.gauging import Gauging
from fastplace.criteria.kernels import levels as kernels
from fastplace.criteria.kernels.levels import new_trials
from fastplace.delays.coverage import most_covered
from fastplace.delays.greedy import Purse
from fastplace.delays.large import MANY_NODES
from fastplace.delays.least import BoundedSolution
from fastplace.delays.matrix import SLACK
from fastplace.errors import InputError, counted, listed, option
from fastplace.failures.listing import all_attacks
from fastplace.failures.model import rectangular
from fastplace.network.placements import sites
from fastplace.search.budget import Budget
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.search.siting import SitingModel

_NO_ATTACK = np.zeros((1, 0), np.int32)
_ATTACKS_A_BATCH = 2048


class ServiceLevel(OfService):
    """A metric that is read from each node's delay and controller."""

    setting = 0.0  # see `Gauge`

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        self._capacity = np.array(context.network.column("capacity"), float)

    @cached_property
    def _gauging(self) -> Gauging:
        needs_quorum = self.info.worst_case
        return Gauging(self.context, self.figure, self.setting, self._capacity, needs_quorum)

    def key_under(self, placement: Nodes, attack: Nodes) -> float:
        self._gauging.run(trials := new_trials(placement[None], attack[None]), NEVER_STOP)
        return float(trials.keys[0])

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        """What time leaves unmeasured is infinite."""
        stop = self.context.budget.stop if len(sets) > 1 else NEVER_STOP
        self._gauging.run(trials := new_trials(sets, _NO_ATTACK), stop)
        return np.where(trials.keys > -np.inf, trials.keys, np.inf)

    def _covered_in(self, model: "SitingModel", radius: float) -> tuple[Any, float]:
        """The weight within a radius as an expression of up to 1,000, and its unit."""
        from fastplace.search.milp import weighted

        unit, terms = self.service.total / 1000 or 1.0, []
        for node in np.flatnonzero(self.service.weight):
            covered = model.real("covered", 1)
            near = model.among(np.flatnonzero(self.service.matrix[node] <= radius))
            model.require("covered_if_near", covered - near <= 0)
            terms.append((covered, float(self.service.weight[node] / unit)))
        return weighted(terms), unit


class LevelAfter(ServiceLevel, ByScenarios):
    """The worst case of a service level. No attack can be ruled out, so all are tried."""

    effort = 5

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        keys = super().keys(sets, limits)
        if self._scenarios and (rows := keys <= limits).any():
            trials = new_trials(sets[rows], rectangular(self._scenarios), limits[rows])
            trials.keys[:] = keys[rows]
            self._gauging.run(trials, self.context.budget.stop)
            keys[rows] = trials.keys
        return keys

    def _search(self, placement: Nodes, limit: float, budget: Budget) -> tuple[list[Nodes], bool]:
        intact, lanes = self.key_under(placement, NO_NODES), self._lanes(budget)
        size, targets = len(self.failures.arena.weight), self._ranked(placement)[::-1]
        quota = budget.steps(0.1) / size if budget.repeatable else math.inf

        def search(lane: int) -> tuple[Nodes, bool]:
            worst, key, tried = NO_NODES, intact, 0
            for attacks in all_attacks(targets, self.attack_size, _ATTACKS_A_BATCH, lane, lanes):
                if key == np.inf or key > limit or tried > quota:
                    return worst, key == np.inf
                trials = new_trials(placement[None], attacks, limit)
                trials.keys[0] = key
                is_finished = self._gauging.run(trials, budget.stop)
                if trials.keys[0] > key:
                    worst, key = attacks[trials.worst[0]], trials.keys[0]
                if not is_finished:
                    return worst, False
                tried += len(attacks)
            return worst, key <= limit

        attacks, done = zip(*budget.map(search, range(lanes)), strict=True)
        return list(attacks), all(done)

    _search_directly = _search


class OfRadius(OfWeight, ServiceLevel):
    """The weight within the radius of the question."""

    figure = kernels.COVERAGE

    def __init__(self, context: MetricContext) -> None:
        if context.radius is None:
            raise InputError(f"{self.name} needs a radius; give {option('radius')}")
        super().__init__(context)
        self.setting = context.radius * SLACK

    def restrict(self, space: Space, limit: float) -> Space:
        return space if -limit <= self.service.total else nothing(space)

    def extend(self, space: Space, opened: Nodes, purse: Purse | None, budget: Budget) -> Nodes:
        if self.service.is_metric:
            return self.siting(space, budget).medians(opened, space.size, purse, self.setting)
        return super().extend(space, opened, purse, budget)


class Coverage(OfRadius):
    """The objective of maximal covering."""

    info = catalogue.COVERAGE

    @property
    def is_monotone(self) -> bool:
        return True

    @property
    def has_engine(self) -> bool:
        return self.service.is_metric and self.context.network.node_count >= MANY_NODES

    @property
    def is_solved_alone(self) -> bool:
        """The engine has no bound of its own, so a listing may follow."""
        return False

    def solve_alone(
        self, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        service = self.service
        best = most_covered(service.balls, space, service.weight, self.setting, start, budget)
        return BoundedSolution(best, -service.total)

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        covered, unit = self._covered_in(model, self.setting)
        return model.roughly_within("enough_covered", -covered, limit / unit)

    def objective(self, model: "SitingModel") -> Any:
        covered, unit = self._covered_in(model, self.setting)
        return -unit * covered


class CoverageAfter(OfRadius, LevelAfter):
    """The least coverage that an attack leaves."""

    info = catalogue.COVERAGE_AFTER


class OfPercentile(ServiceLevel):
    """A percentile of the delay, whose percentage is in its name."""

    figure = kernels.PERCENTILE

    def __init__(self, context: MetricContext, name: str) -> None:
        percent = catalogue.percent_in(name)
        if percent is None or not 0 < percent <= 100:
            raise InputError(f"{name} needs a percentage above 0 and up to 100, as in p95_delay")
        self.info = catalogue.percentile(name, self.info)
        super().__init__(context)
        self.setting = (100 - percent) / 100 * (1 + 1e-11)


class Percentile(OfPercentile):
    """A limit on it asks for so much coverage within that limit."""

    info = catalogue.PERCENTILE

    @property
    def is_monotone(self) -> bool:
        return True

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        if limit < np.inf:
            covered, unit = self._covered_in(model, limit)
            needed = self.service.total * (1 - self.setting)
            model.roughly_within("enough_within", -covered, -needed / unit)


class PercentileAfter(OfPercentile, LevelAfter):
    """The percentile among the nodes that the worst attack leaves up."""

    info = catalogue.PERCENTILE_AFTER
    may_be_infinite = True


class Utilization(ServiceLevel):
    """The largest ratio of load to capacity. A further controller can raise it."""

    info = catalogue.UTILIZATION
    effort = 3
    figure = kernels.UTILIZATION
    may_be_infinite = True

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        may_host = sites(context.network)[0].copy()
        may_host[context.today] = True
        if len(blank := np.flatnonzero(may_host & np.isnan(self._capacity))):
            raise InputError(
                f"{self.name} needs a capacity for each site, in a node table; there is none for "
                f"{counted(len(blank), 'site')}: {listed(context.network.named(blank), 8)}"
            )


class UtilizationAfter(LevelAfter, Utilization):
    """The highest utilization that an attack causes."""

    info = catalogue.UTILIZATION_AFTER


class CommitDelayAfter(LevelAfter):
    """The commit delay once the best live leader has taken over."""

    info = catalogue.COMMIT_DELAY_AFTER
    effort = 6
    figure = kernels.COMMIT
    may_be_infinite = True
