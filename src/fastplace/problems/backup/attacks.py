"""The attacks that backups are placed against."""

from typing import NamedTuple

from fastplace.arrays import Nodes, Weights
from fastplace.failures.model import FailureModel
from fastplace.failures.precision import Precision


class AttackList(NamedTuple):
    failures: FailureModel
    attacks: list[Nodes]
    weights: Weights
    mean: bool  # whether the weighted mean counts, or the worst attack

    @property
    def precision(self) -> Precision:
        precision = self.failures.precision
        return precision.of_mean(self.weights) if self.mean else precision
