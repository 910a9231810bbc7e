"""Reading a figure from the delays and the loads that attacks leave."""

import threading

import numpy as np

from fastplace.arrays import Nodes, Reals, Stop
from fastplace.criteria.context import MetricContext
from fastplace.criteria.kernels import levels as kernels
from fastplace.criteria.kernels.levels import Gauge, Trials, new_trials
from fastplace.delays.kernels.service import FAR
from fastplace.delays.service import finite
from fastplace.search.budget import Budget, OutOfTime

_MISSING = FAR / 1e100  # as in the matrix of a `Service`


class Gauging:
    """One figure of `kernels.levels`, on a matrix where that will do, and else on the paths."""

    def __init__(
        self,
        context: MetricContext,
        figure: int,
        setting: float,
        capacity: Reals,
        needs_quorum: bool,
    ) -> None:
        self._context = context
        self._figure = figure
        self._setting = setting
        self._capacity = capacity
        self._needs_quorum = needs_quorum
        self._memory = threading.local()

    def _by_rows(self, gauge: Gauge, trials: Trials, stop: Stop) -> bool:
        service, reach = self._context.service, self._memory.reach
        if trials.attacks.size:
            failed = list(map(self._context.failures.failed, trials.attacks))
            attacks = np.full((len(failed), max(map(len, failed))), kernels.NONE, np.int32)
            for row, nodes in zip(attacks, failed, strict=True):
                row[: len(nodes)] = nodes
            trials = trials._replace(attacks=attacks)
        if service.has_matrix_for(trials.placements):
            return kernels.gauge_by_rows(
                service.matrix, trials.placements, gauge, reach, trials, stop
            )
        rows = np.arange(trials.placements.shape[1], dtype=np.int32)[None]
        for index, placement in enumerate(trials.placements):
            matrix, one = np.minimum(service.rows_of(placement), _MISSING), slice(index, index + 1)
            single = trials._replace(
                placements=trials.placements[one],
                limits=trials.limits[one],
                keys=trials.keys[one],
                worst=trials.worst[one],
            )
            if not kernels.gauge_by_rows(matrix, rows, gauge, reach, single, stop):
                return False
        return True

    def _by_paths(self, gauge: Gauge, trials: Trials, stop: Stop) -> bool:
        service, memory = self._context.service, self._memory
        if not hasattr(memory, "spare"):
            memory.spare = (
                service.new_forest() if self._figure == kernels.COMMIT else service.forest
            )
        arena = self._context.failures.arena._replace(quorum=gauge.quorum)
        return kernels.gauge_by_paths(
            arena, service.forest, memory.spare, gauge, memory.reach, trials, stop
        )

    def run(self, trials: Trials, stop: Stop) -> bool:
        """Raise the keys to what the attacks give, and return whether that was finished."""
        context, service = self._context, self._context.service
        if not hasattr(self._memory, "reach"):
            sizes = context.network.node_count, len(context.failures.arena.weight)
            self._memory.reach = kernels.new_reach(*sizes)
        size = trials.placements.shape[1]
        quorum = context.failures.needed(size) if self._needs_quorum else 1
        gauge = Gauge(self._figure, self._setting, quorum, np.array(service.weight), self._capacity)
        is_intact = trials.attacks.size == 0 and service.is_connected
        by_rows = context.network.direct or (
            is_intact and service.has_matrix_for(trials.placements)
        )
        is_finished = (self._by_rows if by_rows else self._by_paths)(gauge, trials, stop)
        finite(trials.keys)
        return is_finished

    def under_each(self, placement: Nodes, attacks: Nodes, budget: Budget) -> Reals:
        """The key of one placement under each row of attacks."""
        trials = new_trials(placement[None], attacks)._replace(by_attack=np.zeros(len(attacks)))
        if not self.run(trials, budget.stop):
            raise OutOfTime
        return finite(trials.by_attack)
