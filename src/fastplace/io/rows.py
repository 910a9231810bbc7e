"""Rows of cells from delimited text or a spreadsheet."""

import csv
import io
import re
import shlex
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.text import decode, load_bytes
from fastplace.io.values import decimal_mark, is_blank, parse_number, tidy

DELIMITERS = ("\t", ";", "|", ",", " ")  # in order of preference
_SAMPLE_ROWS = 200


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        return sum(map(bool, self.cells))


class Sheet(NamedTuple):
    source: str
    rows: list[Row]  # without empty rows
    delimiter: str = ""

    def numbers(self, rows: list[Row], column: int, header: str, unit: str = "") -> list[Any]:
        """Read a column as floats, with None for blanks. Its cells share one decimal mark."""
        mark = decimal_mark(
            (row.cell(column) for row in rows), "," if self.delimiter == ";" else "."
        )
        return [
            None
            if is_blank(cell := row.cell(column))
            else parse_number(cell, f"{self.source}, row {row.number}: {header}", mark, unit)
            for row in rows
        ]


Fitness = Callable[[list[Row]], float]


def regularity(rows: list[Row]) -> float:
    """The share of rows that split into the same number of cells, two or more."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return round(max(widths.values()) / len(rows), 1) if widths else 0.0


def _words(line: str) -> list[str]:
    return shlex.split(line.replace("'", "\\'")) if '"' in line else line.split()


def _split(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        numbered = ((number, _words(line)) for number, line in enumerate(io.StringIO(text), 1))
    else:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        numbered = ((reader.line_num, cells) for cells in reader)
    for number, cells in numbered:
        cells = [tidy(cell) for cell in cells]
        if any(cells):
            yield Row(number, cells)


def _fitness(text: str, delimiter: str, fitness: Fitness) -> float:
    try:
        return fitness(list(islice(_split(text, delimiter), _SAMPLE_ROWS)))
    except (csv.Error, ValueError):
        return -1.0


def text_sheet(text: str, source: str, fitness: Fitness = regularity) -> Sheet:
    """Split text by the delimiter that fits best. Lines that start with "# " are comments."""
    text = re.sub(r"(?m)^[#%]+(?:[ \t].*)?$", "", text)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        # Names hold spaces, so spaces delimit only where little else does.
        scores = [_fitness(text[:100_000], each, fitness) for each in DELIMITERS]
        scores[-1] -= 0.35 * (max(scores[:-1]) > 0)
        delimiter = DELIMITERS[scores.index(max(scores))]
    try:
        rows = list(islice(_split(text, delimiter), limits.MAX_LINKS + 1))
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source}: a quote is not closed, or a cell is huge ({error})") from None
    limits.within(len(rows), limits.MAX_LINKS, "rows", source)
    return Sheet(source, rows, delimiter)


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        # A padded fraction cannot be taken for a thousands group.
        return (
            str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", str(value))
        )
    return "" if value is None else tidy(str(value))


def _worksheet_rows(worksheet: Any, source: str) -> list[Row]:
    worksheet.reset_dimensions()  # the declared size may be false
    rows = []
    for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        limits.within(number, limits.MAX_LINKS, "rows", source)
        limits.within(len(values), limits.MAX_COLUMNS, "columns", source)
        if any(cells := [_cell_text(value) for value in values]):
            rows.append(Row(number, cells))
    return rows


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_sheet(data: bytes, source: str, fitness: Fitness, notes: list[str]) -> Sheet:
    """Return the worksheet that fits best."""
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.within(unpacked, limits.MAX_BYTES, "bytes when unpacked", source)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {each.title: _worksheet_rows(each, source) for each in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile and XML parsers through
        raise InputError(f"{source} is not a readable xlsx workbook ({error})") from None
    filled = [title for title, rows in sheets.items() if rows]
    if not filled:
        return Sheet(source, [])
    title = max(filled, key=lambda each: fitness(sheets[each][:_SAMPLE_ROWS]))
    if len(filled) > 1:
        notes.append(f'{source} has several sheets: "{title}" read')
    return Sheet(source, sheets[title])


def load_sheet(path: Path, fitness: Fitness, encoding: str | None, notes: list[str]) -> Sheet:
    data = load_bytes(path)
    if is_workbook(data):
        return workbook_sheet(data, str(path), fitness, notes)
    return text_sheet(decode(data, str(path), encoding, notes), str(path), fitness)
