"""What the metrics of one question share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.matrix import DENSE_NODES
from fastplace.delays.service import Service
from fastplace.errors import InputError, option
from fastplace.failures.model import FailureModel
from fastplace.network import Network
from fastplace.search.budget import Budget

if TYPE_CHECKING:
    from fastplace.downtime.outages import Outages


@dataclass(eq=False)
class MetricContext:
    """The network with its failures, today's controllers, and the evaluator of delays and loads."""

    failures: FailureModel  # for any number of controllers, so a majority is not yet a number
    attack_size: int | None
    budget: Budget
    today: Nodes = field(default_factory=lambda: NO_NODES)
    outages: Callable[[], "Outages"] | None = None
    matrix_nodes: int = DENSE_NODES  # up to which batches of placements are scored on a matrix
    by_pairs: FailureModel | None = None  # the same failures, if survivors count as pairs
    radius: float | None = None  # within which a node counts as covered
    is_symmetric = False  # whether nodes with the same neighbours may stand in for each other

    @property
    def network(self) -> Network:
        return self.failures.network

    @property
    def counted(self) -> FailureModel:
        """The failures under the measure of the survivors."""
        return self.by_pairs or self.failures

    @cached_property
    def service(self) -> Service:
        return Service(self.failures, self.attack_size or 0, self.matrix_nodes, self.budget)

    def attack_size_for(self, name: str) -> int:
        if self.attack_size is None:
            raise InputError(
                f"{name} is a worst case; say how much fails with {option('attack_size')}"
            )
        return self.attack_size
