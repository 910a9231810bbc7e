"""An objective of your own, and how fast three methods improve it over five seeds."""

import tempfile
from pathlib import Path

import numba
import numpy as np
from matplotlib.figure import Figure

import fastplace as fp


@numba.njit
def spread(chosen: np.ndarray, distance: np.ndarray) -> float:
    total = 0.0
    for a in chosen:
        for b in chosen:
            total += distance[a, b]
    return total / 2


upper = np.triu(np.random.default_rng(0).random((300, 300)), 1)
distance = upper + upper.T

colours = {"local": "#0072B2", "anneal": "#D55E00", "genetic": "#009E73"}
figure = Figure(figsize=(7, 4), layout="constrained")
axes = figure.subplots()
axes.set(xlabel="seconds", ylabel="spread", ylim=(128, 140))
for method in ("local", "anneal", "genetic"):
    for seed in range(5):
        best = fp.optimize(
            spread,
            among=300,
            size=20,
            data=distance,
            maximize=True,
            method=method,
            seed=seed,
            time_limit=0.2,
        )
        seconds = [each.seconds for each in best.history] + [best.seconds]
        values = [each.value for each in best.history] + [best.value]
        label = method if seed == 0 else None
        axes.step(seconds, values, colours[method], where="post", alpha=0.6, label=label)
    print(f"{method}: {best.value:.1f} after {best.evaluations:,} evaluations")
axes.legend()

chart = Path(tempfile.mkdtemp()) / "convergence.png"
figure.savefig(chart, dpi=110)
print(f"The chart is {chart}")
