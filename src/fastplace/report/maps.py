"""The map, in Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from fastplace.report.scene import Scene
from fastplace.report.view import (
    BLUE,
    BORDER,
    GREEN,
    GREY,
    LAND,
    ORANGE,
    SEA,
    VERMILION,
    Stroke,
    View,
)

_MARKS: dict[str, tuple[str, str, str, float]] = {  # legend text, marker, colour, area
    "controller": ("controller", "s", BLUE, 140),
    "added": ("new controller", "s", GREEN, 140),
    "backup": ("backup", "D", GREEN, 80),
    "lost": ("cut off", "v", ORANGE, 75),
    "attacked": ("attacked", "X", VERMILION, 100),
}
_MARKED_CUTS = 30


def draw_map(axes: Axes, view: View, scene: Scene) -> None:
    network, points = view.network, scene.points
    scale = float(np.clip((60 / network.node_count) ** 0.33, 0.2, 1.0))
    axes.set_facecolor(SEA if scene.land else "white")
    axes.add_collection(PolyCollection(scene.land, fc=LAND, ec=BORDER, lw=0.5, zorder=0))
    links = list(scene.segments(scene.links))
    axes.add_collection(LineCollection(links, colors=GREY, linewidths=1.2 * scale))
    for index, outline in enumerate(scene.disks):
        axes.fill(
            *outline.T, fc=(VERMILION, 0.15), ec=VERMILION, lw=0.8, label="disaster" * (index == 0)
        )
    cuts = Stroke("cut link", scene.cuts, VERMILION, 3, dashed=True)
    for label, ends, colour, width, dashed, _, routed in [
        *scene.strokes,
        *[cuts] * bool(scene.cuts),
    ]:
        style: dict[str, Any] = {"linestyles": (0, (2, 1.5)) if dashed else "-", "label": label}
        style["alpha"] = 1.0 if len(ends) < 200 else 0.6
        width *= 1.2 * (max(scale, 0.8) if len(ends) < 100 else scale)
        axes.add_collection(
            LineCollection(
                list(scene.segments(ends, routed=routed)), colors=colour, linewidths=width, **style
            )
        )
    axes.scatter(points[:, 0], points[:, 1], s=26 * scale**2, c="#5F6670", linewidths=0, zorder=3)
    if view.shading:
        values = np.array([view.shading.values[name] for name in network.names])
        order, size = np.argsort(-values), 130 * max(scale**2, 0.08)
        dots = axes.scatter(
            points[order, 0],
            points[order, 1],
            s=size,
            c=values[order],
            cmap="viridis",
            norm=Normalize(*view.shading.span),
            linewidths=0,
            zorder=3,
        )
        axes.figure.colorbar(
            dots, ax=axes, label=view.shading.label, shrink=0.5, fraction=0.03, extend="max"
        )
    for (label, colour, shares), turn in zip(view.frequencies, (90, 270), strict=False):
        spots = points[[network.index(name) for name in shares]]
        half = MarkerStyle(Path.wedge(turn, turn + 180))
        most = max(shares.values(), default=1)
        shades = [(colour, 0.12 + 0.88 * share / most) for share in shares.values()]
        axes.scatter(
            spots[:, 0],
            spots[:, 1],
            s=330 * max(scale**2, 0.4),
            marker=half,
            c=shades or None,
            linewidths=0,
            zorder=2.5,
        )
        axes.scatter(
            [], [], s=120, marker=half, c=colour, label=f"{label} (darkest: {most:.0%} of the time)"
        )
    if hardened := scene.members["hardened"]:
        ring: dict[str, Any] = {
            "facecolors": "none",
            "edgecolors": GREEN,
            "linewidths": 2,
            "zorder": 4,
        }
        axes.scatter(
            points[hardened, 0],
            points[hardened, 1],
            s=420 * max(scale**2, 0.6),
            label="hardened",
            **ring,
        )
    if closed := [
        node for node in scene.members["today"] if node not in scene.members["controller"]
    ]:
        frame: dict[str, Any] = {
            "facecolors": "white",
            "edgecolors": BLUE,
            "linewidths": 1.5,
            "zorder": 4,
        }
        size = 110 * max(scale**2, 0.7)
        axes.scatter(
            points[closed, 0], points[closed, 1], s=size, marker="s", label="closed", **frame
        )
    for role, (label, marker, colour, area) in _MARKS.items():
        label += " or no quorum" * (role == "lost" and view.quorum != 1)
        if nodes := scene.members[role]:
            area *= max(scale**2, 0.7 if len(nodes) <= 30 and role != "lost" else 0.25)
            edge = min(area / 100, 0.8)
            style = {"marker": marker, "edgecolors": "white", "linewidths": edge, "label": label}
            axes.scatter(points[nodes, 0], points[nodes, 1], s=area, c=colour, zorder=4, **style)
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
