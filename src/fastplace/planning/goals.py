"""What a plan is asked for."""

from typing import Any, NamedTuple

from fastplace.criteria.base import Criterion
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria, Requirements
from fastplace.jobs.job import Job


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


def required_levels(
    job: Job[Any], criteria: Criteria, require: Requirements | None
) -> dict[Criterion, float]:
    """Read the requirements. The job keeps them as they were typed, and notes any look-alike."""
    levels = criteria.levels(require)
    job.typed = criteria.typed
    for note in criteria.look_alikes():
        job.note(note)
    return levels
