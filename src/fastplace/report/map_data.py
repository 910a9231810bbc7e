"""A view's map as the JSON that the page's scripts draw."""

import json
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from fastplace.arrays import Reals, nullable
from fastplace.errors import printable
from fastplace.report.scene import scene_of
from fastplace.report.view import Situation, View
from fastplace.report.wording import name_of

_SHADES = 32


def _shading(view: View) -> dict[str, Any] | None:
    """Each node's figure, and the colours that the span of the figures runs through."""
    if view.shading is None:
        return None
    values = np.array([view.shading.values[name] for name in view.network.names])
    return {
        "label": view.shading.label,
        "span": view.shading.span,
        "values": nullable(values.round(4)),
        "colours": [
            to_hex(colormaps[view.shading.colour_map](each)) for each in np.linspace(0, 1, _SHADES)
        ],
    }


def _numbered(view: View, situation: Situation) -> dict[str, Any]:
    index = view.network.index
    return {
        "title": printable(situation.title),
        "controllers": list(map(index, situation.controllers)),
        "attacked": list(map(index, situation.attacked)),
        "cuts": [list(map(index, link)) for link in situation.cuts],
        "isPlacement": bool(situation.answer or view.strategy),
    }


def map_data(view: View) -> str:
    scene, network = scene_of(view), view.network
    (left, _), (_, top) = scene.box
    scale = 1000 / np.ptp(scene.box, axis=0).max()

    def drawn(points: Reals, digits: int = 1) -> Any:
        return ((points - (left, top)) * (scale, -scale)).round(digits).tolist()

    data = {
        "names": list(map(name_of, network.names)),
        "points": drawn(scene.points, 4),
        "size": (np.ptp(scene.box, axis=0) * scale).round(1).tolist(),
        "period": scene.period * scale,
        "direct": network.direct,
        "links": scene.links.tolist(),
        "copies": network.multiplicity[: len(scene.links)].tolist(),
        "routes": {
            str(sorted(pair))[1:-1]: drawn(scene.segments([list(pair)]), 4) for pair in scene.routes
        },
        "hardened": np.flatnonzero(network.column("hardened")).tolist(),
        "cuts": scene.cuts,
        "members": scene.members,
        "strokes": [each._asdict() for each in scene.strokes],
        "disks": [drawn(each) for each in scene.disks],
        "land": [drawn(each) for each in scene.land],
        "quorum": view.quorum,
        "frequencies": [
            each._asdict() | {"shares": [[network.index(n), p] for n, p in each.shares.items()]}
            for each in view.frequencies
        ],
        "situations": [_numbered(view, each) for each in view.situations],
        "pairs": view.pairs,
        "weights": network.column("weight").tolist() if "weight" in network.node_data else None,
        "shading": _shading(view),
        "remark": scene.remark,
        "showing": view.showing,
        "labels": view.has_labels,
        "strategy": [[odds, list(map(network.index, sites))] for odds, sites in view.strategy],
    }
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
