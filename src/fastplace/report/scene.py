"""A view's map in node numbers and points, for both the picture and the page."""

from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Reals
from fastplace.report.layout import layout
from fastplace.report.view import VERMILION, Stroke, View


class Scene(NamedTuple):
    points: Reals
    remark: str
    members: dict[str, list[int]]  # by role
    strokes: list[Any]  # whose pairs are node numbers
    wraps: float  # links wider than this go round the globe, and are drawn faintly


def scene_of(view: View) -> Scene:
    network, span = view.network, 0.0
    points, remark = layout(network)
    roles = ("lost", "controller", "backup", "attacked")
    members = {role: [network.index(name) for name in view.roles.get(role, ())] for role in roles}
    strokes = [
        each._replace(pairs=[[network.index(end) for end in pair] for pair in each.pairs])
        for each in [Stroke("cut link", view.cuts, VERMILION, 3, dashed=True), *view.strokes]
        if each.pairs
    ]
    if network.geographic and network.positions is not None:
        span = np.nanmax(network.positions[:, 0]) - np.nanmin(network.positions[:, 0])
    wraps = np.ptp(points[:, 0]) * 180 / span if span > 180 else np.inf
    return Scene(points, f"{view.remark} {remark}".strip(), members, strokes, float(wraps))
