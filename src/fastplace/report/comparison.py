"""The charts that compare methods: convergence, time to target, and performance profiles."""

import itertools
import math
import statistics
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fastplace.arrays import Reals
from fastplace.errors import InputError, printable

if TYPE_CHECKING:
    from fastplace.report.figure import Picture

_SHORTEST = 1e-4  # seconds; histories are rounded to this
_POINTS = 200
Line = tuple[Reals, Reals]


class Trial(NamedTuple):
    """One run. It has no value if it ended without one that is certain."""

    value: float | None
    steps: Sequence[tuple[float, float]]  # (seconds, value)
    time_to_best: float | None
    gap: float | None


class Contest(NamedTuple):
    """The runs on one instance, by method, and the best value among them."""

    best: float
    trials: Mapping[str, Sequence[Trial]]


def _gaps(trial: Trial, best: float) -> Reals:
    return np.array([abs(value - best) / (abs(best) or 1) for _, value in trial.steps])


def _time_to_target(trial: Trial, best: float) -> float:
    reached = (
        at for (at, _), gap in zip(trial.steps, _gaps(trial, best), strict=True) if gap <= 1e-9
    )
    return max(next(reached, math.inf), _SHORTEST)


def _runs(contests: Sequence[Contest], method: str) -> list[tuple[Trial, float]]:
    return [(trial, each.best) for each in contests for trial in each.trials.get(method, ())]


def _distribution(values: Sequence[float], first: float, last: float) -> Line:
    finite = np.sort([each for each in values if each < math.inf])
    shares = 100 * np.arange(len(finite) + 1) / len(values)
    return np.r_[first, finite, last], np.r_[shares, shares[-1]]


def _span(contests: Sequence[Contest]) -> tuple[float, float]:
    trials = (trial for each in contests for runs in each.trials.values() for trial in runs)
    times = [max(at, _SHORTEST) for trial in trials for at, _ in trial.steps]
    return min(times) / 1.5, max(times) * 1.5


def _convergence(contests: Sequence[Contest], method: str) -> Line:
    """The mean of the runs that end with a value, from the moment when each of them has one."""
    times, gaps = np.geomspace(*_span(contests), _POINTS), []
    for trial, best in _runs(contests, method):
        if trial.steps:
            reached = np.searchsorted([at for at, _ in trial.steps], times, side="right")
            gaps.append(np.append(np.nan, _gaps(trial, best))[reached])
    return times, 100 * np.mean(gaps, axis=0) if gaps else np.full(_POINTS, np.nan)


def _to_target(contests: Sequence[Contest], method: str) -> Line:
    return _distribution(
        [_time_to_target(*each) for each in _runs(contests, method)], *_span(contests)
    )


def _profile(contests: Sequence[Contest], method: str) -> Line:
    """Dolan and Moré (2002), on the median time to the best value."""
    ratios, most = [], 2.0
    for best, trials in contests:
        times = {
            name: statistics.median_low(_time_to_target(each, best) for each in runs)
            for name, runs in trials.items()
        }
        fastest = min(times.values())
        finite = {name: each / fastest for name, each in times.items() if each < math.inf}
        most = max([most, *finite.values()])
        ratios.append(finite.get(method, math.inf))
    return _distribution(ratios, 1.0, 1.5 * most)


_CHARTS = {
    "convergence": (_convergence, "Convergence", "seconds", "mean gap to the best value (%)"),
    "time_to_target": (
        _to_target,
        "Time to target",
        "seconds",
        "runs that have the best value (%)",
    ),
    "profile": (
        _profile,
        "Performance profile",
        "time, as a multiple of the fastest",
        "instances solved (%)",
    ),
}


def comparison_figure(contests: Sequence[Contest], only: str | None) -> "Picture":
    from fastplace.report.charts import LOOKS
    from fastplace.report.figure import Picture
    from fastplace.report.fonts import set_plain

    if not contests:
        raise InputError("no run has a value that is certain, so there is nothing to draw")
    methods = list(dict.fromkeys(name for each in contests for name in each.trials))
    charts = [each for name, each in _CHARTS.items() if only in (None, name)]
    picture = Picture(1.2 + 3.8 * len(charts), 3.6 + 0.25 * -(-len(methods) // len(charts)))
    for axes, (line_of, title, across, up) in zip(
        picture.subplots(1, len(charts), squeeze=False)[0], charts, strict=True
    ):
        for index, (method, (colour, _, dashes)) in enumerate(zip(methods, itertools.cycle(LOOKS))):
            width = 1.6 + 1.4 * (index // len(LOOKS))
            axes.step(*line_of(contests, method), where="post", color=colour, ls=dashes, lw=width)
        axes.set(title=title, xlabel=across, ylabel=up, xscale="log")
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    labels = [textwrap.fill(printable(each), 48) for each in methods]
    legend = picture.legend(
        axes.lines, labels, loc="outside lower center", ncols=len(charts), frameon=False
    )
    for text in legend.get_texts():
        set_plain(text)
    return picture
