"""Zero-sum matrix games."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Reals
from fastplace.search.solvers import least_sum

_NEGLIGIBLE = 1e-10
_TOLERANCES = {f"{side}_feasibility_tolerance": _NEGLIGIBLE for side in ("primal", "dual")}


class Equilibrium(NamedTuple):
    rows: Reals  # the probabilities of the side that maximises
    columns: Reals


def _distribution(weights: list[float]) -> Reals:
    kept = np.where(np.array(weights) > _NEGLIGIBLE, weights, 0.0)
    return kept / kept.sum()


def solve_matrix_game(payoffs: Reals) -> Equilibrium:
    """For positive A, the rows play the least x with xA >= 1, and the columns its duals."""
    scaled = 1 + (payoffs - payoffs.min()) / (np.ptp(payoffs) or 1)
    ones = np.ones(scaled.shape[1])
    highs = least_sum(scaled.T, ones, np.inf * ones, np.inf, presolve="off", **_TOLERANCES)
    highs.run()
    solution = highs.getSolution()
    return Equilibrium(_distribution(solution.col_value), _distribution(solution.row_dual))
