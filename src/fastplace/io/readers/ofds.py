"""The Open Fibre Data Standard, as JSON."""

from collections.abc import Mapping
from typing import Any

from fastplace.io.detection import Format, has_keys
from fastplace.io.draft import Draft
from fastplace.io.readers.spans import Spans, add_site, site_key


def read_ofds(data: Mapping[str, Any], draft: Draft) -> None:
    networks, spans = data.get("networks", [data]), Spans(draft)
    several = len(networks) > 1
    for number, network in enumerate(networks, 1):
        for node in network.get("nodes") or ():
            add_site(draft, site_key(number, node["id"], several), node, node.get("location"))
        for span in network.get("spans") or ():
            ends = [site_key(number, span.get(end), several) for end in ("start", "end")]
            spans.add(ends, span, span.get("route"))
    spans.finish()
    draft.require_declared()
    if several:
        draft.notes.append(f"{len(networks)} networks read side by side")


FORMAT = Format("ofds", (), has_keys("networks", "spans"), read_ofds)
