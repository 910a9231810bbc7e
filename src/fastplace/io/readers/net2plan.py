"""Net2Plan's .n2p files. Links are directed, and lie in layers; their lengths are in km."""

from collections import defaultdict
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from fastplace.errors import counted, listed
from fastplace.io.draft import Draft
from fastplace.io.readers.xml import elements
from fastplace.values import as_number

_TAGS = {"node", "link", "srg", "demand", "route", "layerCouplingDemand"}


class _Fibre(NamedTuple):
    id: str
    ends: tuple[str, str]
    length: str | None


def _add_node(element: Element, draft: Draft) -> None:
    """The first versions give no ids, and count the nodes from 0."""
    key = element.get("id", str(len(draft.nodes)))
    what = f"{draft.source}, node {key}: the coordinate"
    point = {axis: as_number(element.get(f"{axis}Coord", 0), what) for axis in "xy"}
    draft.add_node(key, {"name": element.get("name"), **point})


def _lowest(layers: dict[Element, list[_Fibre]], carried: set[str], draft: Draft) -> list[_Fibre]:
    """The layer with the most links that no other layer carries."""
    lowest = max(layers, key=lambda layer: sum(each.id not in carried for each in layers[layer]))
    if len(layers) > 1:
        titles = {layer: f'"{layer.get("name") or layer.get("id")}"' for layer in layers}
        draft.notes.append(f"layer {titles.pop(lowest)} read, and not {listed([*titles.values()])}")
    return layers[lowest]


def read_net2plan(text: str, draft: Draft) -> None:
    layers = defaultdict[Element, list[_Fibre]](list)
    groups = defaultdict[tuple[str, str], list[str]](list)  # by the tag and id of a member
    carried, unread = set[str](), 0
    for each, parent in elements(text, draft.source, _TAGS):
        if parent.tag == "srg":
            groups[each.tag, each.get("linkId") or each.attrib["id"]].append(parent.attrib["id"])
        elif each.tag == "srg":
            for tag in ("node", "link"):
                for member in each.get(f"{tag}s", "").split():
                    groups[tag, member].append(each.attrib["id"])
            unread += 1
        elif each.tag == "node" and "xCoord" in each.attrib:
            _add_node(each, draft)
        elif each.tag == "link" and "originNodeId" in each.attrib:
            ends = each.attrib["originNodeId"], each.attrib["destinationNodeId"]
            length = each.get("lengthInKm", each.get("linkLengthInKm"))
            layers[parent].append(_Fibre(each.get("id", ""), ends, length))
        elif each.tag == "layerCouplingDemand":
            carried.add(each.get("upperLayerLinkId", ""))

    def risks(tag: str, key: Any) -> dict[str, list[str]]:
        return {"risks": [f"SRG {name}" for name in groups[tag, key]]} if groups[tag, key] else {}

    for key, node in draft.attributes.items():
        node |= risks("node", key)
    for link in _lowest(layers, carried, draft) if layers else ():
        draft.add_link(*link.ends, {"length": link.length} | risks("link", link.id))
    if unread:
        draft.notes.append(f"the failure and repair times of {counted(unread, 'SRG')} are not used")
    draft.require_declared()
    draft.drop_origins()
    draft.settle_coordinates()
    draft.directed = True
