"""Net2Plan's .n2p files. Links are directed, and lie in layers; their lengths are in km.

Version 1 numbers nodes and links by position. In versions 2 and 3 each layer numbers its own
links. From version 4 on all ids are unique, and a group may be a rule in place of a list.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from fastplace.errors import InputError, counted, listed
from fastplace.io.detection import XML_PROLOGUE, Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.xml import elements
from fastplace.options.values import as_number

_MEMBERS = {"node", "link", "nodeEntry", "linkEntry"}
_TAGS = {*_MEMBERS, "srg", "layer", "demand", "route", "layerCouplingDemand"}
_BETWEEN_TWO_NODES = "DynamicSrgAllBidiLinksTwoNodes"


class _Fibre(NamedTuple):
    """One direction of a link."""

    id: str
    ends: tuple[str, str]
    length: str | None


@dataclass
class _Group:
    """The members of an SRG. A link is the id of its layer, if that is given, and its own."""

    nodes: list[str] = field(default_factory=list)
    links: list[tuple[str | None, str]] = field(default_factory=list)
    rule: list[str] = field(default_factory=list)  # two nodes, and the position of a layer


Layers = dict[Element, list[_Fibre]]


def _add_node(element: Element, draft: Draft) -> None:
    key = element.get("id", str(len(draft.nodes)))
    what = f"{draft.source}, node {key}: the coordinate"
    point = {axis: as_number(element.get(f"{axis}Coord", 0), what) for axis in "xy"}
    draft.add_node(key, {"name": element.get("name"), **point})


def _add_member(element: Element, group: _Group) -> None:
    if element.tag in ("node", "nodeEntry"):
        group.nodes.append(element.attrib["id"])
    else:
        group.links.append((element.get("layerId"), element.get("linkId") or element.attrib["id"]))


def _complete(element: Element, group: _Group, place: str) -> None:
    """Add the members that an SRG states in its attributes."""
    group.nodes += element.get("nodes", "").split()
    group.links += ((None, each) for each in element.get("links", "").split())
    if element.get("isDynamic", "").lower() != "true":
        return
    kind = element.get("dynamicSrgClassName", "").rpartition(".")[2]
    group.rule = element.get("dynamicSrgConfigString", "").split()
    if kind != _BETWEEN_TWO_NODES or len(group.rule) not in (2, 3):
        raise InputError(
            f'{place} is a dynamic group of the class "{kind}", whose members only Net2Plan can '
            "tell; make it a static one there"
        )


def _lowest(layers: Layers, carried: set[str], draft: Draft) -> Element:
    """The layer with the most links that no other layer carries."""
    lowest = max(layers, key=lambda layer: sum(each.id not in carried for each in layers[layer]))
    if len(layers) > 1:
        titles = {layer: f'"{layer.get("name") or layer.get("id")}"' for layer in layers}
        draft.notes.append(f"layer {titles.pop(lowest)} read, and not {listed([*titles.values()])}")
    return lowest


def _links_of(group: _Group, layers: Layers, layer: Element, place: str) -> set[str]:
    """The ids of a group's links in one layer."""
    if not group.rule:
        return {link for owner, link in group.links if owner in (None, layer.get("id"))}
    if len(group.rule) == 2 and len(layers) > 1:
        raise InputError(f"{place} is a dynamic group that names no layer")
    if group.rule[2:] and int(group.rule[2]) != list(layers).index(layer):
        return set()
    return {each.id for each in layers[layer] if {*each.ends} == {*group.rule[:2]}}


def _add_links(layers: Layers, layer: Element, groups: dict[str, _Group], draft: Draft) -> None:
    known, risks = {each.id for each in layers[layer]}, defaultdict[str, list[str]](list)
    elsewhere = []
    for name, group in groups.items():
        links = _links_of(group, layers, layer, f"{draft.source}: {name}") & known
        for link in links:
            risks[link].append(name)
        if len(links) < max(len(set(group.links)), bool(group.rule)):
            elsewhere.append(name)
    for fibre in layers[layer]:
        grouped = {"risks": risks[fibre.id]} if fibre.id in risks else {}
        draft.add_link(*fibre.ends, {"length": fibre.length} | grouped)
    if elsewhere:
        draft.notes.append(f"links of other layers are left out of {listed(elsewhere)}")


def read_net2plan(text: str, draft: Draft) -> None:
    layers: Layers = {}
    groups, pending, carried = dict[str, _Group](), _Group(), set[str]()
    for each, parent in elements(text, draft.source, _TAGS):
        if parent.tag == "srg":
            _add_member(each, pending)
        elif each.tag == "srg":
            name = f"SRG {each.get('id', len(groups))}"
            _complete(each, pending, f"{draft.source}: {name}")
            groups[name], pending = pending, _Group()
        elif each.tag == "node" and "xCoord" in each.attrib:
            _add_node(each, draft)
        elif each.tag == "layer":
            layers.setdefault(each, [])
        elif each.tag == "link" and "originNodeId" in each.attrib:
            links = layers.setdefault(parent, [])
            ends = each.attrib["originNodeId"], each.attrib["destinationNodeId"]
            length = each.get("lengthInKm", each.get("linkLengthInKm"))
            links.append(_Fibre(each.get("id", str(len(links))), ends, length))
        elif each.tag == "layerCouplingDemand":
            carried.add(each.get("upperLayerLinkId", ""))
    for name, group in groups.items():
        for node in group.nodes:
            if node not in draft.attributes:
                raise InputError(f'{draft.source}: {name} has "{node}", which is not a node')
            draft.attributes[node].setdefault("risks", []).append(name)
    if layers:
        _add_links(layers, _lowest(layers, carried, draft), groups, draft)
    if groups:
        times = f"the failure and repair times of {counted(len(groups), 'SRG')}"
        draft.notes.append(f"{times} are not used")
    draft.require_declared()
    draft.drop_origins()
    draft.settle_coordinates()
    draft.directed = True


_SIGNATURE = XML_PROLOGUE + r"<network\b(?s:.*?)<node\b[^>]*\bxCoord\b"
FORMAT = Format("net2plan", (".n2p",), signature(_SIGNATURE), read_net2plan)
