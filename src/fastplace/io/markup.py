"""The XML formats: GraphML and SNDlib."""

import io
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.draft import Draft, DraftLink
from fastplace.io.values import as_number, tidy


def _parse(text: str, source: str) -> Element:
    """Return the root, with namespaces stripped from all tags."""
    text = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)  # the text is decoded already
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            depth += 1 if event == "start" else -1
            limits.within(depth, limits.MAX_DEPTH, "levels of nesting", source)
            if event == "end":
                element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{source} declares XML entities, which are never expanded") from None
    except ParseError as error:
        raise InputError(f"{source} is not well-formed XML: {error}") from None
    return element


def _read_graphml(root: Element, draft: Draft) -> None:
    graphs = root.findall("graph")
    if len(graphs) != 1 or root.find(".//hyperedge") is not None:
        raise InputError(f"{draft.source}: expected one GraphML graph, without hyperedges")
    keys = {key.get("id"): key for key in root.findall("key")}
    titles = {id_: key.get("attr.name") or str(id_) for id_, key in keys.items()}
    defaults = {
        kind: {
            titles[id_]: key.findtext("default")
            for id_, key in keys.items()
            if key.get("for", "all") in {kind, "all"} and key.findtext("default")
        }
        for kind in ("graph", "node", "edge")
    }

    def data(element: Element) -> dict[str, Any]:
        given = {
            titles.get(each.get("key"), each.get("key", "")): (each.text or "").strip()
            for each in element.findall("data")
        }
        if label := element.findtext("data//NodeLabel"):  # where yEd keeps names
            given.setdefault("label", label.strip())
        return defaults[element.tag] | given

    draft.directed = graphs[0].get("edgedefault") == "directed"
    draft.declare_unit(data(graphs[0]).get("length_unit"))
    for node in graphs[0].iter("node"):
        draft.add_node(tidy(node.attrib["id"]), data(node))
    for edge in graphs[0].iter("edge"):
        draft.add_link(
            DraftLink(tidy(edge.attrib["source"]), tidy(edge.attrib["target"]), data(edge))
        )


def _read_sndlib(root: Element, draft: Draft) -> None:
    for node in root.iterfind("networkStructure/nodes/node"):
        what = f"{draft.source}, node {node.attrib['id']}: coordinate"
        axes = {axis: node.findtext(f"coordinates/{axis}") for axis in "xy"}
        point = {axis: as_number(text, what) for axis, text in axes.items()}
        draft.add_node(tidy(node.attrib["id"]), point if all(axes.values()) else {})
    for link in root.iterfind("networkStructure/links/link"):
        source, target = (tidy(link.findtext(end, "")) for end in ("source", "target"))
        draft.add_link(DraftLink(source, target, {}))
    drawn = root.find("networkStructure/nodes[@coordinatesType='pixel']") is not None
    draft.settle_coordinates(pixels=drawn)


def read_xml(text: str, draft: Draft) -> None:
    root = _parse(text, draft.source)
    readers = {"graphml": _read_graphml, "network": _read_sndlib}
    if root.tag not in readers:
        raise InputError(f"{draft.source}: XML with root <{root.tag}> is not GraphML or SNDlib")
    try:
        readers[root.tag](root, draft)
    except KeyError as error:
        raise InputError(f"{draft.source}: a node or a link has no {error}") from None
