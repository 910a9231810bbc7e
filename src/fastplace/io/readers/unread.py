"""Formats of text that are known only so that the error can say how to convert them."""

import re
from collections.abc import Callable
from typing import NoReturn

from fastplace.errors import InputError, read_option
from fastplace.io.detection import Evidence, Format, signature
from fastplace.io.draft import Draft

_AS_LINKS = "save it as a list of links, GraphML or GML"
_LOOKS_LIKE_YAML = signature(
    r"\A(?:---|%YAML)|^[\w-]+:\n(?:- |[\w-]+:(?: .*)?\n(?:.*\n)*?- )|\A- [\w\[{\"']"
)


def _unread(
    name: str, suffixes: tuple[str, ...], test: Callable[[Evidence], bool], conversion: str
) -> Format:
    def refuse(_text: str, draft: Draft) -> NoReturn:
        raise InputError(
            f"{draft.source} looks like {name}, which is not read; {conversion}, "
            f"or set {read_option('format')} if it is something else"
        )

    return Format(name, suffixes, test, refuse)


def _is_yaml(evidence: Evidence) -> bool:
    is_nested = re.search(r"(?m)^[\w-]+:[ \t]*\n +[\w-]+:", evidence.opening) is not None
    return is_nested or _LOOKS_LIKE_YAML(evidence)


OTHER_XML = _unread(
    "XML or HTML of another kind", (), signature(r"\A<[?!a-zA-Z][^<>]*>\s*[<\n]"), _AS_LINKS
)
DOT = _unread(
    "DOT",
    (".dot", ".gv"),
    signature(r"(?i)\A(?:strict\s+)?(?:di)?graph\b[^\n{,;]*\s*\{"),
    "convert it with Graphviz: gv2gml FILE > network.gml",
)
PAJEK = _unread(
    "Pajek",
    (),
    signature(r"(?i)^\*vertices\s+\d"),
    "convert it with NetworkX: write_graphml(read_pajek(FILE), ...)",
)
AMPL = _unread(
    "AMPL data",
    (),
    signature(r"^(?:param|set)\b[^;]*:="),
    "copy its table of links into a CSV file, under the header source,target,length",
)
YAML = _unread("YAML", (), _is_yaml, _AS_LINKS)
FORMATS = (OTHER_XML, DOT, PAJEK, AMPL, YAML)
