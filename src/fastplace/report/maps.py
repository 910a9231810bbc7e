"""The map, in Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from fastplace.report.scene import Scene
from fastplace.report.view import BLUE, GREEN, GREY, ORANGE, VERMILION, Stroke, View

_SEA, _LAND, _BORDER = "#E6F0F7", "#FBFAF6", "#CFCBC0"
_MARKS: dict[str, tuple[str, str, str, float]] = {  # legend text, marker, colour, area
    "controller": ("controller", "s", BLUE, 140),
    "added": ("new controller", "s", GREEN, 140),
    "backup": ("backup", "D", GREEN, 80),
    "lost": ("cut off", "v", ORANGE, 75),
    "attacked": ("attacked", "X", VERMILION, 100),
}
_MARKED_CUTS = 30


def _draw_lines(axes: Axes, scene: Scene, scale: float) -> None:
    axes.set_facecolor(_SEA if scene.land else "white")
    axes.add_collection(PolyCollection(scene.land, fc=_LAND, ec=_BORDER, lw=0.5, zorder=0))
    links = list(scene.segments(scene.links))
    axes.add_collection(LineCollection(links, colors=GREY, linewidths=1.2 * scale))
    for index, outline in enumerate(scene.disks):
        label = "" if index else "disaster"
        axes.fill(*outline.T, fc=(VERMILION, 0.15), ec=VERMILION, lw=0.8, label=label)
    cuts = [Stroke("cut link", scene.cuts, VERMILION, 3, dashed=True)] if scene.cuts else []
    for label, ends, colour, width, dashed, _, routed in scene.strokes + cuts:
        style: dict[str, Any] = {"linestyles": (0, (2, 1.5)) if dashed else "-", "label": label}
        style["alpha"] = 1.0 if len(ends) < 200 else 0.6
        width *= 1.2 * (max(scale, 0.8) if len(ends) < 100 else scale)
        lines = list(scene.segments(ends, routed=routed))
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, **style))


def draw_map(axes: Axes, view: View, scene: Scene) -> None:
    network, members = view.network, scene.members
    scale = float(np.clip((60 / network.node_count) ** 0.33, 0.2, 1.0))
    _draw_lines(axes, scene, scale)

    def mark(nodes: Any, area: float, least: float, zorder: float = 4, **style: Any) -> Any:
        """A mark shrinks with the map's scale, to no less than a share of its area."""
        x, y = scene.points[nodes].T
        return axes.scatter(x, y, s=area * max(scale**2, least), zorder=zorder, **style)

    mark(slice(None), 26, 0, 3, c="#5F6670", lw=0)
    if shading := view.shading:
        values = np.array([shading.values[name] for name in network.names])
        order = np.argsort(-values if shading.is_more_better else values)  # the worst on top
        dot_area = 130 * min((2000 / len(order)) ** 0.5, 1)
        colours: dict[str, Any] = {
            "c": values[order],
            "cmap": shading.colour_map,
            "norm": Normalize(*shading.span),
        }
        dots = mark(order, dot_area, 0.08, 3, lw=0, **colours)
        bar: dict[str, Any] = {"shrink": 0.5, "fraction": 0.03}
        axes.figure.colorbar(dots, ax=axes, label=shading.label, **bar)
    for (label, colour, shares), turn in zip(view.frequencies, (90, 270), strict=False):
        half = MarkerStyle(Path.wedge(turn, turn + 180))
        most = max(shares.values(), default=1)
        shades = [(colour, 0.12 + 0.88 * share / most) for share in shares.values()]
        mark(network.indices(shares), 330, 0.4, 2.5, marker=half, c=shades or None, lw=0)
        label += f" (darkest: {most:.0%} of the time)"
        axes.scatter([], [], s=120, marker=half, c=colour, label=label)
    if members["hardened"]:
        mark(members["hardened"], 420, 0.6, label="hardened", fc="none", ec=GREEN, lw=2)
    if left := [node for node in members["today"] if node not in members["controller"]]:
        mark(left, 110, 0.7, marker="s", label="controller leaves", fc="white", ec=BLUE, lw=1.5)
    for role, (label, marker, colour, area) in _MARKS.items():
        if role == "lost" and view.quorum != 1:
            label += " or no quorum"
        if nodes := members[role]:
            least = 0.7 if len(nodes) <= 30 and role != "lost" else 0.25
            edge = min(area * max(scale**2, least) / 100, 0.8)
            mark(nodes, area, least, marker=marker, c=colour, ec="white", lw=edge, label=label)
    if 0 < len(scene.cuts) <= _MARKED_CUTS:  # a short link would hide under its ends
        x, y = scene.middles(scene.cuts).T
        axes.scatter(x, y, s=45, c=VERMILION, marker="x", linewidths=2, zorder=5)
    axes.set(xlim=scene.box[:, 0], ylim=scene.box[:, 1], xticks=[], yticks=[])
    axes.spines[:].set_color("#E3E5E8")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=9)


def fill_frame(axes: Axes, scene: Scene) -> None:
    """Widen the map's shorter side, so that shapes are true in the frame that the layout gave."""
    frame, (low, high) = axes.get_window_extent().size, scene.box
    half = frame * ((high - low) / frame).max() / 2
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    axes.set(xlim=(left, right), ylim=(bottom, top))
