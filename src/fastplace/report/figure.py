"""A result as one Matplotlib figure. No global state of pyplot is touched."""

import io
import textwrap
import warnings
from typing import Any, BinaryIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fastplace.errors import printable
from fastplace.report.charts import draw_chart
from fastplace.report.maps import draw_map, label_map
from fastplace.report.view import View


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(figsize=(width, height), dpi=120, layout="constrained")
        FigureCanvasAgg(self)

    def write(self, file: BinaryIO, kind: Any) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(file, format=kind)

    def _repr_png_(self) -> bytes:
        self.write(image := io.BytesIO(), "png")
        return image.getvalue()


def figure(view: View) -> Picture:
    chart, picture = view.chart, Picture(12, 6.5)
    grid = picture.add_gridspec(
        3, 2 if chart else 1, width_ratios=[2.6, 1][: 2 if chart else 1], height_ratios=[1, 5, 1]
    )
    axes = picture.add_subplot(grid[:, 0])
    scene = draw_map(axes, view)
    across, up = np.ptp(scene.points, axis=0) + 1e-9
    height = float(np.clip(8.5 * up / across + 1, 5, 8))
    picture.set_size_inches(12 if chart else 9, height)
    if chart:
        draw_chart(picture.add_subplot(grid[1, 1]), chart)
    title = f"{printable(view.network.name)}: {view.headline}"
    title += f" ({view.status})" * bool(view.status)
    picture.suptitle(textwrap.fill(title, 120 if chart else 90), fontsize=11, parse_math=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        picture.draw_without_rendering()
        label_map(axes, view, scene)
    return picture


def chart_figure(view: View) -> Picture | None:
    if (chart := view.chart) is None:
        return None
    picture = Picture(6, 3.6)
    draw_chart(picture.add_subplot(), chart)
    return picture
