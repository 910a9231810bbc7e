"""The picture of a study: value and time for each setting, by method."""

import itertools
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator

from fastplace.errors import printable
from fastplace.report.figure import Picture
from fastplace.report.fonts import lettered
from fastplace.report.view import BLUE, GREEN, ORANGE, VERMILION

_NAMED_SETTINGS = 40
_LABEL_WIDTH = 48  # characters
_LOOKS = tuple(zip("os^Dv", (BLUE, VERMILION, GREEN, ORANGE, "black"), strict=True))
_WORDS = {
    "controllers": "m",
    "attack_size": "k",
    "max_sc": "delay to controller",
    "max_cc": "delay between controllers",
}


def _setting(row: Mapping[str, Any], varied: Sequence[str]) -> str:
    stated = {_WORDS.get(key, key.replace("_", " ")): row[key] for key in varied}
    given = (f"{word} = {value}" for word, value in stated.items() if value is not None)
    return printable(", ".join([row["network"], *given]))


def _key(marker: str, label: str) -> Line2D:
    return Line2D([], [], marker=marker, color="grey", mfc="none", ls="", label=label)


def _draw_means(
    axes: Axes, groups: Mapping[Any, list[Any]], key: str, marker: str, colour: str, size: float
) -> None:
    """The runs are grouped by their place on the axis, and by whether they are estimates."""
    for estimates in (False, True):
        own = {down: runs for (down, kind), runs in groups.items() if kind == estimates}
        figures = [[run[key] for run in runs] for runs in own.values()]
        means = list(map(fmean, figures))
        axes.hlines(list(own), list(map(min, figures)), list(map(max, figures)), colour, lw=1)
        if estimates:
            axes.scatter(means, list(own), size, marker="x", c=colour, alpha=0.45)
            continue
        proven = (all(run["status"] == "optimal" for run in runs) for runs in own.values())
        fill = [colour if each else "none" for each in proven]
        axes.scatter(means, list(own), size, marker=marker, fc=fill or "none", ec=colour)


def study_figure(
    rows: Sequence[Mapping[str, Any]], varied: Sequence[str], quantity: str
) -> Picture:
    """`varied` names the options, besides method and seed, that differ between runs."""
    solved = [{**row, "setting": _setting(row, varied)} for row in rows if row["value"] is not None]
    few = len({row["setting"] for row in solved}) <= _NAMED_SETTINGS
    ordered = solved if few else sorted(solved, key=lambda row: row["value"])
    position = {name: i for i, name in enumerate(dict.fromkeys(row["setting"] for row in ordered))}
    methods = list(dict.fromkeys(str(row["method"]) for row in solved))
    wrapped = [textwrap.fill(each, _LABEL_WIDTH) for each in position]
    lines = max((each.count("\n") + 1 for each in wrapped), default=1)
    picture = Picture(10, max(1.5 + (0.16 + 0.14 * lines) * len(position), 3) if few else 6)
    values, times = picture.subplots(1, 2, sharey=True)
    keys = []
    for index, (method, (marker, colour)) in enumerate(zip(methods, itertools.cycle(_LOOKS))):
        shift = 0.6 * ((index + 0.5) / len(methods) - 0.5)
        groups = defaultdict(list)
        for row in solved:
            if row["method"] == method:
                groups[position[row["setting"]] + shift, row["status"] == "estimate"].append(row)
        for axes, key in ((values, "value"), (times, "seconds")):
            _draw_means(axes, groups, key, marker, colour, 30 if few else 10)
        keys.append(
            Line2D(
                [],
                [],
                marker=marker,
                color=colour,
                ls="",
                label=textwrap.fill(printable(method), 30),
            )
        )
    keys.append(_key("o", "not proven best"))
    if any(row["status"] == "estimate" for row in solved):
        keys.append(_key("x", "estimate, no guarantee"))
    if len({(row["setting"], row["method"]) for row in solved}) < len(solved):
        keys.append(Line2D([], [], color="grey", label="range over seeds, around the mean"))
    picture.legend(handles=keys, loc="outside upper right", ncols=4, frameon=False)
    values.set(xlabel=quantity, ylim=(max(len(position), 1) - 0.5, -0.5))
    whole = all(type(row["value"]) is int for row in solved)
    values.xaxis.set_major_locator(MaxNLocator(6, integer=whole))
    times.set(xlabel="seconds", xscale="log" if solved else "linear")
    if solved:
        narrow = np.ptp(np.log10(times.get_xlim())) < 2
        times.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
    for axes in (values, times):
        axes.xaxis.set_major_formatter("{x:,.10g}")  # typesetting powers of ten is slow
        axes.minorticks_off()
        axes.grid(alpha=0.25)
    if few:
        text, families = lettered("\n\n".join(wrapped))
        labels = text.split("\n\n")[: len(position)]
        values.set_yticks(range(len(position)), labels, size=8, parse_math=False, family=families)
    else:
        values.set_ylabel(f"the {len(position):,} settings, in order of {quantity}")
    return picture
