"""CAIDA's AS relationships: two AS numbers, -1 or 0, and in serial-2 how that was inferred."""

from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.link_list import read_links
from fastplace.io.tables.kinds import LINKS
from fastplace.io.tables.rows import text_sheet
from fastplace.io.tables.table import Heading, InputTable


def read_as_relationships(text: str, draft: Draft) -> None:
    sheet = text_sheet(text, draft.source, delimiter="|")
    width = max((len(row.cells) for row in sheet.head), default=3)
    titles = ["", "", "relationship", "inferred from"][: max(width, 3)]
    heading = Heading(titles, 0, None, {"source": 0, "target": 1})
    read_links(InputTable(sheet, LINKS, heading, (), draft.notes), draft)
    draft.directed = False


_SIGNATURE = r"\A(?=(?s:.*?)\|-1\b)(?:\d+\|\d+\|(?:-1|0|1)(?:\|[\w,]+)?(?:\n|\Z))++[\w|,-]*\Z"
FORMAT = Format("caida", (), signature(_SIGNATURE), read_as_relationships)
