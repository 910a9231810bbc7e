"""GNPy, as JSON or a workbook. ROADMs are the nodes, and each line between two is a link."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from fastplace.errors import InputError, counted
from fastplace.io.detection import Format
from fastplace.io.draft import Draft
from fastplace.io.readers.link_list import read_links
from fastplace.io.tables.ends import link_header
from fastplace.io.tables.kinds import GNPY_SITES, LINKS
from fastplace.io.tables.table import InputTable, header_index, heading_at, roles_in
from fastplace.io.tables.titles import has_gnpy_ends
from fastplace.io.tables.workbooks import Workbook
from fastplace.options.values import as_number

_FIBRES = {"Fiber", "RamanFiber"}
_KM_PER_UNIT = {"km": 1.0, "m": 1e-3}


def _span_km(element: Mapping[str, Any], source: str) -> float:
    if element["type"] not in _FIBRES:
        return 0.0
    params, what = element["params"], f'{source}, "{element["uid"]}": length'
    unit = params.get("length_units", "km")
    if unit not in _KM_PER_UNIT:
        raise InputError(f'{what} is in "{unit}", not in km or m')
    return as_number(params["length"], what) * _KM_PER_UNIT[unit]


def _location(element: Mapping[str, Any]) -> Mapping[str, Any]:
    return (element.get("metadata") or {}).get("location") or {}


def _point(latitude: Any, longitude: Any, place: str) -> dict[str, float]:
    """GNPy writes 0, 0 for a site that it cannot place."""
    point = {
        "lat": as_number(latitude, f"{place}: latitude"),
        "lon": as_number(longitude, f"{place}: longitude"),
    }
    return point if any(abs(each) > 0 for each in point.values()) else {}


def topology_in(data: Any) -> Any:
    """Find the topology, which YANG wraps in one or two containers. None if there is none."""
    if not isinstance(data, dict) or isinstance(data.get("elements"), list):
        return data if isinstance(data, dict) else None
    wrapped = (each for key, each in data.items() if key.endswith(("topology", ":api")))
    return next(filter(None, map(topology_in, wrapped)), None)


def _patched_to(uid: str, elements: Mapping[str, Any], steps: Mapping[str, list[str]]) -> set[str]:
    """The types of the elements that a transceiver reaches without passing a fibre."""
    found, seen = [uid], {uid}
    for each in found:
        if each == uid or elements[each]["type"] not in {"Roadm", "Transceiver", *_FIBRES}:
            found += [other for other in steps[each] if other not in seen]
            seen.update(steps[each])
    return {elements[each]["type"] for each in found}


def read_gnpy(data: Mapping[str, Any], draft: Draft) -> None:
    if (data := topology_in(data)) is None:
        raise InputError(f'{draft.source}: a GNPy topology has a list of "elements"')
    elements = {
        each["uid"]: each | {"type": each["type"].rpartition(":")[2]} for each in data["elements"]
    }
    following, adjacent = defaultdict[Any, list[str]](list), defaultdict[str, list[str]](list)
    for connection in data["connections"]:
        ends = connection["from_node"], connection["to_node"]
        for end, other in (ends, ends[::-1]):
            if end not in elements:
                raise InputError(f'{draft.source}: a connection names "{end}", which is no element')
            adjacent[end].append(other)
        following[ends[0]].append(ends[1])
    sites = {
        uid
        for uid, each in elements.items()
        if each["type"] == "Roadm"  # a transceiver without a ROADM ends a line itself
        or (each["type"] == "Transceiver" and "Roadm" not in _patched_to(uid, elements, adjacent))
    }
    cities = Counter(_location(elements[uid]).get("city") for uid in sites)
    for uid in filter(sites.__contains__, elements):
        location = _location(elements[uid])
        city = location.get("city")
        name = city if city and cities[city] == 1 else re.sub(r"^(roadm|trx)[ _]", "", str(uid))
        point = _point(
            location.get("latitude"), location.get("longitude"), f'{draft.source}, "{uid}"'
        )
        draft.add_node(uid, {"name": name, **point})
    passed = set()
    for site in list(draft.nodes):
        for uid in following[site]:
            length = 0.0
            while uid not in sites and elements[uid]["type"] != "Transceiver" and following[uid]:
                if uid in passed or len(following[uid]) > 1:
                    raise InputError(f'{draft.source}: the line forks or loops at "{uid}"')
                passed.add(uid)
                length += _span_km(elements[uid], draft.source)
                uid = following[uid][0]
            if uid in sites:
                draft.add_link(site, uid, {"length": length})
            elif elements[uid]["type"] != "Transceiver":
                draft.notes.append(f'the line that ends at "{uid}" reaches no node: dropped')
    draft.directed = True


def _site_rows(book: Workbook, notes: list[str]) -> list[dict[str, str]]:
    sheet = book.named("nodes")
    if sheet is None or (index := header_index(sheet.head, GNPY_SITES)) is None:
        return []
    table = InputTable(sheet, GNPY_SITES, heading_at(sheet.head, index), (), notes)
    columns = {role: table.column(role) for role in GNPY_SITES.roles}
    table.note_unused()
    found = {role: column for role, column in columns.items() if column is not None}
    rows = sheet.rows[index + 1 :]
    return [{role: row.cell(column) for role, column in found.items()} for row in rows]


def is_gnpy_workbook(book: Workbook) -> bool:
    links = book.named("links")
    headed = links and any(has_gnpy_ends(row.cells) for row in links.head[:20])
    return bool(headed and _site_rows(book, []))


def read_gnpy_workbook(book: Workbook, draft: Draft) -> None:
    """As in GNPy, a site with two spans only amplifies or joins them, unless it is a ROADM."""
    sheet, sites = book.named("links"), _site_rows(book, draft.notes)
    if sheet is None or not sites or (index := link_header(sheet.head)) is None:
        raise InputError(f"{draft.source}: a GNPy workbook has the sheets Nodes and Links")
    spans = Draft(draft.source)
    eastwards = roles_in(sheet.head[index], LINKS).get("length", [])[:1]
    settled = dict(zip(("source", "target", "length"), [0, 1, *eastwards], strict=False))
    heading = heading_at(sheet.head, index)._replace(settled=settled)
    read_links(InputTable(sheet, LINKS, heading, (), draft.notes), spans)
    lengths = [None] * spans.link_count
    for title in spans.titled("length"):
        lengths = spans.columns[title].values
    names, ends, incident = list(spans.nodes), spans.links.tolist(), defaultdict(list)
    for span, pair in enumerate(ends):
        for end in pair:
            incident[names[end]].append(span)
    passive = {
        each["node"]
        for each in sites
        if each.get("type", "").upper() != "ROADM" and len(incident[each["node"]]) == 2
    }
    passive = passive if len(passive) < len(names) else set()
    for each in sites:
        if each["node"] and each["node"] not in passive:
            place = f'{draft.source}, "{each["node"]}"'
            draft.add_node(each["node"], _point(each.get("lat"), each.get("lon"), place))
    done: set[int] = set()
    for site, span in ((s, span) for s in names if s not in passive for span in incident[s]):
        here, line = site, list[int]()
        while span not in done:
            done.add(span)
            line.append(span)
            here = names[sum(ends[span]) - spans.nodes[here]]
            span = sum(incident[here]) - span if here in passive else span
        if line:
            known = [lengths[each] for each in line if lengths[each] is not None]
            draft.add_link(site, here, {"length": sum(known)} if known else None)
    draft.require_declared()
    draft.directed = False
    if passive:
        count = counted(len(passive), "amplifier or fused site")
        draft.notes.append(f"{count} passed through; the type ROADM makes a site a node")


FORMAT = Format("gnpy", (), lambda data: topology_in(data) is not None, read_gnpy)
