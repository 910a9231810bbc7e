"""The chart beside a map, in Matplotlib."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fastplace.report.fonts import set_plain
from fastplace.report.view import BLUE, GREEN, PURPLE, VERMILION, Chart

LOOKS = (
    (BLUE, "s", "-"),
    (VERMILION, "^", "--"),
    ("black", "v", ":"),
    (GREEN, "D", "-."),
    (PURPLE, "P", (0, (6, 1.5, 1, 1.5, 1, 1.5))),
)


def draw_chart(axes: Axes, chart: Chart) -> None:
    for series, (colour, marker, line) in zip(chart.series, LOOKS, strict=False):
        x, y, label, style, _ = series
        if style == "bars":
            axes.bar(x, y, width=0.9 * (x[1] - x[0] if x[1:] else 1), color=colour)
        elif style == "points":
            area = 20 if len(x) > 5 else 110 if marker == "s" else 50
            axes.scatter(x, y, marker=marker, c=colour, s=area, label=label)
        elif style == "steps":
            dot = "o" if len(chart.series) == 1 else ""
            axes.step(x, y, marker=dot, ls=line, where="post", color=colour, label=label)
        elif style == "curve":
            axes.plot(x, y, ls=line, color=colour, label=label)
        else:
            heights = [float("nan") if each is None else each for each in y]
            axes.plot(x, heights, marker="o", ls=line, color=colour, label=label)
    axes.set(xlabel=textwrap.fill(chart.across, 34), ylabel=textwrap.fill(chart.up, 34))
    if axes.get_legend_handles_labels()[0]:
        across = 2 if len(chart.series) > 2 else 1
        axes.legend(
            frameon=False, loc="lower left", bbox_to_anchor=(0, 1), fontsize=9, ncols=across
        )
    legend = axes.get_legend()
    for text in (axes.xaxis.label, axes.yaxis.label, *(legend.get_texts() if legend else ())):
        set_plain(text)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.margins(0.08)
    for axis, values in ((axes.xaxis, chart.series[0].x), (axes.yaxis, chart.series[0].y)):
        axis.set_major_formatter("{x:,.10g}")
        whole = all(type(each) is int for each in values)
        axis.set_major_locator(MaxNLocator(6, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1))
