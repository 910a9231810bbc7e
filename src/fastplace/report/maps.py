"""The map, in Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from fastplace.errors import printable
from fastplace.report.scene import Scene, scene_of
from fastplace.report.view import BLUE, GREEN, GREY, ORANGE, VERMILION, View

_MARKS: dict[str, tuple[str, str, str, float]] = {  # legend text, marker, colour, area
    "lost": ("cut off", "v", ORANGE, 75),
    "controller": ("controller", "s", BLUE, 140),
    "backup": ("backup", "D", GREEN, 80),
    "attacked": ("attacked", "X", VERMILION, 100),
}
_ALL_LABELS = 60


def draw_map(axes: Axes, view: View) -> Scene:
    scene, network = scene_of(view), view.network
    points, scale = scene.points, float(np.clip((60 / network.node_count) ** 0.33, 0.2, 1.0))
    segments = points[network.ends]
    wraps = np.ptp(segments[:, :, 0], axis=1) > scene.wraps
    for chosen, alpha in ((wraps, 0.15), (~wraps, 1.0)):
        axes.add_collection(
            LineCollection(list(segments[chosen]), colors=GREY, linewidths=1.2 * scale, alpha=alpha)
        )
    for index, outline in enumerate(scene.disks):
        axes.fill(
            *outline.T, fc=(VERMILION, 0.15), ec=VERMILION, lw=0.8, label="disaster" * (index == 0)
        )
    for label, ends, colour, width, dashed in scene.strokes:
        style: dict[str, Any] = {"linestyles": (0, (2, 1.5)) if dashed else "-", "label": label}
        width *= 1.2 * (max(scale, 0.8) if len(ends) < 100 else scale)
        axes.add_collection(
            LineCollection(list(points[ends]), colors=colour, linewidths=width, **style)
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
            linewidths=0,
            zorder=3,
        )
        axes.figure.colorbar(dots, ax=axes, label=view.shading.label, shrink=0.5, fraction=0.03)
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
    for role, (label, marker, colour, area) in _MARKS.items():
        label += " or no quorum" * (role == "lost" and view.quorum != 1)
        if nodes := scene.members[role]:
            area *= max(scale**2, 0.15 if len(nodes) > 30 or role == "lost" else 0.7)
            edge = min(area / 100, 0.8)
            style = {"marker": marker, "edgecolors": "white", "linewidths": edge, "label": label}
            axes.scatter(points[nodes, 0], points[nodes, 1], s=area, c=colour, zorder=4, **style)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)
    axes.set_axis_off()
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=9)
    axes.text(0, 0, scene.remark, transform=axes.transAxes, fontsize=8, color="#5F6670")
    return scene


def label_map(axes: Axes, view: View, scene: Scene) -> None:
    """Name the nodes that matter most first, and leave out a label that would overlap another."""
    names, members = view.network.names, scene.members
    marked = [
        *members["attacked"],
        *members["controller"],
        *members["backup"],
        *members["hardened"],
    ]
    others = range(len(names)) if len(names) <= _ALL_LABELS else ()
    pixels = axes.transData.transform(scene.points[marked]) if marked else np.zeros((0, 2))
    taken: list[Any] = []
    for node in dict.fromkeys([*(marked if len(marked) <= _ALL_LABELS else ()), *others]):
        text = printable(names[node])
        for offset, across, up in (
            ((0, 7), "center", "bottom"),
            ((0, -8), "center", "top"),
            ((8, 0), "left", "center"),
            ((-8, 0), "right", "center"),
        ):
            label = axes.annotate(
                text if len(text) <= 24 else f"{text[:23]}\u2026",
                scene.points[node],
                xytext=offset,
                textcoords="offset points",
                ha=across,
                va=up,
                fontsize=8 if node in marked else 7,
                fontweight="bold" if node in marked else "normal",
                parse_math=False,
                path_effects=[withStroke(linewidth=2, foreground="white")],
                zorder=5,
                in_layout=False,
            )
            box = label.get_window_extent()
            if not box.count_overlaps(taken) and not box.padded(3).count_contains(pixels):
                taken.append(box)
                break
            label.remove()
