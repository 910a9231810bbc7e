"""A view's map in node numbers and points, for both the picture and the page."""

from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Reals
from fastplace.io.lengths import EARTH_RADIUS_KM
from fastplace.network import Network
from fastplace.report.layout import layout, projected
from fastplace.report.view import VERMILION, Stroke, View


class Scene(NamedTuple):
    points: Reals
    remark: str
    members: dict[str, list[int]]  # by role
    strokes: list[Any]  # whose pairs are node numbers
    wraps: float  # links wider than this go round the globe, and are drawn faintly
    disks: list[Reals]  # outlines


def _outline(network: Network, x: float, y: float, radius: float) -> Reals:
    turn = np.linspace(0, 2 * np.pi, 73)
    if not network.geographic:
        return np.column_stack([x + radius * np.sin(turn), y + radius * np.cos(turn)])
    lat, angle = np.radians(y), radius / EARTH_RADIUS_KM
    sine = np.sin(lat) * np.cos(angle) + np.cos(lat) * np.sin(angle) * np.cos(turn)
    east = np.arctan2(
        np.sin(turn) * np.sin(angle) * np.cos(lat), np.cos(angle) - np.sin(lat) * sine
    )
    return projected(
        network, np.column_stack([x + np.degrees(east), np.degrees(np.arcsin(sine.clip(-1, 1)))])
    )


def scene_of(view: View) -> Scene:
    network, span = view.network, 0.0
    points, remark = layout(network)
    roles = ("lost", "controller", "backup", "attacked", "hardened")
    members = {role: [network.index(name) for name in view.roles.get(role, ())] for role in roles}
    strokes = [
        each._replace(pairs=[[network.index(end) for end in pair] for pair in each.pairs])
        for each in [*view.strokes, Stroke("cut link", view.cuts, VERMILION, 3, dashed=True)]
        if each.pairs
    ]
    if network.geographic and network.positions is not None:
        span = np.nanmax(network.positions[:, 0]) - np.nanmin(network.positions[:, 0])
    wraps = np.ptp(points[:, 0]) * 180 / span if span > 180 else np.inf
    disks = [_outline(network, *each) for each in view.disks]
    return Scene(points, f"{view.remark} {remark}".strip(), members, strokes, float(wraps), disks)
