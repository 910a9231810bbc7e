"""The picture of a study: value and time for each setting, by method."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fastplace.errors import printable
from fastplace.report.figure import Picture
from fastplace.report.view import BLUE, GREEN, ORANGE, VERMILION

_NAMED_SETTINGS = 40


def study_figure(rows: Sequence[Mapping[str, Any]], varied: Sequence[str]) -> Picture:
    """`varied` names the options, besides method and seed, that differ between runs."""
    picture, solved = Picture(10, 7), [row for row in rows if row["value"] is not None]
    values, times = picture.subplots(2, 1, sharex=True)

    def setting(row: Mapping[str, Any]) -> str:
        return printable(" ".join([row["network"], *(f"{key}={row[key]}" for key in varied)]))

    ordered = (
        solved if len(solved) <= _NAMED_SETTINGS else sorted(solved, key=lambda row: row["value"])
    )
    position = {name: index for index, name in enumerate(dict.fromkeys(map(setting, ordered)))}
    methods = list(dict.fromkeys(str(row["method"]) for row in solved))
    looks = itertools.cycle(zip("os^Dv", (BLUE, VERMILION, GREEN, ORANGE, "black"), strict=True))
    for index, (method, (marker, colour)) in enumerate(zip(methods, looks, strict=False)):
        own = [row for row in solved if row["method"] == method]
        across = np.array([position[setting(row)] for row in own]) + 0.12 * (
            index - len(methods) / 2 + 0.5
        )
        fill = [colour if row["status"] == "optimal" else "none" for row in own]
        for axes, key in ((values, "value"), (times, "seconds")):
            heights = [row[key] for row in own]
            area = 30 if len(position) <= _NAMED_SETTINGS else 10
            axes.scatter(
                across,
                heights,
                area,
                marker=marker,
                facecolors=fill,
                edgecolors=colour,
                label=method,
            )
    values.set(ylabel="value", title="Filled marks are proven optimal")
    times.set(ylabel="seconds", yscale="log" if solved else "linear")
    times.yaxis.set_major_formatter("{x:g}")  # typesetting powers of ten is slow
    times.minorticks_off()
    if len(position) <= _NAMED_SETTINGS:
        times.set_xticks(
            range(len(position)), position, rotation=35, ha="right", fontsize=7, parse_math=False
        )
    else:
        picture.set_layout_engine("none")  # nothing needs room, and a layout draws twice
        times.set_xlabel("settings, by value")
    if methods:
        values.legend(loc="upper left")
    return picture
