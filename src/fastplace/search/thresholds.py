"""Maximising by thresholds and cuts.

A probe looks for a solution that no cut holds at or below a threshold. If it finds one, that is
better or else gives new cuts. If it proves that there is none, the bound falls.
"""

import itertools
from collections.abc import Iterator
from enum import Enum, auto
from typing import Protocol

_PATIENCE = 25  # solutions that fall short of a raised threshold, after which it is lowered
_RESTART = 30


class Verdict(Enum):
    FOUND = auto()
    REFUTED = auto()
    OPEN = auto()


class Prober(Protocol):
    effort: int  # a rough count of the work done, which does not depend on the clock

    @property
    def floor(self) -> float:
        """A solution is of interest only if it is worth more than this."""

    @property
    def bound(self) -> float: ...

    def margin(self, value: float) -> float:
        """How far another value may lie from this one, and equal it."""

    def probe(self, threshold: float, level: int) -> Verdict:
        """Each further level tries harder."""

    def restart(self, *, afresh: bool) -> None:
        """Small repairs can drift for long among solutions that all fall short."""


def climb(prober: Prober, stride: float = 0.25) -> Iterator[None]:
    """Ask for a solution some way above the best, and for less when none is in sight."""
    level = idle = 0
    for round_ in itertools.count(1):
        floor = prober.floor
        lift = stride * (prober.bound - floor)
        lifted = lift > 4 * prober.margin(floor) and stride > 0.02
        settled = prober.probe(floor + lift if lifted else floor, level) != Verdict.OPEN
        idle = 0 if prober.floor > floor else idle + 1
        if idle and round_ % _RESTART == 0:
            prober.restart(afresh=round_ % (2 * _RESTART) == 0)
        if settled and lifted and idle > _PATIENCE:
            stride /= 2
            idle = 0
        elif settled:
            level = max(level - 1, 0)
        elif lifted:
            stride /= 2
        else:
            level += 1
        yield


def descend(prober: Prober) -> Iterator[None]:
    """Lower the bound by refuting thresholds between it and the best value."""
    level = 0
    height = 0.5
    while True:
        verdict = prober.probe(prober.floor + height * (prober.bound - prober.floor), level)
        if verdict == Verdict.OPEN:
            level += 1
            height = min((1 + height) / 2, 0.97)
        elif verdict == Verdict.REFUTED:
            level = max(level - 1, 0)
        yield


def from_both_sides(below: Prober, above: Prober, stride: float = 0.25) -> Iterator[None]:
    """Give the bound a quarter of the effort. The clock has no say, so that a run is repeatable."""
    climbing = climb(below, stride)
    descending = descend(above)
    while True:
        yield next(descending if 3 * above.effort < below.effort else climbing)
