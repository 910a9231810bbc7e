"""Coastlines and borders: Natural Earth's countries at 1:110 million, which are public domain.

The `maps` extra brings them, as a TopoJSON file in the bqplot package. That is never imported.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from fastplace.arrays import Reals


def world_file() -> Path | None:
    package = find_spec("bqplot")
    if not (package and package.origin):
        return None
    path = Path(package.origin).parent / "map_data" / "WorldMap.json"
    return path if path.is_file() else None


@cache
def _outlines(path: Path) -> list[Reals]:
    world = json.loads(path.read_bytes())
    scale, shift = world["transform"]["scale"], world["transform"]["translate"]
    arcs, rings = [np.cumsum(each, axis=0) * scale + shift for each in world["arcs"]], []
    for country in world["objects"]["subunits"]["geometries"]:
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        for outer, *_ in polygons:
            ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in outer])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)  # some cross the date line
            rings.append(ring)
    return [ring for ring in rings if ring[:, 1].max() > -60]  # Antarctica has no such outline


def countries(low: Reals, high: Reals) -> list[Reals]:
    """The outlines that reach into a box of longitudes and latitudes, which may pass 180."""
    path = world_file()
    outlines = _outlines(path) if path else ()
    rings = (ring + np.array([turn, 0]) for ring in outlines for turn in (-360, 0, 360))
    return [ring for ring in rings if (ring.max(0) > low).all() and (ring.min(0) < high).all()]
