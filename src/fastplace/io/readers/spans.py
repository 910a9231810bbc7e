"""Sites and the cables between them, as GeoJSON and the Open Fibre Data Standard have them."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from fastplace.errors import InputError, counted
from fastplace.io.draft import Draft
from fastplace.io.readers.routes import route_of
from fastplace.io.tables.titles import attribute_role
from fastplace.network.geometry import great_circle


def lines_of(geometry: Any) -> list[Any]:
    if geometry and geometry.get("type") == "LineString":
        return [geometry["coordinates"]]
    return geometry["coordinates"] if geometry and geometry.get("type") == "MultiLineString" else []


def add_site(draft: Draft, key: Hashable, properties: Mapping[str, Any], point: Any) -> None:
    """Declare a node, unless an earlier span has."""
    if key not in draft.attributes:
        place = dict(zip(("lon", "lat"), (point or {}).get("coordinates", ()), strict=False))
        scalars = {k: v for k, v in properties.items() if not isinstance(v, list | dict)}
        draft.add_node(key, scalars | place)


class Spans:
    """Adds spans. One without a stated length gets that of its route."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._loose, self._measured = draft, 0, 0
        draft.directed = False  # a span is a physical cable, whichever way its light goes

    def add(self, ends: list[Any], properties: Mapping[str, Any], route: Any) -> None:
        if None in ends:
            self._loose += 1
            return
        stated = {k: v for k, v in properties.items() if self._draft.uses(k) and v is not None}
        if "fibreLength" in stated:
            stated["length"] = stated.pop("fibreLength")
        if lines_of(route):
            points = self._draft.routes[self._draft.link_count] = route_of(lines_of(route))
            if "length" not in map(attribute_role, stated):
                stated["length"] = np.nansum(great_circle(points[:-1], points[1:]))
                self._measured += 1
        self._draft.add_link(ends[0], ends[1], stated)

    def finish(self) -> None:
        if self._loose and not self._draft.link_count:
            raise InputError(f"{self._draft.source}: no line names its ends, or ends at two points")
        if self._loose:
            self._draft.notes.append(f"{counted(self._loose, 'span')} with a loose end skipped")
        if self._measured:
            self._draft.notes.append(
                f"{counted(self._measured, 'length')} measured along the route"
            )


def site_key(network: Any, node: Any, several: bool) -> Hashable:
    return f"{network}/{node}" if several and node is not None else node
