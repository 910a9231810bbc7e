"""KONECT's lists of links. A first comment says whether the graph is bipartite or directed."""

import re

from fastplace.errors import InputError, read_option
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.link_list import read_links
from fastplace.io.tables.ends import TIME_TITLE
from fastplace.io.tables.kinds import LINKS
from fastplace.io.tables.rows import text_sheet
from fastplace.io.tables.table import Heading, InputTable

_SIGNATURE = r"\A\s*%\s*(sym|asym|bip)\s+([a-z]+)\s*$"
_MEASURED = ("posweighted", "multiposweighted")  # the other kinds have counts, signs or ratings


def read_konect(text: str, draft: Draft) -> None:
    if not (kind := re.match(_SIGNATURE, text, re.MULTILINE)):
        raise InputError(f'{draft.source}: expected a first line such as "% sym unweighted"')
    structure, values = kind.groups()
    text = re.sub(r"(?m)^%.*$", "", text)
    if structure == "bip":  # each side counts its nodes from 1
        text = re.sub(r"(?m)^[ \t]*(\S+)[ \t]+(\S+)", r"L\1 R\2", text)
        draft.notes.append(
            "the graph is bipartite: its sides are named L1, L2, ... and R1, R2, ..."
        )
    sheet = text_sheet(text, draft.source, delimiter=" ")
    width = max((len(row.cells) for row in sheet.head), default=2)
    is_measured = values in _MEASURED or draft.reading.lengths == "weight"
    titles = ["", "", "weight" if is_measured else "value", TIME_TITLE][: max(width, 2)]
    heading = Heading(titles, 0, None, {"source": 0, "target": 1})
    read_links(InputTable(sheet, LINKS, heading, (), draft.notes), draft)
    if structure == "asym":
        draft.directed = True
    if width > 2 and not is_measured:
        way_out = read_option("lengths", "weight")
        draft.notes.append(f"the third column is {values}, and no length ({way_out} takes it)")


FORMAT = Format("konect", (), signature(_SIGNATURE), read_konect)
