"""The chart beside a map: a front, a comparison, or the search's convergence."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fastplace.report.scene import BLUE, VERMILION
from fastplace.result import Result

Chart = Callable[[Axes, Result], None]


def _by_count(
    axes: Axes, counts: Sequence[int], values: Sequence[Any], across: str, up: str
) -> None:
    axes.plot(counts, [float("nan") if each is None else each for each in values], "o-", color=BLUE)
    axes.set(xlabel=across, ylabel=up)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _pareto(axes: Axes, result: Result) -> None:
    columns = {key: [point[key] for point in result.front] for key in ("avg_sc", "value", "max_cc")}
    dots = axes.scatter(
        columns["avg_sc"], columns["value"], c=columns["max_cc"], s=22, cmap="cividis"
    )
    axes.figure.colorbar(dots, ax=axes, label="maximum CC delay")
    axes.set(xlabel="average SC delay", ylabel=f"surviving {result.parameters['measure']}")


def _backups(axes: Axes, result: Result) -> None:
    counts, values = (
        [len(each["backups"]) for each in result.front],
        [each["value"] for each in result.front],
    )
    _by_count(axes, counts, values, "backups", f"surviving {result.parameters['measure']}")


def _costs(axes: Axes, result: Result) -> None:
    counts, values = (
        [each["count"] for each in result.front],
        [each["value"] for each in result.front],
    )
    _by_count(axes, counts, values, "controllers", "upgrade cost")


def _ranking(axes: Axes, result: Result) -> None:
    values = [each["value"] for each in result.attacks]
    _by_count(axes, range(1, len(values) + 1), values, "rank of the attack", "connected pairs")


def _robustness(axes: Axes, result: Result) -> None:
    entries = [{"minimize": "robust"} | dict(result.solution), *result.least_delay]
    for entry, marker, colour in zip(entries, "s^v", (BLUE, VERMILION, "black"), strict=True):
        name = entry["minimize"] if marker == "s" else f"least {entry['minimize']}"
        axes.scatter(
            entry["avg_sc"],
            entry["n_sc"],
            marker=marker,
            c=colour,
            s=110 if marker == "s" else 50,
            label=name,
        )
    axes.set(xlabel="average SC delay", ylabel="nodes within the SC bound after an attack")
    axes.legend()


def _convergence(axes: Axes, result: Result) -> None:
    for column, label, colour, line in ((1, "value", BLUE, "-"), (2, "bound", VERMILION, "--")):
        steps = [(row[0], row[column]) for row in result.history if row[column] is not None]
        if steps and (column == 1 or any(value for _, value in steps)):
            times, values = zip(*steps, (result.seconds, steps[-1][1]), strict=True)
            axes.step(times, values, line, where="post", color=colour, label=label)
    axes.set(xlabel="seconds", ylabel="value")
    axes.legend(frameon=False)


def chart_for(result: Result) -> Chart | None:
    if result.value is None:
        return None
    if len(result.solution.get("front", ())) > 1:
        return {"pareto": _pareto, "backup": _backups, "upgrade": _costs}[result.problem]
    if result.problem == "critical" and len(result.attacks) > 1:
        return _ranking
    if result.problem == "robust":
        return _robustness
    return _convergence if len(result.history) > 2 and result.problem != "enumerate" else None


def draw_chart(axes: Axes, result: Result, chart: Chart) -> None:
    chart(axes, result)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    if isinstance(result.value, int):
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
