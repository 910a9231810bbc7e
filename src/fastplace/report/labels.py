"""The names on a map. None covers another, a marked node or the frame."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from fastplace.report.fonts import fonts_for
from fastplace.report.scene import Scene
from fastplace.report.view import View
from fastplace.report.wording import name_of

_ALL_LABELS = 60
_CROWDED_NODES, _FEW_LABELS = 1000, 20  # more names than these would hide such a map
_MARKED = ("attacked", "controller", "backup", "hardened", "today")
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_NEAR, _FAR = (8, 5), (20, 34)  # points from a marked or plain node; the far ones get a line


def _shortened(name: object) -> str:
    text = name_of(name)
    return text if len(text) <= 24 else f"{text[:23]}\u2026"


def _free_spot(axes: Axes, centre: Any, size: Any, gaps: tuple[int, ...], taken: list[Bbox]) -> Any:
    """Return the gap and the box of the first place around a node that is free."""
    frame, per_point = axes.get_window_extent(), axes.figure.dpi / 72
    for gap in gaps:
        for side in np.array(_SIDES):
            middle = centre + side * (size / 2 + gap * per_point / np.hypot(*side))
            box = Bbox([middle - size / 2, middle + size / 2])
            if frame.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                return gap, box
    return None


def label_map(axes: Axes, view: View, scene: Scene) -> None:
    """Name the nodes that matter most first. A name that finds no room or no font is left out."""
    names, members, per_point = view.network.names, scene.members, axes.figure.dpi / 72
    marked = [v for role in _MARKED for v in members[role]]
    marked += [view.network.index(name) for each in view.frequencies[:1] for name in each.shares]
    marked = marked if len(marked) <= _ALL_LABELS else members["controller"][:_ALL_LABELS]
    if not view.has_labels or (len(names) > _CROWDED_NODES and len(marked) > _FEW_LABELS):
        marked = []
    others = (
        [*members["lost"], *range(len(names))]
        if view.has_labels and len(names) <= _ALL_LABELS
        else []
    )
    texts = {node: _shortened(names[node]) for node in [*marked, *others]}
    families, missing = fonts_for("".join(texts.values()))
    remark = f"{view.showing} {scene.remark}"
    if missing:
        remark += " Some names need a font that is not installed."
    note = axes.annotate(remark.strip(), (3, 3), xycoords="axes points", size=7, color="#5F6670")
    pixels, taken = axes.transData.transform(scene.points), [note.get_window_extent()]
    for middle in axes.transData.transform(scene.middles(scene.cuts[:_ALL_LABELS])):
        taken.append(Bbox([middle - 3 * per_point, middle + 3 * per_point]))
    for node in {*texts, *members["lost"][: 3 * _ALL_LABELS]}:
        radius = per_point * (5.5 if node in marked else 2.5)
        taken.append(Bbox([pixels[node] - radius, pixels[node] + radius]))
    for node, text in texts.items():
        if not missing.isdisjoint(text):
            continue
        major, halo = node in marked, [withStroke(linewidth=2, foreground="white")]
        bold = major and len(families) == 1  # a fallback font may have no such face
        style: dict[str, Any] = {
            "size": 8.5 if major else 7,
            "weight": "bold" if bold else "normal",
        }
        style |= {"family": families, "parse_math": False, "path_effects": halo, "zorder": 6}
        label = axes.text(0, 0, text, ha="center", va="center", **style)
        gaps = (_NEAR[0], *_FAR) if major else (*_NEAR[::-1], _FAR[0])
        spot = _free_spot(axes, pixels[node], label.get_window_extent().padded(1).size, gaps, taken)
        if spot is None:
            label.remove()
            continue
        gap, box = spot
        taken.append(box)
        to_data = axes.transData.inverted().transform
        label.set_position(tuple(to_data(box.get_points().mean(axis=0))))
        if gap in _FAR:
            ends = to_data([pixels[node], np.clip(pixels[node], box.min, box.max)])
            axes.plot(*ends.T, color="#1C2024", lw=0.5, zorder=3.5, scalex=False, scaley=False)
