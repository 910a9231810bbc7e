"""What is known of the programs that write graphs, whatever format they choose."""

import re
from collections.abc import Mapping
from typing import Any

from fastplace.errors import read_option
from fastplace.io.draft import Draft
from fastplace.options.values import as_number


def _from_topohub(draft: Draft) -> None:
    nodes = draft.attributes.values()
    draft.rename_axes(("lon", "lat"), ("x", "y"))
    for node in nodes:
        point = node.pop("pos", None) or [node[axis] for axis in "xy" if axis in node]
        node |= {
            axis: as_number(v, f"{draft.source}: {axis}")
            for axis, v in zip("xy", point, strict=False)
        }
    if all(re.fullmatch(r"R\d+", str(node.get("name"))) for node in nodes):
        return  # a Gabriel graph: planar, with true distances
    draft.settle_coordinates()
    if draft.pixels:  # TopoHub took the pixels for degrees, so its distances mean nothing
        draft.columns.clear()


def apply_origin(about: Mapping[str, Any], draft: Draft) -> None:
    """Apply the graph's own attributes."""
    if "osmid" in draft.headers or str(about.get("created_with")).startswith("OSMnx"):
        draft.unit = "m"
        draft.notes.append(
            f"lengths read as metres, as OSMnx writes them ({read_option('unit')} sets another)"
        )
        if "4326" in str(about.get("crs")):
            draft.rename_axes(("x", "y"), ("lon", "lat"))
    draft.declare_unit(about.get("length_unit"))
    if "stats" in about and "demands" in about:
        _from_topohub(draft)
