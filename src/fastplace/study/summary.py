"""The comparison of methods on each instance of a study."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fastplace.errors import warn
from fastplace.options.question import STOPPING
from fastplace.report.comparison import Trial
from fastplace.study.journal import Record
from fastplace.study.table import VALID

_EFFORT = ("time_limit", "iterations", "threads", *STOPPING)


class Instance(NamedTuple):
    """The runs that differ only in their method and their seed."""

    setting: Record  # the network, and the options that vary in the study
    sense: int
    trials: dict[str, list[Trial]]  # by method
    best: float | None  # of all runs


def is_tie(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-12)


def _best(values: Iterable[float], sense: int) -> float | None:
    return (max if sense > 0 else min)(values, default=None)


def _trial(row: Record, history: Sequence[Sequence[float]], sense: int) -> Trial:
    """An estimate may have looked better than it was, so a value counts only once it lasts."""
    if row["status"] not in VALID:
        return Trial(None, [], None, None)
    steps, worst = [], row["value"]
    for at, value, _ in reversed(history):
        if value is not None:
            worst = sense * min(sense * worst, sense * value)
            steps.append((at, worst))
    steps = steps[::-1] or [(row["seconds"], row["value"])]
    return Trial(row["value"], steps, row["time_to_best"], row["best_gap"])


def _follows_method(rows: Sequence[Record], key: str) -> bool:
    """Whether each method has one value of a setting, as when an ILP is given more time."""
    pairs = {(str(row["method"]), str(row[key])) for row in rows}
    return len(pairs) == len({method for method, _ in pairs})


def instances_of(
    rows: Sequence[Record],
    histories: Sequence[Sequence[Sequence[float]]],
    senses: Sequence[int],
    options: list[str],
) -> list[Instance]:
    """Of a front, only the first plan counts."""
    settings = [key for key in options if key not in ("method", "seed")]
    varied = ["network", *(key for key in settings if len({str(row[key]) for row in rows}) > 1)]
    own = [key for key in varied if key in _EFFORT and _follows_method(rows, key)]
    varied = [key for key in varied if key not in own]
    found: dict[str, Instance] = {}
    for row, history, sense in zip(rows, histories, senses, strict=True):
        if row.get("plan") in (None, 1):
            setting = {key: row[key] for key in varied}
            instance = found.setdefault(
                str(setting), Instance(setting, sense, defaultdict(list), None)
            )
            efforts = [f"{key}={row[key]}" for key in own if row[key] is not None]
            method = ", ".join([str(row["method"] or "auto"), *efforts])
            instance.trials[method].append(_trial(row, history, sense))
    return [
        each._replace(
            best=_best((v for runs in each.trials.values() for v in _values(runs)), each.sense)
        )
        for each in found.values()
    ]


def _values(trials: Iterable[Trial]) -> list[float]:
    return [each.value for each in trials if each.value is not None]


def _mean(values: Iterable[float | None]) -> float | None:
    known = [each for each in values if each is not None]
    return statistics.fmean(known) if known else None


def holm(p_values: dict[str, float]) -> dict[str, float]:
    """Correct for the number of tests (Holm, 1979)."""
    corrected, least = {}, 0.0
    for rank, name in enumerate(sorted(p_values, key=p_values.__getitem__)):
        least = corrected[name] = max(least, min((len(p_values) - rank) * p_values[name], 1.0))
    return corrected


def _p_values(instance: Instance, leader: str) -> dict[str, float]:
    """Wilcoxon's rank-sum test against the best method. A run without a value ranks last."""
    samples = {
        name: [
            -math.inf if each.value is None else float(f"{instance.sense * each.value:.10g}")
            for each in runs
        ]
        for name, runs in instance.trials.items()
    }
    others = [name for name in samples if name != leader and len(samples[name]) > 1]
    if not others or len(samples[leader]) < 2:
        return {}
    from scipy.stats import mannwhitneyu

    def p_value(sample: list[float]) -> float:
        are_alike = len({*sample, *samples[leader]}) == 1
        return 1.0 if are_alike else float(mannwhitneyu(sample, samples[leader]).pvalue)

    return holm({name: p_value(samples[name]) for name in others})


def _figures(instance: Instance, trials: list[Trial]) -> Record:
    values = _values(trials)
    gaps = [each.gap for each in trials if each.gap is not None]
    return {
        "runs": len(trials),
        "answers": len(values),
        "best": _best(values, instance.sense),
        "mean": _mean(values),
        "deviation": statistics.stdev(values) if values[1:] else 0.0 if values else None,
        "hits": sum(is_tie(each, instance.best or 0) for each in values),
        "time_to_best": _mean(each.time_to_best for each in trials),
        "best_gap": min(gaps, default=None),
    }


def _merit(row: Record, sense: int) -> tuple[float, float]:
    """A method that always answers goes before one with a better mean of fewer answers."""
    return row["answers"] / row["runs"], sense * float(f"{row['mean'] or 0:.10g}")


def summarise(instances: Iterable[Instance]) -> tuple[list[Record], list[bool]]:
    """Return a row for each instance and method, and whether each is of a best method."""
    rows, are_best, lacks_scipy = [], [], False
    for instance in instances:
        figures = {name: _figures(instance, runs) for name, runs in instance.trials.items()}
        merits = {name: _merit(row, instance.sense) for name, row in figures.items()}
        leader = max(merits, key=merits.__getitem__)
        try:
            p_values = _p_values(instance, leader) if instance.best is not None else {}
        except ImportError:
            p_values, lacks_scipy = {}, True
        for name, row in figures.items():
            rows.append(instance.setting | {"method": name} | row | {"p_value": p_values.get(name)})
            are_best.append(row["answers"] > 0 and merits[name] == merits[leader])
    if lacks_scipy:
        warn('p_value needs SciPy, so it is blank; run pip install ".[stats]" in your clone')
    return rows, are_best
