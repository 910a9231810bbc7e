"""What a plan is asked for."""

from typing import NamedTuple

from fastplace.criteria.base import Criterion
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria


class Goals(NamedTuple):
    """The criteria to optimise, which count in order, and the level that is required of others."""

    criteria: Criteria
    optimized: list[Criterion]
    levels: dict[Criterion, float]

    @property
    def context(self) -> MetricContext:
        return self.criteria.context

    @property
    def named(self) -> list[Criterion]:
        return list(dict.fromkeys([*self.optimized, *self.levels]))

    @property
    def limits(self) -> dict[Criterion, float]:
        """The largest key that meets each requirement."""
        return {each: each.limit(level) for each, level in self.levels.items()}
