"""SNDlib, native and XML. Neither says whether a network lists each link in both directions."""

import re

from fastplace.errors import InputError
from fastplace.io.detection import XML_PROLOGUE, Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.xml import elements
from fastplace.io.text import content_lines
from fastplace.options.values import as_number, parse_number, tidy

_SNDLIB_ENTRY = re.compile(r"([^\s()]+)(?:\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\).*)?")


def read_sndlib_native(text: str, draft: Draft) -> None:
    section = None
    for number, line in content_lines(text):
        place = f"{draft.source}, line {number}"
        if opening := re.fullmatch(r"([A-Z_]+)\s*\(", line):
            section = opening[1]
        elif line == ")":
            section = None
        elif section in {"NODES", "LINKS"}:
            entry = _SNDLIB_ENTRY.fullmatch(line)
            if not entry or (section == "LINKS" and not entry[2]):
                raise InputError(f'{place}: expected "NAME ( FIRST SECOND )"')
            if section == "LINKS":
                draft.add_link(entry[2], entry[3])
            else:
                axes = {"x": entry[2], "y": entry[3]} if entry[2] else {}
                point = {
                    axis: parse_number(word, f"{place}: {axis}") for axis, word in axes.items()
                }
                draft.add_node(entry[1], point)
    if section in {"NODES", "LINKS"}:
        raise InputError(f"{draft.source} ends inside its {section} section")
    draft.require_declared()
    draft.settle_coordinates()


def read_sndlib_xml(text: str, draft: Draft) -> None:
    drawn = False
    for each, parent in elements(text, draft.source, {"node", "link", "demand"}):
        if each.tag == "node" and parent.tag == "nodes":
            what = f"{draft.source}, node {each.attrib['id']}: coordinate"
            axes = {axis: each.findtext(f"coordinates/{axis}") for axis in "xy"}
            point = {axis: as_number(written, what) for axis, written in axes.items()}
            draft.add_node(tidy(each.attrib["id"]), point if all(axes.values()) else {})
            drawn = parent.get("coordinatesType") == "pixel"
        elif each.tag == "link" and parent.tag == "links":
            draft.add_link(tidy(each.findtext("source", "")), tidy(each.findtext("target", "")))
    draft.require_declared()
    draft.settle_coordinates(pixels=drawn)


def read_sndlib(text: str, draft: Draft) -> None:
    (read_sndlib_xml if re.match(r"\s*<", text) else read_sndlib_native)(text, draft)


_SIGNATURE = XML_PROLOGUE + r"<(?:\w+:)?network\b|\A\?SNDlib|^NODES\s*\(\s*$"
FORMAT = Format("sndlib", (), signature(_SIGNATURE), read_sndlib)
