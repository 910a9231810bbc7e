"""Delays and loads of placements, with or without a matrix, intact or after an attack."""

import threading
from functools import cached_property

import numpy as np

from fastplace.arrays import NO_NODES, Distances, Nodes, Reals, Weights, weighted_sum
from fastplace.delays.kernels.forest import PathForest, grow, new_forest_of_paths
from fastplace.delays.kernels.service import (
    FAR,
    MAX_DELAY,
    MAX_LOAD,
    MEAN_DELAY,
    Prefixes,
    measure_service,
)
from fastplace.delays.matrix import affords_matrix, matrix_of
from fastplace.failures.model import FailureModel
from fastplace.routing.assignment import Damage, Nearest, assign
from fastplace.routing.balls import Balls, is_metric
from fastplace.routing.distances import delay_rows, direct_row
from fastplace.search.budget import Budget
from fastplace.search.set_cover import Rows

_KEPT_ENTRIES = 50_000_000  # in the rows that stand in for a matrix
_DIRECT_ROWS = 32


class Service:
    """The evaluator of delays and loads. It uses a matrix for batches, if the network is small."""

    def __init__(
        self, failures: FailureModel, attack_size: int, matrix_nodes: int, budget: Budget
    ) -> None:
        failures.network.require_lengths()
        self.failures = failures
        self.network = failures.network
        self.weight: Weights = self.network.column("weight")
        self.total = float(self.weight.sum())
        self.is_metric = is_metric(self.network)
        self.is_connected = failures.component_count == 1
        is_affordable = not self.is_metric or affords_matrix(self.network, budget)
        self.is_dense = self.network.node_count <= matrix_nodes and is_affordable
        self._attack_size = attack_size
        self._budget = budget
        self._memory = threading.local()
        self._rows: dict[int, Distances] = {}

    @cached_property
    def matrix(self) -> Distances:
        entries, diameter, longest = matrix_of(self.network, self._budget)
        return (
            entries if longest == diameter else np.where(entries > diameter, FAR / 1e100, entries)
        )

    @cached_property
    def balls(self) -> Balls:
        """Only for a network that `is_metric`."""
        return Balls(self.network)

    def delays(self, placement: Nodes) -> Distances:
        """By node: the delay to the nearest controller, which is infinite if there is none."""
        if self.is_metric:
            return self.balls.cells(placement).delay
        return self.nearest(placement).delay

    def too_far(self, placement: Nodes, limit: float, budget: Budget) -> Rows | None:
        """The sites within a limit of some of the nodes that are beyond it, the farthest first."""
        delay = self.delays(placement)
        far = np.flatnonzero((delay > limit) & (self.weight > 0))
        if len(far) == 0:
            return None
        far = far[np.argsort(-delay[far], kind="stable")]
        if not self.is_metric:
            rows = (direct_row(self.network, node) for node in far[:_DIRECT_ROWS])
            return Rows.of([np.flatnonzero(row <= limit) for row in rows])
        balls = self.balls.spaced(far, limit, budget)
        return Rows(balls, np.ones(len(balls.start) - 1, np.int32))

    def prepare(self) -> None:
        if self.is_dense:
            _ = self.matrix

    def has_matrix_for(self, placements: Nodes) -> bool:
        """Whether to use the matrix. It is not computed for a single placement."""
        is_at_hand = "matrix" in vars(self) and self.is_connected
        return self.is_dense and (len(placements) > 1 or is_at_hand)

    @cached_property
    def _arc_lengths(self) -> tuple[Distances, Distances]:
        """A link that can fail is a node: its whole length is on the arcs that enter it."""
        network, failures = self.network, self.failures
        start, neighbour, link = network.arcs
        if len(failures.link_of) == 0:
            return (network.require_lengths()[link],) * 2
        size, arena = network.node_count, failures.arena
        tails = np.arange(len(arena.weight)).repeat(np.diff(arena.start))
        heads = arena.neighbour.astype(np.int64)
        link_of = np.arange(network.link_count).repeat(network.multiplicity)
        fails = np.isin(link_of, failures.link_of)
        own = np.append(np.zeros(size), network.physical_links[fails, 0])
        keys = np.arange(size).repeat(np.diff(start)) * size + neighbour
        order = np.argsort(keys)
        whole = (tails < size) & (heads < size)
        plain = np.zeros(len(heads))
        found = order[np.searchsorted(keys, (tails * size + heads)[whole], sorter=order)]
        plain[whole] = network.require_lengths()[link[found]]
        return plain + own[heads], plain + own[tails]

    @property
    def forest(self) -> PathForest:
        """The calling thread's shortest paths, which the kernels mend under each failure."""
        if not hasattr(self._memory, "forest"):
            self._memory.forest = self.new_forest()
        return self._memory.forest

    def new_forest(self) -> PathForest:
        return new_forest_of_paths(self.failures.arena, *self._arc_lengths, self._attack_size)

    def nearest(self, placement: Nodes, attack: Nodes = NO_NODES) -> Nearest:
        """Under an attack, only the nodes with a quorum are served."""
        failures, size = self.failures, self.network.node_count
        damage = failures.damage(attack) if len(attack) else Damage()
        quorum = failures.needed(len(placement)) if len(attack) else 1
        if self.network.direct or quorum == 1:
            return assign(self.network, placement, damage, quorum)
        nearest = assign(self.network, placement, damage, 1)
        lost = failures.cut_off(placement, attack)  # the kernels find these faster than `assign`
        nearest.controller[lost[lost < size]] = -1
        nearest.delay[lost[lost < size]] = np.nan
        return nearest

    def farthest_row(self, placement: Nodes, attack: Nodes) -> Distances | None:
        """The delays of the worst-served node: infinite with no way, and FAR with no entry."""
        delay = np.where(self.weight > 0, self.nearest(placement, attack).delay, np.nan)
        if np.isnan(delay).all():
            return None
        node = int(np.nanargmax(delay))
        failed = self.failures.failed(attack).astype(np.int32)
        if self.network.direct:
            row = np.minimum(direct_row(self.network, node), FAR)
            row[failed] = np.inf
            return row
        grow(self.failures.arena, self.forest, np.array([node], np.int32), failed)
        return self.forest.delay[: self.network.node_count].copy()

    def _figure(self, placement: Nodes, figure: int) -> float:
        if figure in (MAX_DELAY, MEAN_DELAY):
            counted = self.weight > 0
            delay = self.delays(placement)[counted]
            is_worst = figure == MAX_DELAY
            return float(
                delay.max(initial=0) if is_worst else weighted_sum(self.weight[counted], delay)
            )
        loads = self.nearest(placement).loads(self.network)[placement]
        return loads.max() if figure == MAX_LOAD else np.ptp(loads)

    def measure(self, placements: Nodes, figure: int, weight: Weights | None = None) -> Reals:
        """Other weights need the matrix. Without it, what time leaves unmeasured is infinite."""
        values = np.full(len(placements), np.inf)
        if weight is not None or self.has_matrix_for(placements):
            shape = placements.shape[1], self.network.node_count
            prefixes = Prefixes(np.empty(shape), np.empty(shape, np.int32), np.empty(shape[0]))
            weight = self.weight if weight is None else weight
            rows = np.ascontiguousarray(placements)
            measure_service(self.matrix, weight, rows, figure, prefixes, values)
        else:
            for index, placement in enumerate(placements):
                if index == 0 or not self._budget.expired:
                    values[index] = self._figure(placement, figure)
        return finite(values / (self.total or 1) if figure == MEAN_DELAY else values)

    def rows_of(self, sites: Nodes) -> list[Distances]:
        known = self._rows
        missing = np.array([site for site in sites.tolist() if site not in known], np.int32)
        found = delay_rows(self.network, missing, self._budget.at_least(seconds=1))
        rows = known | dict(zip(missing.tolist(), found, strict=True))
        if len(rows) * self.network.node_count > _KEPT_ENTRIES:
            rows = {site: rows[site] for site in sites.tolist()}
        self._rows = rows
        return [rows[site] for site in sites.tolist()]

    def apart(self, placements: Nodes) -> Distances:
        """[placement, i, j]: the delay between two of its controllers."""
        if self.has_matrix_for(placements):
            return finite(self.matrix[placements[:, :, None], placements[:, None, :]])
        return np.array([[row[each] for row in self.rows_of(each)] for each in placements])

    @cached_property
    def _remoteness(self) -> Distances:
        return finite(self.matrix @ self.weight / (self.total or 1))

    def remoteness(self, placements: Nodes) -> Distances:
        """[placement, i]: the weighted mean delay from the nodes to one of its controllers."""
        if self.has_matrix_for(placements):
            return self._remoteness[placements]
        counted = self.weight > 0
        shares = self.weight[counted] / (self.total or 1)
        return np.array(
            [[row[counted] @ shares for row in self.rows_of(each)] for each in placements]
        )


def finite(delays: Distances) -> Distances:
    """Make infinite what rests on a missing entry."""
    delays[delays > 1e150] = np.inf
    return delays
