"""DIMACS: `p edge` with `e` lines, or `p sp`, `p max` or `p min` with `a` lines."""

from fastplace.errors import InputError, counted, listed, read_option
from fastplace.io import limits
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import declare_numbered, node_count, whole_number
from fastplace.io.text import content_lines
from fastplace.options.values import as_number

_FLOW_VALUES = {"max": ("capacity",), "min": ("minimum", "capacity", "cost")}  # after the ends


def read_dimacs(text: str, draft: Draft) -> None:
    count, declared, weights, weighted = 0, None, {}, True
    flow: tuple[str, ...] = ()
    for number, line in content_lines(text):
        kind, *words = line.split()
        if kind == "a" and flow and len(words) == 2 + len(flow):
            ends = whole_number(words[0], draft, number), whole_number(words[1], draft, number)
            values = zip(flow, words[2:], strict=True)
            named = {title: cell for title, cell in values if title == draft.reading.lengths}
            draft.add_link(*ends, named)
            draft.directed = True
        elif kind in {"e", "a"} and len(words) in {2, 3}:
            ends = whole_number(words[0], draft, number), whole_number(words[1], draft, number)
            length = (
                as_number(words[2], f"{draft.source}, line {number}: length") if words[2:] else None
            )
            draft.add_link(*ends, None if length is None else {"length": length})
            draft.directed = True if kind == "a" else draft.directed
        elif kind == "p" and len(words) == 3:
            count = node_count(words[1], draft, number)
            declared = whole_number(words[2], draft, number)
            limits.within(declared, limits.MAX_LINKS, "links", draft.source)
            weighted = words[0] in {"edge", "edges", "col"}  # in a flow, n lines are supplies
            flow = _FLOW_VALUES.get(words[0], ())
        elif kind == "p" and words[:1] == ["aux"]:
            raise InputError(
                f"{draft.source} has DIMACS coordinates, and no links; read the .gr file, "
                f"and give this one as {read_option('nodes')}"
            )
        elif kind in {"n", "v"} and len(words) == 2 and weighted:
            weights[whole_number(words[0], draft, number)] = words[1]
        elif kind not in {"c", "n"}:
            raise InputError(f'{draft.source}, line {number}: "{line[:20]}" is not DIMACS')
    for node, weight in weights.items():
        draft.add_node(node, {"weight": weight})
    declare_numbered(draft, count)
    draft.unit = ""
    if flow and draft.reading.lengths not in flow:
        way_out = read_option("lengths", flow[-1])
        draft.notes.append(
            f"a flow's {listed(flow)} is no length, and not used ({way_out} takes it)"
        )
    if weights:
        draft.notes.append(f"{counted(len(weights), 'node weight')} read from the n lines")
    if declared is not None and declared not in {draft.link_count, draft.link_count / 2}:
        draft.notes.append(
            f"the header declares {declared} links, but {draft.link_count} are listed"
        )


_SIGNATURE = r"^p\s+(?:[a-z]+\s+\d+|aux sp co)\s+\d+\s*$"
FORMAT = Format("dimacs", (".gr", ".col", ".clq", ".dimacs"), signature(_SIGNATURE), read_dimacs)
