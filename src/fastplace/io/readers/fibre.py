"""The Open Fibre Data Standard, as JSON and GeoJSON, and other GeoJSON with lines for links."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from fastplace.errors import InputError, counted
from fastplace.geometry import great_circle
from fastplace.io.draft import Draft
from fastplace.io.readers.routes import route_of
from fastplace.io.tables.titles import attribute_role


def _lines(geometry: Any) -> list[Any]:
    if geometry and geometry.get("type") == "LineString":
        return [geometry["coordinates"]]
    return geometry["coordinates"] if geometry and geometry.get("type") == "MultiLineString" else []


def _add_node(draft: Draft, key: Hashable, properties: Mapping[str, Any], point: Any) -> None:
    """Declare a node, unless an earlier span has."""
    if key not in draft.attributes:
        place = dict(zip(("lon", "lat"), (point or {}).get("coordinates", ()), strict=False))
        scalars = {k: v for k, v in properties.items() if not isinstance(v, list | dict)}
        draft.add_node(key, scalars | place)


class _Spans:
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
        if _lines(route):
            points = self._draft.routes[self._draft.link_count] = route_of(_lines(route))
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


def _key(network: Any, node: Any, several: bool) -> Hashable:
    return f"{network}/{node}" if several and node is not None else node


def read_ofds(data: Mapping[str, Any], draft: Draft) -> None:
    networks, spans = data.get("networks", [data]), _Spans(draft)
    several = len(networks) > 1
    for number, network in enumerate(networks, 1):
        for node in network.get("nodes") or ():
            _add_node(draft, _key(number, node["id"], several), node, node.get("location"))
        for span in network.get("spans") or ():
            ends = [_key(number, span.get(end), several) for end in ("start", "end")]
            spans.add(ends, span, span.get("route"))
    spans.finish()
    draft.require_declared()
    draft.notes += [f"{len(networks)} networks read side by side"] * several


def read_geojson(data: Mapping[str, Any], draft: Draft) -> None:
    """A line's ends are those that its properties name, or else the points at which it ends."""
    features = [
        (each.get("properties") or {}, each.get("geometry") or {}, each.get("id"))
        for each in data["features"]
    ]
    homes = [
        owner.get("id") if isinstance(owner := each[0].get("network"), dict) else None
        for each in features
    ]
    several, spans, at, named = len(set(homes)) > 1, _Spans(draft), {}, {}
    for index, (home, (properties, geometry, own)) in enumerate(zip(homes, features, strict=True)):
        if geometry.get("type") == "Point":
            key = _key(home, properties.get("id", index if own is None else own), several)
            _add_node(draft, key, properties, geometry)
            at[tuple(round(each, 5) for each in geometry["coordinates"][:2])] = key
            named[properties.get("name")] = key

    def end(home: Any, stated: Any, point: Any) -> Hashable:
        if isinstance(stated, dict):
            _add_node(
                draft, key := _key(home, stated["id"], several), stated, stated.get("location")
            )
            return key
        if stated is None:
            return at.get(tuple(round(each, 5) for each in point[:2]))
        key = _key(home, stated, several)
        key = key if key in draft.attributes else named.get(stated, key)
        _add_node(draft, key, {}, {"coordinates": point})
        return key

    for home, (properties, geometry, _) in zip(homes, features, strict=True):
        stated = {attribute_role(key): value for key, value in reversed(properties.items())}
        if (lines := _lines(geometry)) or (not geometry and "source" in stated):
            first, last = (lines[0][0], lines[-1][-1]) if lines else ((), ())
            ends = [end(home, stated.get("source"), first), end(home, stated.get("target"), last)]
            spans.add(ends, properties, geometry)
    spans.finish()
    if not draft.link_count:
        raise InputError(
            f"{draft.source}: this GeoJSON has no lines; OFDS keeps them in spans.geojson"
        )
