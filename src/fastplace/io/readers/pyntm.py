"""pyNTM's model files: tables under names such as INTERFACES_TABLE.

An interface is one direction of a circuit. Its cost is an IGP metric, which has no unit.
"""

import re

from fastplace.errors import InputError, listed
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.node_table import fill_attributes
from fastplace.io.readers.link_list import read_links
from fastplace.io.tables.kinds import LINKS, POINTS
from fastplace.io.tables.rows import Row, Sheet, text_sheet
from fastplace.io.tables.table import InputTable, heading_at


def _sections(sheet: Sheet) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for row in sheet:
        if row.width == 1 and re.fullmatch(r"[A-Z_]+_TABLE", row.cells[0]):
            rows = sections.setdefault(row.cells[0], [])
        else:
            rows.append(row)
    return sections


def _read_nodes(rows: list[Row], draft: Draft) -> None:
    heading = heading_at(rows, 0)._replace(settled={"node": 0})
    table = InputTable(Sheet(draft.source, rows), POINTS, heading, (), draft.notes)
    body = table.body(table.columns("node"))
    for row in body:
        draft.add_node(row.cell(0), {})
    fill_attributes(table, body, list(draft.attributes), draft)
    draft.rename_axes(("lon", "lat"), ("x", "y"))  # they may be no more than a drawing
    draft.drop_origins()
    draft.settle_coordinates()


def read_pyntm(text: str, draft: Draft) -> None:
    sections = _sections(text_sheet(text, draft.source, delimiter="\t" if "\t" in text else None))
    interfaces, nodes = sections.pop("INTERFACES_TABLE", []), sections.pop("NODES_TABLE", [])
    if not interfaces or interfaces[0].width < 2:
        raise InputError(f"{draft.source}: expected INTERFACES_TABLE, and then its header")
    heading = heading_at(interfaces, 0)._replace(settled={"source": 0, "target": 1})
    named = draft.reading.columns.named
    read_links(
        InputTable(Sheet(draft.source, interfaces), LINKS, heading, named, draft.notes), draft
    )
    draft.directed = True
    if nodes:
        _read_nodes(nodes, draft)
    if sections:
        draft.notes.append(f"not read: {listed(list(sections))}")


FORMAT = Format("pyntm", (), signature(r"^\W*INTERFACES_TABLE\W*$"), read_pyntm)
