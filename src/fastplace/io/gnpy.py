"""GNPy topologies. ROADMs are the nodes, and each line of fibres and amplifiers is a link."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from fastplace.errors import InputError
from fastplace.io.draft import Draft, DraftLink
from fastplace.io.values import as_number

_KM_PER_UNIT = {"km": 1.0, "m": 1e-3}


def _span_km(element: Mapping[str, Any], source: str) -> float:
    if element["type"] not in {"Fiber", "RamanFiber"}:
        return 0.0
    params, what = element["params"], f'{source}, "{element["uid"]}": length'
    unit = params.get("length_units", "km")
    if unit not in _KM_PER_UNIT:
        raise InputError(f'{what} is in "{unit}", not in km or m')
    return as_number(params["length"], what) * _KM_PER_UNIT[unit]


def _location(element: Mapping[str, Any]) -> Mapping[str, Any]:
    return (element.get("metadata") or {}).get("location") or {}


def read_gnpy(data: Mapping[str, Any], draft: Draft) -> None:
    elements = {element["uid"]: element for element in data["elements"]}
    following: dict[str, list[str]] = defaultdict(list)
    sites = {uid for uid, element in elements.items() if element["type"] == "Roadm"}
    attached: set[str] = set()
    for connection in data["connections"]:
        ends = connection["from_node"], connection["to_node"]
        for end in ends:
            if end not in elements:
                raise InputError(f'{draft.source}: a connection names "{end}", which is no element')
        following[ends[0]].append(ends[1])
        if sites.intersection(ends):
            attached.update(ends)
    # A transceiver without a ROADM ends a line itself.
    sites |= {uid for uid, each in elements.items() if each["type"] == "Transceiver"} - attached
    cities = Counter(_location(elements[uid]).get("city") for uid in sites)
    for uid in filter(sites.__contains__, elements):
        location = _location(elements[uid])
        city = location.get("city")
        name = city if city and cities[city] == 1 else re.sub(r"^(roadm|trx)[ _]", "", str(uid))
        point = {"lat": location.get("latitude"), "lon": location.get("longitude")}
        draft.add_node(uid, {"name": name, **(point if any(point.values()) else {})})
    passed = set()
    for site in list(draft.nodes):
        for uid in following[site]:  # type: ignore[index]
            length = 0.0
            while uid not in sites and elements[uid]["type"] != "Transceiver" and following[uid]:
                if uid in passed or len(following[uid]) > 1:
                    raise InputError(f'{draft.source}: the line forks or loops at "{uid}"')
                passed.add(uid)
                length += _span_km(elements[uid], draft.source)
                uid = following[uid][0]
            if uid in sites:
                draft.add_link(DraftLink(site, uid, {"length": length}))
            elif elements[uid]["type"] != "Transceiver":
                draft.notes.append(f'the line that ends at "{uid}" reaches no node: dropped')
    draft.directed = True
