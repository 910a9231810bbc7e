"""What floating point can tell apart, given a network's weights.

Sums of weights and of their products are accurate relative to their own size, and exact for whole
numbers below 2^53. The fastest kernels subtract from the network's total instead, so their error is
relative to that total. Their small results are recounted, or a proof allows for the error.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from fastplace.arrays import Weights

EXACT_BELOW = 2.0**53
EPSILON = 2.0**-52
RELATIVE = 1e-12
_DECIMALS = 6


def common_step(weights: Weights) -> float:
    """The largest decimal that divides all weights, or 0 if there is none."""
    for scale in (10.0**digits for digits in range(_DECIMALS + 1)):
        multiples = np.round(weights * scale)
        if multiples.max() < EXACT_BELOW and (multiples / scale == weights).all():
            return float(np.gcd.reduce(multiples.astype(np.int64)) or 1) / scale
    return 0.0


@dataclass(frozen=True)
class Precision:
    step: float  # every value is a multiple of this; 0 if nothing is known
    whole: bool  # whether every weight is a whole number
    error: float  # of a value found by subtraction
    trusted: float  # from this value on, that error does not matter
    relative: float = RELATIVE  # inexact values this close are equal

    @classmethod
    def of(cls, weights: Weights, pairs: bool) -> "Precision":
        power, step = 2 if pairs else 1, common_step(weights)
        scale, whole = float(weights.sum()) ** power / power, step > 0 and step % 1 == 0
        if whole and scale < EXACT_BELOW:
            return cls(step**power, whole, 0.0, 0.0)
        error = 8 * len(weights) * EPSILON * scale
        trusted = max(scale / 1000, EXACT_BELOW * whole) + error
        relative = min((64 + 2 * len(weights)) * EPSILON, RELATIVE)
        return cls(step**power, whole, error, trusted, relative)

    def margin(self, value: Any) -> Any:
        """How far another value may lie from this one, or from each of these, and equal it."""
        if self.error == 0:
            return self.step / 4
        size = np.nan_to_num(np.abs(value), posinf=0.0)
        return np.maximum(self.step / 4, self.relative * size * (size >= EXACT_BELOW * self.whole))

    def doubt(self, value: float) -> float:
        """The error that counts, in a value of this size that was found by subtraction."""
        return self.error if value < self.trusted else 0.0

    def round_up(self, bound: float) -> float:
        """Raise a lower bound to the next possible value."""
        if self.step == 0 or not abs(bound) < self.step * 2**40:
            return bound
        return math.ceil(bound / self.step - 1e-3) * self.step

    def just_below(self, target: float) -> float:
        """A value reaches the target if it is above this."""
        if self.error == 0:
            return (math.ceil(Fraction(target) / Fraction(self.step)) - 0.25) * self.step
        lowest = target * (1 - self.relative)
        if self.step and lowest < self.step * 2**40:
            return (math.ceil(lowest / self.step) - 0.25) * self.step
        return lowest - 1e-300

    def of_mean(self, weights: Weights) -> "Precision":
        """The precision of means of values under these weights. Their last bit is never exact."""
        return Precision(
            self.step * common_step(weights) / weights.sum(), False, math.inf, math.inf
        )
