"""How far the cells of each worksheet reach, found without laying them out.

Calamine holds the whole rectangle up to the farthest cell, and cannot survive a huge one.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from fastplace.errors import InputError
from fastplace.io import limits

_XLSX_ELEMENT = re.compile(rb"<(?:\w+:)?(row|c)(\s[^>]*?)?(/?)>")
_XLSX_PLACE = re.compile(rb"""\sr\s*=\s*["']\$?([A-Z]*)\$?(\d+)""")
_ODS_ELEMENT = re.compile(rb"<(?:\w+:)?(table|table-row|(?:covered-)?table-cell)(\s[^>]*)?/?>")
_ODS_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["'](\d+)""")
_XLS_SHEET, _XLS_SEVERAL = 0x809, 0xBD
_XLS_CELLS = {0x6, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _XLS_SEVERAL}
_XLSB_ROW, _XLSB_CELLS = 0, range(2, 12)


@dataclass
class _Extent:
    """The rectangle of a sheet's filled cells. Rows and columns count from 1."""

    height: int = 0
    width: int = 0
    filled: int = 0

    def add(self, row: int, column: int, cells: int = 1) -> None:
        self.height = max(self.height, row)
        self.width = max(self.width, column)
        self.filled += cells


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _column_letters(number: int) -> str:
    return _column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def _in_xlsx(xml: bytes) -> _Extent:
    """A row or a cell that states no place follows the one before."""
    extent, row, column = _Extent(), 0, 0
    for element in _XLSX_ELEMENT.finditer(xml):
        tag, attributes, is_empty = element.groups()
        place = _XLSX_PLACE.search(attributes or b"")
        if tag == b"row":
            row = int(place[2]) if place else row + 1
            column = 0
            continue
        column = _column_number(place[1]) if place else column + 1
        if not is_empty:
            extent.add(int(place[2]) if place else row, column)
    return extent


def _in_ods(xml: bytes) -> Iterator[_Extent]:
    """One element can stand for many rows or cells."""
    extent, row, rows, column = _Extent(), 0, 1, 0
    for element in _ODS_ELEMENT.finditer(xml):
        tag, attributes = element[1], element[2] or b""
        repeats = int(stated[1]) if (stated := _ODS_REPEATS.search(attributes)) else 1
        if tag == b"table":
            yield extent
            extent, row = _Extent(), 0
        elif tag == b"table-row":
            row, rows, column = row + repeats, repeats, 0
        else:
            column += repeats
            if b"value" in attributes or b"formula" in attributes:
                extent.add(row, column, rows * repeats)
    yield extent


def _varint(stream: io.BytesIO) -> int:
    value = 0
    for shift in count(0, 7):
        byte = (stream.read(1) or b"\0")[0]
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value


def _in_xlsb(records: bytes) -> _Extent:
    extent, row, stream = _Extent(), 0, io.BytesIO(records)
    while stream.tell() < len(records):
        kind = _varint(stream)
        place = int.from_bytes(stream.read(_varint(stream))[:4], "little") + 1
        if kind == _XLSB_ROW:
            row = place
        elif kind in _XLSB_CELLS:
            extent.add(row, place)
    return extent


def _in_xls(data: bytes) -> Iterator[_Extent]:
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        records = container.openstream(name).read() if name else b""
    extent, offset = _Extent(), 0
    while offset + 8 <= len(records):
        kind, size, row, column = struct.unpack_from("<4H", records, offset)
        if kind == _XLS_SHEET:
            yield extent
            extent = _Extent()
        elif kind in _XLS_CELLS:
            cells = size // 6 - 1 if kind == _XLS_SEVERAL else 1
            extent.add(row + 1, column + cells, cells)
        offset += 4 + size
    yield extent


def _in_zip(data: bytes, source: str) -> Iterator[_Extent]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.within(unpacked, limits.MAX_BYTES, "bytes when unpacked", source)
    for name in archive.namelist():
        if name == "content.xml":
            yield from _in_ods(archive.read(name))
        elif re.fullmatch(r"(?i).*sheets/[^/]*\.xml", name):
            yield _in_xlsx(archive.read(name))
        elif re.fullmatch(r"(?i).*sheets/sheet[^/]*\.bin", name):
            yield _in_xlsb(archive.read(name))


def check_extents(data: bytes, source: str) -> None:
    """Refuse a workbook with a sheet that is too large, or large only by a stray cell."""
    for extent in _in_zip(data, source) if data.startswith(b"PK") else _in_xls(data):
        area = extent.height * extent.width
        corner = f"column {_column_letters(extent.width)}, row {extent.height}"
        if area > max(limits.MAX_SPARSE_CELLS, limits.MAX_CELLS_PER_FILLED * extent.filled):
            raise InputError(
                f"{source}: a sheet has {extent.filled:,} filled cells, and its cells reach up to "
                f"{corner}, which is over the limit; clear the stray cells far from the table"
            )
        limits.within(area, limits.MAX_CELLS, f"cells up to {corner}", source)
