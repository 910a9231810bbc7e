"""The figures by which searches are compared."""

import math
from collections.abc import Sequence
from typing import Any


def gap_of(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None:
        return None
    return abs(value - bound) / (abs(value) or abs(bound) or 1)


def _is_same(found: Any, value: Any) -> bool:
    are_numbers = isinstance(found, int | float) and isinstance(value, int | float)
    return math.isclose(found, value, rel_tol=1e-9) if are_numbers else found == value


def time_to_best(history: Sequence[Sequence[Any]], value: Any, seconds: float) -> float | None:
    """A search that tells nothing on its way has found its value at its end."""
    if value is None:
        return None
    for at, found, _ in reversed(history):
        if not _is_same(found, value):
            break
        seconds = min(at, seconds)
    return seconds
