"""Zero-sum matrix games."""

from typing import NamedTuple

import highspy
import numpy as np

from fastplace.arrays import Reals

_NEGLIGIBLE = 1e-10


class Equilibrium(NamedTuple):
    rows: Reals  # the probabilities of the side that maximises
    columns: Reals


def distribution(weights: Reals) -> Reals:
    kept = np.where(weights > _NEGLIGIBLE, weights, 0.0)
    return kept / kept.sum()


def solve_matrix_game(payoffs: Reals) -> Equilibrium:
    """For positive A, the rows play the least x with xA >= 1, and the columns its duals."""
    scaled = 1 + (payoffs - payoffs.min()) / (np.ptp(payoffs) or 1)
    count, width = scaled.shape
    highs = highspy.Highs()
    options: dict[str, object] = {"output_flag": False, "presolve": "off"}
    options |= dict.fromkeys(["primal_feasibility_tolerance", "dual_feasibility_tolerance"], 1e-10)
    for key, value in options.items():
        highs.setOptionValue(key, value)
    rows = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.full(count, np.inf))
    highs.changeColsCost(count, rows, np.ones(count))
    starts = np.arange(width, dtype=np.int32) * count
    highs.addRows(
        width,
        np.ones(width),
        np.full(width, np.inf),
        scaled.size,
        starts,
        np.tile(rows, width),
        scaled.T.ravel(),
    )
    highs.run()
    solution = highs.getSolution()
    return Equilibrium(
        distribution(np.array(solution.col_value)), distribution(np.array(solution.row_dual))
    )
