"""The numbers that steer the search for a plan."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from fastplace.delays.matrix import DENSE_NODES


@dataclass(frozen=True, kw_only=True)
class PlanParameters:
    """The sizes that decide which phases run, and each phase's share of the time that is left."""

    tiny: int = 5_000  # placements, which are listed at once
    tiny_front: int = 500_000  # for a front, whose ends dismiss few others
    ilp_nodes: int = 150
    small_nodes: int = 1_000  # below them, time goes to proofs and to the general searches
    listing_nodes: int = 5_000
    matrix_nodes: int = DENSE_NODES
    engine_sizes: int = 12  # of a range, each of which is given to an engine

    construction: float = 0.4
    engine: float = 0.3  # where it does not answer the whole question
    small_goals: float = 0.15
    some_goals: float = 0.6  # where the rows and the delay engine leave out some metric
    first_goal: float = 0.7  # if others follow
    level: float = 0.35  # for one level of a goal
    bound: float = 0.15
    opening: float = 0.15
    ends: float = 0.25
    large_ends: float = 0.4
    exhaustive: float = 0.75
    short_listing: float = 0.15
    ilp: float = 0.5
    searching: float = 0.9  # the rest is kept to prove the last worst cases

    few_rounds: int = 6  # of a search that only prepares another
    visit_rounds: int = 12  # of a general search, from one start
    batch_work: int = 4_000_000  # nodes times neighbours, in one batch of a local search
    first_stride: float = 0.2  # the share by which a goal's level is set below the best
    size_step: float = 1.2  # between the sizes of a front that are polished
    front_levels: int = 8  # among which the time for a front is shared at first

    @staticmethod
    def current() -> "PlanParameters":
        return _applied.get() or PlanParameters()

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Use these parameters for each plan that is made inside the block."""
        token = _applied.set(self)
        try:
            yield
        finally:
            _applied.reset(token)


_applied: ContextVar[PlanParameters | None] = ContextVar("plan_parameters", default=None)
