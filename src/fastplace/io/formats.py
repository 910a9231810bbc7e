"""Tell a network file's format from its content."""

import re
from collections.abc import Callable

from fastplace.errors import InputError
from fastplace.io.draft import Draft
from fastplace.io.gml import read_gml
from fastplace.io.lines import read_adjacency, read_dimacs, read_rocketfuel, read_sndlib_native
from fastplace.io.nodelink import read_json
from fastplace.io.rows import is_workbook, text_sheet, workbook_sheet
from fastplace.io.tables import link_fitness, read_link_list
from fastplace.io.text import decode


def _read_xml(text: str, draft: Draft) -> None:
    from fastplace.io.markup import read_xml

    read_xml(text, draft)


_ROUTER = r"[^\s,]*,\+\S+"  # Rocketfuel writes "Darwin,+Australia1837"
_SIGNATURES: tuple[tuple[str, Callable[[str, Draft], None]], ...] = (
    (r"\A(?:\{\s*[\"}]|\[\s*[\[{\]])", read_json),
    (r"\A<(?:\?xml|!|(?:\w+:)?(?:graphml|network|gexf)\b)", _read_xml),
    (r"\A\?SNDlib|^NODES\s*\(\s*$", read_sndlib_native),
    (r"(?i)^graph\s*\[", read_gml),
    (r"^p\s+[a-z]+\s+\d+\s+\d+\s*$", read_dimacs),
    (r"\A(?:\d+\n)?(?:[^\s:,;]+ ?:(?:[ \t][^:\n]*|[\d ]*)(?:\n|\Z)){2}", read_adjacency),
    (rf"\A{_ROUTER} {_ROUTER} \S+$", read_rocketfuel),
)


def read_any(data: bytes, draft: Draft, encoding: str | None) -> None:
    if is_workbook(data):
        return read_link_list(workbook_sheet(data, draft.source, link_fitness, draft.notes), draft)
    text = decode(data, draft.source, encoding, draft.notes)
    lines = (line.strip() for line in text[:20_000].split("\n"))
    head = "\n".join(line for line in lines if line and not line.startswith(("#", "//")))
    if not text.strip():
        raise InputError(f"{draft.source} is empty")
    for signature, reader in _SIGNATURES:
        if re.search(signature, head, re.MULTILINE):
            return reader(text, draft)
    return read_link_list(text_sheet(text, draft.source, link_fitness), draft)
