"""A tabu search of your own, beside the built-in searches under equal evaluations."""

from collections import deque
from statistics import fmean
from typing import Any

import numpy as np

import fastplace as fp


def tabu(task: fp.Task) -> None:
    """Make the best swap, even a worse one, that brings back no site which has lately left."""
    chosen = task.rng.choice(task.candidates, task.size, replace=False)
    lately_left: deque[int] = deque(maxlen=7)
    while task.running():
        values = task.swaps(chosen)
        costs = -values if task.maximize else values
        costs[:, list(lately_left)] = np.inf
        best_swaps = np.argwhere(costs == costs.min())
        slot, site = best_swaps[task.rng.integers(len(best_swaps))]
        lately_left.append(chosen[slot])
        chosen[slot] = site


network = fp.read("sndlib/germany50")
asked: dict[str, Any] = {
    "controllers": 8,
    "optimize": "imbalance",
    "max_evaluations": 5_000,
    "threads": 1,
}
print("The imbalance of 8 controllers on germany50, over 5 seeds")
methods: list[Any] = [tabu, fp.LocalSearch(), fp.Annealing(), fp.Genetic(population=50)]
for method in methods:
    runs = [fp.plan(network, **asked, method=method, seed=seed) for seed in range(5)]
    value = fmean(run.metrics["imbalance"] for run in runs)
    evaluations = fmean(run.evaluations for run in runs)
    print(f"{runs[0].method:8} mean {value:4.1f} after {evaluations:,.0f} evaluations")
