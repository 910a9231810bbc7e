"""Rules that end a search before its time or its rounds run out."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from fastplace.errors import InputError, amount, named, whole
from fastplace.options.values import as_duration, as_number


class _Figures(NamedTuple):
    seconds: float
    value: Any
    bound: float | None


class Progress(_Figures):
    """(seconds, value, bound), with the `phase` of the search that found them."""

    phase = ""

    def __new__(cls, seconds: float, value: Any, bound: Any, phase: str = "") -> "Progress":
        progress = super().__new__(cls, seconds, value, bound)
        progress.phase = phase
        return progress


def _level(given: float | str) -> float:
    if isinstance(given, str) and "%" in given:
        raise InputError(f'{named("stop_at")} is a plain number, not "{given}"')
    if not math.isfinite(level := as_number(given, named("stop_at"))):
        raise InputError(f"{named('stop_at')} must be a finite number, not {given!r}")
    return level


class Stopping:
    """Each test returns why the search is over, or nothing. None applies before a first answer."""

    def __init__(
        self,
        sense: int,
        *,
        stop_at: float | str | None = None,
        stop_gap: float | str | None = None,
        stop_idle: float | str | None = None,
        max_evaluations: int | None = None,
        stop: Callable[[Progress], bool] | None = None,
    ) -> None:
        if stop is not None and not callable(stop):
            raise InputError(f"stop is a function of the progress, not {stop!r}")
        self.sense = sense
        self._own = stop
        self.rules: dict[str, float] = {}
        if stop_at is not None:
            self.rules["stop_at"] = _level(stop_at)
        if stop_gap is not None:
            gap = amount("stop_gap", as_number(stop_gap, named("stop_gap")))
            if gap >= 1 and "%" not in str(stop_gap):
                raise InputError(f"{named('stop_gap')} is a share: write {gap:g}% or {gap / 100:g}")
            self.rules["stop_gap"] = gap
        if stop_idle is not None:
            self.rules["stop_idle"] = as_duration("stop_idle", stop_idle, "s")
        if max_evaluations is not None:
            self.rules["max_evaluations"] = whole("max_evaluations", max_evaluations, 1)
        self.max_evaluations = self.rules.get("max_evaluations", math.inf)

    def __bool__(self) -> bool:
        return bool(self.rules or self._own)

    def on_change(self, value: Any, bound: float | None) -> str:
        first = value[0] if isinstance(value, tuple) else value
        level = self.rules.get("stop_at")
        if level is not None and self.sense * first >= self.sense * level:
            return f"the value reached {level:.12g}"
        gap = self.rules.get("stop_gap")
        if gap is not None and bound is not None and abs(bound - first) <= gap * abs(first):
            return f"the value is within {100 * gap:.6g}% of the bound"
        return ""

    def on_tick(self, progress: Progress, idle: float) -> str:
        if idle >= self.rules.get("stop_idle", math.inf):
            return f"there was no progress for {self.rules['stop_idle']:g} s"
        if self._own and progress.value is not None and self._own(progress):
            return "the caller's rule said so"
        return ""
