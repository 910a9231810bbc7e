"""The picture of a study: value and time for each setting, by method."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator

from fastplace.errors import printable
from fastplace.report.figure import Picture
from fastplace.report.fonts import lettered
from fastplace.report.view import BLUE, GREEN, ORANGE, VERMILION

_NAMED_SETTINGS = 40
_LOOKS = tuple(zip("os^Dv", (BLUE, VERMILION, GREEN, ORANGE, "black"), strict=True))
_WORDS = {
    "controllers": "m",
    "attack_size": "k",
    "max_sc": "delay to controller",
    "max_cc": "delay between controllers",
}


def _setting(row: Mapping[str, Any], varied: Sequence[str]) -> str:
    given = (
        f"{_WORDS.get(key, key.replace('_', ' '))} = {row[key]}"
        for key in varied
        if row[key] is not None
    )
    return printable(", ".join([row["network"][-40:], *given]))


def study_figure(
    rows: Sequence[Mapping[str, Any]], varied: Sequence[str], quantity: str
) -> Picture:
    """`varied` names the options, besides method and seed, that differ between runs."""
    solved = [
        row | {"setting": _setting(row, varied)}
        for row in map(dict, rows)
        if row["value"] is not None
    ]
    few = len({row["setting"] for row in solved}) <= _NAMED_SETTINGS
    ordered = solved if few else sorted(solved, key=lambda row: row["value"])
    position = {name: i for i, name in enumerate(dict.fromkeys(row["setting"] for row in ordered))}
    methods = list(dict.fromkeys(str(row["method"]) for row in solved))
    picture = Picture(10, max(1.5 + 0.3 * len(position), 3) if few else 6)
    values, times = picture.subplots(1, 2, sharey=True)
    keys = []
    for index, (method, (marker, colour)) in enumerate(zip(methods, itertools.cycle(_LOOKS))):
        own = [row for row in solved if row["method"] == method]
        down = np.array([position[row["setting"]] for row in own])
        down = down + 0.6 * ((index + 0.5) / len(methods) - 0.5)
        fill = [colour if row["status"] == "optimal" else "none" for row in own]
        for axes, key in ((values, "value"), (times, "seconds")):
            across = [row[key] for row in own]
            axes.scatter(across, down, 30 if few else 10, marker=marker, fc=fill, ec=colour)
        keys.append(Line2D([], [], marker=marker, color=colour, ls="", label=method))
    keys.append(
        Line2D([], [], marker="o", color="grey", mfc="none", ls="", label="not proven best")
    )
    picture.legend(handles=keys, loc="outside upper right", ncols=6, frameon=False)
    values.set(xlabel=quantity, ylim=(max(len(position), 1) - 0.5, -0.5))
    values.xaxis.set_major_locator(
        MaxNLocator(6, integer=all(type(r["value"]) is int for r in solved))
    )
    times.set(xlabel="seconds", xscale="log" if solved else "linear")
    if solved:
        narrow = np.ptp(np.log10(times.get_xlim())) < 2
        times.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
    for axes in (values, times):
        axes.xaxis.set_major_formatter("{x:,.10g}")  # typesetting powers of ten is slow
        axes.minorticks_off()
        axes.grid(alpha=0.25)
    if few:
        text, families = lettered("\n".join(position))
        labels = text.split("\n")[: len(position)]
        values.set_yticks(range(len(position)), labels, size=8, parse_math=False, family=families)
    else:
        values.set_ylabel(f"the {len(position):,} settings, in order of {quantity}")
    return picture
