"""GEXF, the format of Gephi."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from fastplace.io.detection import XML_PROLOGUE, Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.xml import elements
from fastplace.options.values import tidy


def read_gexf(text: str, draft: Draft) -> None:
    titles: dict[tuple[str, str | None], str] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    usual = re.search(r"""defaultedgetype\s*=\s*["'](\w+)""", text[:20_000])

    def data(element: Element) -> dict[str, Any]:
        values = {}
        for each in element.iterfind("attvalues/attvalue"):
            key = each.get("for", each.get("id"))
            values[titles.get((element.tag, key), str(key))] = each.get("value")
        own = {key: element.get(key) for key in ("label", "weight") if element.get(key)}
        return defaults[element.tag] | own | values

    draft.directed = False
    for each, parent in elements(text, draft.source, {"attribute", "node", "edge"}):
        if each.tag == "attribute" and (kind := parent.get("class", "")) in defaults:
            titles[kind, each.get("id")] = title = each.get("title") or each.attrib["id"]
            if each.findtext("default"):
                defaults[kind][title] = each.findtext("default")
        elif each.tag == "node":
            drawn = each.find("position")
            point = {} if drawn is None else {axis: drawn.get(axis) for axis in "xy"}
            draft.pixels |= drawn is not None
            draft.add_node(tidy(each.attrib["id"]), point | data(each))
        elif each.tag == "edge":
            if each.get("type", usual and usual[1]) == "directed":
                draft.exceptions.append(draft.link_count)
            draft.add_link(tidy(each.attrib["source"]), tidy(each.attrib["target"]), data(each))
    draft.require_declared()


FORMAT = Format("gexf", (".gexf",), signature(XML_PROLOGUE + r"<(?:\w+:)?gexf\b"), read_gexf)
