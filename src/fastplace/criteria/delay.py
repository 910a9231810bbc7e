"""Delays and loads in the intact network."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from fastplace import catalogue
from fastplace.arrays import Distances, Nodes, Reals
from fastplace.criteria.base import Covered, Criterion, OfWeight, nothing
from fastplace.criteria.context import MetricContext
from fastplace.delays.centres import CentreSearch
from fastplace.delays.greedy import GreedySiting, Purse, filled, greedy_on_matrix
from fastplace.delays.kernels.service import IMBALANCE, MAX_DELAY, MAX_LOAD, MEAN_DELAY
from fastplace.delays.large import MANY_NODES, LargeDelays, suits_lists
from fastplace.delays.least import BoundedSolution, least_delay
from fastplace.delays.matrix import SLACK, Delays, matrix_of
from fastplace.errors import Infeasible
from fastplace.kernels.basics import pack
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.set_cover import Rows
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.search.siting import SitingModel


def _without_rules(space: Space) -> Space:
    return Space.of(space.size, space.candidate, space.fixed)


class OfService(Criterion):
    """A metric that needs lengths, and so the evaluator of delays and loads."""

    effort = 2
    figure: ClassVar[int]

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        self.service = context.service

    def prepare(self, placement: Nodes) -> None:
        self.service.prepare()

    def values(self, sets: Nodes) -> Reals:
        return self.service.measure(sets, self.figure)

    def siting(self, space: Space, budget: Budget) -> GreedySiting:
        return GreedySiting(self.service.balls, space.candidate, self.service.weight, budget)

    def extend(self, space: Space, opened: Nodes, purse: Purse | None, budget: Budget) -> Nodes:
        if self.service.is_metric:
            return self.siting(space, budget).medians(opened, space.size, purse)
        return self._extend_on_matrix("avg-sc", space, opened, budget)

    def _extend_on_matrix(self, goal: str, space: Space, opened: Nodes, budget: Budget) -> Nodes:
        if not self.service.is_dense:
            return super().extend(space, opened, None, budget)
        matrix = matrix_of(self.context.network, budget).entries
        return greedy_on_matrix(matrix, space, opened, self.service.weight, goal, budget)

    @property
    def _suits_delay(self) -> bool:
        """The solvers of `delay` cannot take infinite delays."""
        network = self.context.network
        pairs = network.node_count * (network.node_count - 1) // 2
        return network.link_count in (0, pairs) if network.direct else self.service.is_connected

    @property
    def _has_delays(self) -> bool:
        return self._suits_delay and (self.service.is_dense or self.service.is_metric)

    def _by_lists(self, space: Space, method: str) -> bool:
        """Whether to use the solvers that need no matrix.

        They ignore the requirements. Their bound is still valid, and their answer is used if it
        meets them.
        """
        has_rules = len(space.rows) or len(space.compatible)
        suits = suits_lists(self.context.network, space, method) and not has_rules
        return suits or not self.service.is_dense

    def _by_delay(
        self, goal: str, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        delays = Delays(self.context.network, budget)
        return least_delay(delays, space, goal, start, budget, method)

    def _in_units(self) -> tuple[Distances, float]:
        """The matrix for an ILP, with entries of up to 1,000, and their unit."""
        matrix = self.service.matrix
        unit = matrix.max(where=matrix < 1e150, initial=0) / 1000 or 1.0
        return matrix / unit, unit


class MaxDelay(OfService, Covered):
    """The p-center objective. A limit on it is a covering row for each node."""

    info = catalogue.MAX_DELAY
    figure = MAX_DELAY

    def restrict(self, space: Space, limit: float) -> Space:
        if not self.service.is_dense:
            return space
        near = self.service.matrix <= limit
        rows = pack(near)[(self.service.weight > 0) & ~near.all(axis=1)]
        return space.covering(rows) if limit >= 0 else nothing(space)

    def objective(self, model: "SitingModel") -> Any:
        from fastplace.delays.ilp import worst_delay

        matrix, unit = self._in_units()
        return unit * worst_delay(model, matrix, self.service.weight, 1e100)

    @property
    def is_covered(self) -> bool:
        return self.service.is_dense

    @property
    def has_engine(self) -> bool:
        return self._has_delays and bool(self.service.weight.all())

    @property
    def has_rows(self) -> bool:
        return True

    @property
    def is_monotone(self) -> bool:
        return True

    def cover(self, space: Space, limit: float, price: Reals, budget: Budget) -> Nodes:
        if not self.service.is_metric or limit < 0:
            return space.fixed
        return self.siting(space, budget).cover(space.fixed, limit / SLACK, price)

    def breaches(self, placement: Nodes, limit: float, budget: Budget) -> Rows | None:
        return self.service.too_far(placement, limit, budget)

    def extend(self, space: Space, opened: Nodes, purse: Purse | None, budget: Budget) -> Nodes:
        if not self.service.is_metric:
            return self._extend_on_matrix("max-sc", space, opened, budget)
        first = super().extend(space, opened, purse, budget)
        if purse or not self.has_engine:
            return first
        search = CentreSearch(
            self.service.balls, replace(space, fixed=opened), first, budget.silent()
        )
        search.construct()
        return search.best

    def solve_alone(
        self, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        if self._by_lists(space, method):
            delays = LargeDelays(self.context.network, budget)
            return delays.least_radius(_without_rules(space), start, budget)
        return self._by_delay("max-sc", space, start, method, budget)


class MeanDelay(OfService):
    """The p-median objective."""

    info = catalogue.MEAN_DELAY
    figure = MEAN_DELAY

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        from fastplace.delays.ilp import total_delay

        matrix, unit = self._in_units()
        shares = self.service.weight / (self.service.total or 1)
        mean = total_delay(model, matrix, shares, 1e100)
        return model.roughly_within("within_mean_delay", mean, limit / unit)

    def objective(self, model: "SitingModel") -> Any:
        return self._in_units()[1] * self.constrain(model, np.inf)

    @property
    def has_engine(self) -> bool:
        weight = self.service.weight
        is_even = weight.min() == weight.max()
        return self._has_delays and bool(weight.any()) and (is_even or self._is_large)

    @property
    def _is_large(self) -> bool:
        """Whether weights go to the solver without a matrix, since listing would prove nothing."""
        is_large = self.context.network.node_count >= MANY_NODES or not self.service.is_dense
        return is_large and self.service.is_metric

    @property
    def is_monotone(self) -> bool:
        return True

    def solve_alone(
        self, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        if self._by_lists(space, method) or np.ptp(self.service.weight):
            shares = self.service.weight / self.service.total
            delays = LargeDelays(self.context.network, budget)
            return delays.least_total(_without_rules(space), start, shares, budget)
        size = self.context.network.node_count
        scale = (size - space.size) / size  # its mean is over the nodes without a controller
        found = self._by_delay("avg-sc", space, start, method, budget.scaled(scale))
        return found._replace(bound=found.bound * scale if scale else np.inf)


class MaxLoad(OfWeight, OfService):
    """The largest weight that one controller serves."""

    info = catalogue.MAX_LOAD
    effort = 3
    figure = MAX_LOAD


class Imbalance(MaxLoad):
    """The largest load less the smallest."""

    info = catalogue.IMBALANCE
    figure = IMBALANCE


class AmongControllers(OfService):
    """A metric of the delays between the controllers."""

    effort = 1

    def _of(self, apart: Distances, sets: Nodes) -> Reals:
        raise NotImplementedError

    def values(self, sets: Nodes) -> Reals:
        parts = np.array_split(sets, sets.size * sets.shape[1] // 2**21 + 1)
        return np.concatenate([self._of(self.service.apart(each), each) for each in parts])

    def extend(self, space: Space, opened: Nodes, purse: Purse | None, budget: Budget) -> Nodes:
        if self.service.is_dense or not self.service.is_metric:
            return self._extend_on_matrix("avg-cc", space, opened, budget)
        first = super().extend(space.sized(max(len(opened), 1)), opened, None, budget)
        return filled(first, space.candidate, -self.service.delays(first), space.size)

    def _to_quorum(self, apart: Distances) -> Distances:
        """By leader: the delay to the last controller that it needs."""
        quorum = self.context.failures.needed(apart.shape[1])
        if quorum > apart.shape[1]:
            return np.full(apart.shape[:2], np.inf)
        return np.sort(apart, axis=2)[:, :, quorum - 1]


class MaxDelayBetween(AmongControllers, Covered):
    """The largest such delay. A limit on it says which pairs of sites are compatible."""

    info = catalogue.MAX_DELAY_BETWEEN

    def _of(self, apart: Distances, sets: Nodes) -> Reals:
        return apart.max(axis=(1, 2))

    @property
    def is_covered(self) -> bool:
        return self.service.is_dense

    def narrow(self, space: Space, limit: float, budget: Budget) -> Space:
        if self.service.is_dense or not self._has_delays or limit < 0:
            return space
        delays = LargeDelays(self.context.network, budget, max_cc=limit / SLACK)
        try:
            return delays.together(space, budget)
        except (Infeasible, OutOfTime):
            return space

    def restrict(self, space: Space, limit: float) -> Space:
        if limit < 0:
            return nothing(space)
        if not self.service.is_dense or (near := self.service.matrix <= limit).all():
            return space
        bits = pack(near & near.T)
        return replace(space, compatible=bits & space.compatible if len(space.compatible) else bits)


class MeanDelayBetween(AmongControllers):
    """The mean of the delays between the controllers."""

    info = catalogue.MEAN_DELAY_BETWEEN
    has_rows_by_size = True

    def _of(self, apart: Distances, sets: Nodes) -> Reals:
        return apart.sum(axis=(1, 2)) / max(sets.shape[1] * (sets.shape[1] - 1), 1)

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        from fastplace.delays.ilp import total_between

        matrix, unit = self._in_units()
        pairs = max(model.space.size * (model.space.size - 1) // 2, 1)
        mean = total_between(model, matrix / pairs, 1e100)
        return model.roughly_within("within_mean_between", mean, limit / unit)

    def objective(self, model: "SitingModel") -> Any:
        return self._in_units()[1] * self.constrain(model, np.inf)

    @property
    def has_engine(self) -> bool:
        return self._suits_delay and self.service.is_dense

    def solve_alone(
        self, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        return self._by_delay("avg-cc", space, start, method, budget)


class QuorumDelay(AmongControllers):
    """What a write waits for, one way, under the worst leader."""

    info = catalogue.QUORUM_DELAY
    has_rows_by_size = True

    def _of(self, apart: Distances, sets: Nodes) -> Reals:
        return self._to_quorum(apart).max(axis=1)

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        quorum = self.context.failures.needed(model.space.size)
        for leader, row in zip(model.sited, self.service.matrix, strict=True):
            near = model.among(np.flatnonzero(row <= limit))
            model.require("near_its_quorum", near >= quorum * leader)


class CommitDelay(AmongControllers):
    """What a write takes, there and back, under the best leader."""

    info = catalogue.COMMIT_DELAY

    def by_leader(self, sets: Nodes) -> Distances:
        return 2 * (self.service.remoteness(sets) + self._to_quorum(self.service.apart(sets)))

    def _of(self, apart: Distances, sets: Nodes) -> Reals:
        return 2 * (self.service.remoteness(sets) + self._to_quorum(apart)).min(axis=1)
