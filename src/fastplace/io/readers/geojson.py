"""GeoJSON with lines for links, that of the Open Fibre Data Standard too."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from fastplace.errors import InputError, counted
from fastplace.io.detection import Format, has_keys
from fastplace.io.draft import MEASURES, Draft
from fastplace.io.readers.spans import Spans, add_site, lines_of, site_key
from fastplace.io.tables.titles import attribute_role


def _place(point: Any) -> tuple[float, ...]:
    """Points this close, about a metre, are one."""
    return tuple(round(each, 5) for each in point[:2])


def _part_by_part(features: list[Any]) -> Iterator[Any]:
    """Where nothing names or marks the ends, each stretch of a route is a link of its own."""
    has_points = any(geometry.get("type") == "Point" for _, geometry, _ in features)
    for properties, geometry, own in features:
        roles = {key: attribute_role(key) for key in properties}
        if has_points or "source" in roles.values() or len(lines_of(geometry)) < 2:
            yield properties, geometry, own
            continue
        shared = {key: value for key, value in properties.items() if roles[key] not in MEASURES}
        for line in lines_of(geometry):
            yield shared, {"type": "LineString", "coordinates": line}, own


def read_geojson(data: Mapping[str, Any], draft: Draft) -> None:
    """A line's ends are those that its properties name, or else the points at which it ends."""
    features = [
        (each.get("properties") or {}, each.get("geometry") or {}, each.get("id"))
        for each in data["features"]
    ]
    features = list(_part_by_part(features))
    routes = [lines for _, geometry, _ in features if (lines := lines_of(geometry))]
    ends_at = Counter(_place(point) for each in routes for point in (each[0][0], each[-1][-1]))
    junctions: dict[tuple[float, ...], str] = {}
    homes = [
        owner.get("id") if isinstance(owner := each[0].get("network"), dict) else None
        for each in features
    ]
    several, spans, at, named = len(set(homes)) > 1, Spans(draft), {}, {}
    for index, (home, (properties, geometry, own)) in enumerate(zip(homes, features, strict=True)):
        if geometry.get("type") == "Point":
            key = site_key(home, properties.get("id", index if own is None else own), several)
            add_site(draft, key, properties, geometry)
            at[_place(geometry["coordinates"])] = key
            named[properties.get("name")] = key

    def junction(point: Any) -> Hashable:
        """Beside marked sites, an end that meets nothing is loose."""
        place = _place(point)
        if not place or (at and ends_at[place] < 2):
            return None
        if place not in junctions:
            junctions[place] = f"{place[1]:.8g} {place[0]:.8g}"
            add_site(draft, junctions[place], {}, {"coordinates": point})
        return junctions[place]

    def end(home: Any, stated: Any, point: Any) -> Hashable:
        if isinstance(stated, dict):
            add_site(
                draft, key := site_key(home, stated["id"], several), stated, stated.get("location")
            )
            return key
        if stated is None:
            return at[_place(point)] if _place(point) in at else junction(point)
        key = site_key(home, stated, several)
        key = key if key in draft.attributes else named.get(stated, key)
        add_site(draft, key, {}, {"coordinates": point})
        return key

    for home, (properties, geometry, _) in zip(homes, features, strict=True):
        stated = {attribute_role(key): value for key, value in reversed(properties.items())}
        if (lines := lines_of(geometry)) or (not geometry and "source" in stated):
            first, last = (lines[0][0], lines[-1][-1]) if lines else ((), ())
            ends = [end(home, stated.get("source"), first), end(home, stated.get("target"), last)]
            spans.add(ends, properties, geometry)
    spans.finish()
    if junctions:
        draft.notes.append(
            f"{counted(len(junctions), 'node')} made where routes end, named by latitude and "
            "longitude; routes meet only where their ends coincide"
        )
    if not draft.link_count:
        raise InputError(
            f"{draft.source}: this GeoJSON has no lines; OFDS keeps them in spans.geojson"
        )


FORMAT = Format("geojson", (".geojson",), has_keys("features"), read_geojson)
