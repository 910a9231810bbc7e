"""A result as one Matplotlib figure. No global state of pyplot is touched."""

import io
import textwrap
from typing import Any, BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fastplace.errors import InputError, counted, printable
from fastplace.report.charts import draw_chart
from fastplace.report.fonts import lettered
from fastplace.report.labels import label_map
from fastplace.report.maps import draw_map, fill_frame
from fastplace.report.scene import scene_of
from fastplace.report.spread import describe_spread
from fastplace.report.view import Chart, View


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(
            figsize=(width, height), dpi=120, layout=ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.08)
        )
        FigureCanvasAgg(self)

    def write(self, file: BinaryIO, kind: Any) -> None:
        self.savefig(file, format=kind)

    def _repr_png_(self) -> bytes:
        self.write(image := io.BytesIO(), "png")
        return image.getvalue()


def _add_title(picture: Picture, view: View) -> None:
    title = f"{printable(view.network.name)}: {view.answer}"
    title, families = lettered(f"{title} ({view.status})" if view.status else title)
    title = textwrap.fill(title, int(10.5 * picture.get_figwidth()), break_long_words=False)
    picture.suptitle(title, fontsize=11, parse_math=False, family=families)


def _charts_alone(view: View) -> Picture:
    picture = Picture(max(5.5 * len(view.charts), 8), 4.8)
    for axes, chart in zip(
        picture.subplots(1, len(view.charts), squeeze=False)[0], view.charts, strict=True
    ):
        draw_chart(axes, chart)
    _add_title(picture, view)
    return picture


def figure(view: View) -> Picture:
    describe_spread(view)
    if not view.has_map:
        return _charts_alone(view)
    charts, scene = view.charts, scene_of(view)
    across, up = np.ptp(scene.box, axis=0)
    height = float(np.clip(8.5 * up / across + 1, 3.2 * len(charts) + 1, 8))
    width = float(np.clip((height - 1) * across / up, 7.5, 8.5 if charts else 10))
    picture = Picture(width + (4.2 if charts else 0), max(height, 4.5))
    grid = picture.add_gridspec(1, 1 + bool(charts), width_ratios=[width, 3.6][: 1 + bool(charts)])
    draw_map(axes := picture.add_subplot(grid[0]), view, scene)
    if charts:
        spare = max(height - 1 - 3.6 * len(charts), 0.01) / 2
        ratios = [spare, *[3.6] * len(charts), spare]
        column = grid[1].subgridspec(len(ratios), 1, height_ratios=ratios)
        for row, chart in enumerate(charts, 1):
            draw_chart(picture.add_subplot(column[row]), chart)
    _add_title(picture, view)
    picture.draw_without_rendering()
    picture.set_layout_engine("none")  # the labels are fitted to this very frame
    fill_frame(axes, scene)
    label_map(axes, view, scene)
    return picture


def draw_into(given: Any, view: View) -> Figure:
    """Draw the map and then the charts into a caller's axes."""
    describe_spread(view)
    own, *others = all_axes = list(np.ravel(given))
    used = [each for each in all_axes if each is not None]
    if not (used and all(isinstance(each, Axes) for each in used)):
        raise InputError(f"ax must be Matplotlib axes, or a list of them, not {given!r:.80}")
    if len(others) > len(view.charts):
        raise InputError(
            f"this result has a map and {counted(len(view.charts), 'chart')}; give no more axes"
        )
    for axes, chart in zip(others, view.charts, strict=False):
        if axes is not None:
            draw_chart(axes, chart)
    if own is not None:
        draw_map(own, view, scene := scene_of(view))
        own.figure.draw_without_rendering()
        fill_frame(own, scene)
        label_map(own, view, scene)
    return used[0].figure


def chart_figure(chart: Chart) -> Picture:
    picture = Picture(6, 3.6)
    draw_chart(picture.add_subplot(), chart)
    return picture
