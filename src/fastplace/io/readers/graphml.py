"""GraphML, as NetworkX, yEd, OSMnx and the Topology Zoo write it."""

from typing import Any
from xml.etree.ElementTree import Element

from fastplace.errors import InputError, counted
from fastplace.io.detection import XML_PROLOGUE, Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.origins import apply_origin
from fastplace.io.readers.routes import route_in
from fastplace.io.readers.xml import elements
from fastplace.options.values import tidy


def read_graphml(text: str, draft: Draft) -> None:
    titles: dict[str | None, str] = {}
    defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
    groups, about, holders = {}, list[dict[str, Any]](), set[Element]()

    def data(element: Element) -> dict[str, Any]:
        given = {
            titles.get(each.get("key"), each.get("key", "")): (each.text or "").strip()
            for each in element.findall("data")
        }
        if label := element.findtext("data//NodeLabel"):  # where yEd keeps names
            given.setdefault("label", label.strip())
        return defaults[element.tag] | given

    draft.directed = False
    for each, parent in elements(text, draft.source, {"key", "graph", "node", "edge", "hyperedge"}):
        if each.tag == "key":
            titles[each.get("id")] = title = each.get("attr.name") or str(each.get("id"))
            for kind, values in defaults.items():
                if each.get("for", "all") in {kind, "all"} and each.findtext("default"):
                    values[title] = each.findtext("default")
        elif each.tag == "graph":
            holders.add(parent)
            about += [data(each)] * (parent.tag == "graphml")
        elif each.tag == "node" and each in holders:
            groups[tidy(each.attrib["id"])] = data(each)
        elif each.tag == "node":
            draft.add_node(tidy(each.attrib["id"]), data(each))
        elif each.tag == "edge":
            usual = str(parent.get("edgedefault") == "directed")
            if each.get("directed", usual).lower() in {"true", "1"}:
                draft.exceptions.append(draft.link_count)
            attributes = data(each)
            if "LINESTRING" in attributes.get("route", ""):
                route = route_in(attributes.pop("route"), f"{draft.source}: the route")
                draft.routes |= {} if route is None else {draft.link_count: route}
            draft.add_link(tidy(each.attrib["source"]), tidy(each.attrib["target"]), attributes)
        else:
            raise InputError(f"{draft.source}: a hyperedge is no link between two nodes")
    if len(about) != 1:
        raise InputError(f"{draft.source}: expected one GraphML graph, found {len(about)}")
    for key in [key for key in groups if key in draft.nodes]:
        draft.add_node(key, groups.pop(key))
    if groups:
        draft.notes.append(f"{counted(len(groups), 'group')} without links dropped, members kept")
    draft.require_declared()
    apply_origin(about[0], draft)


FORMAT = Format(
    "graphml", (".graphml",), signature(XML_PROLOGUE + r"<(?:\w+:)?graphml\b"), read_graphml
)
