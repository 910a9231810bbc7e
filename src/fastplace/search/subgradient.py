"""Subgradient ascent on a Lagrangian bound."""

from collections.abc import Callable, Iterator

import numpy as np

from fastplace.arrays import Reals
from fastplace.search.budget import Budget

_PATIENCE = 25  # steps without a better bound, after which the step is halved
_SMALLEST_STEP = 1e-4


def ascend(
    relax: Callable[[Reals], tuple[float, Reals]], prices: Reals, target: float, budget: Budget
) -> Iterator[float]:
    """Yield the best bound after each step of Polyak's rule, until the steps have died out.

    `relax` returns the bound at some prices and a subgradient. The target is a known value.
    """
    best, scale, idle, direction = -np.inf, 1.0, 0, np.zeros_like(prices)
    while scale > _SMALLEST_STEP and not budget.expired:
        bound, gradient = relax(prices)
        idle = 0 if bound > best + 1e-4 * (target - bound) else idle + 1
        best = max(best, bound)
        yield best
        if idle == _PATIENCE:
            scale, idle = scale / 2, 0
        direction = gradient + 0.6 * direction  # some momentum damps the zigzag
        if bound >= target or not gradient.any() or not direction.any():
            return
        prices = prices + scale * (target - bound) / (direction**2).sum() * direction
