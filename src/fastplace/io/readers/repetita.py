"""REPETITA's .graph files. Links are directed, join nodes by position, and have delays in us."""

from fastplace.errors import InputError
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import whole_number
from fastplace.io.text import content_lines
from fastplace.options.values import parse_number

_FIELDS = {"NODES": "label x y", "EDGES": "label src dest weight bw delay"}


def read_repetita(text: str, draft: Draft) -> None:
    section, is_header = "", False
    declared: dict[str, int] = {}
    for number, line in content_lines(text):
        fields, place = line.split(), f"{draft.source}, line {number}"
        if fields[0] in _FIELDS and len(fields) <= 2:
            section, is_header = fields[0], True
            if fields[1:]:
                declared[section] = whole_number(fields[1], draft, number)
        elif not section or len(fields) != len(_FIELDS[section].split()):
            raise InputError(f'{place}: expected "{_FIELDS.get(section, "NODES")}"')
        elif is_header:
            is_header = False
        elif section == "NODES":
            x, y = (parse_number(each, f"{place}: the coordinate") for each in fields[1:])
            draft.add_node(len(draft.nodes), {"name": fields[0], "x": x, "y": y})
        else:
            source, target = (whole_number(each, draft, number) for each in fields[1:3])
            draft.add_link(source, target, {"weight": fields[3], "delay (us)": fields[5]})
    for section, count in (("NODES", len(draft.attributes)), ("EDGES", draft.link_count)):
        if declared.get(section, count) != count:
            raise InputError(
                f"{draft.source} declares {declared[section]} {section}, and has {count}"
            )
    draft.require_declared()
    draft.drop_origins()
    draft.settle_coordinates()
    draft.directed = True
    unit = "" if draft.reading.unit else "delays read as microseconds, as REPETITA writes them; "
    draft.notes.append(f"{unit}the IGP weights and the bandwidths are not used")


FORMAT = Format("repetita", (), signature(r"\ANODES(?: +\d+)?\nlabel\b"), read_repetita)
