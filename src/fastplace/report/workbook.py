"""A result as an Excel workbook, with a sheet for each table."""

import math
from collections.abc import Iterable
from typing import Any, BinaryIO

import xlsxwriter

from fastplace.errors import InputError, printable
from fastplace.io.writing import without_noise
from fastplace.report.columns import Column
from fastplace.report.view import Table, View
from fastplace.report.wording import sentence

_MOST_ROWS, _MOST_LETTERS = 1_048_574, 32_767  # of Excel, less the header and a total
_CUT = " ... (the JSON file has all)"


def _write_text(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """A string cell is never run as a formula, whatever it starts with."""
    text = printable("; ".join(map(str, value)) if isinstance(value, list) else value)
    if len(text) > _MOST_LETTERS:
        text = text[: _MOST_LETTERS - len(_CUT)] + _CUT
    if text:
        sheet.write_string(row, column, text, style)


def _write_row(
    sheet: Any, row: int, cells: Iterable[tuple[Column, Any]], style: Any = None
) -> None:
    for index, (column, value) in enumerate(cells):
        if value is None:
            continue
        if column.is_name or not isinstance(value, int | float):
            _write_text(sheet, row, index, value, style)
        elif isinstance(value, bool):
            sheet.write_boolean(row, index, value, style)
        elif math.isfinite(value):
            sheet.write_number(row, index, without_noise(value), style)
        else:
            sheet.write_string(row, index, "infinite", style)


def _add_table(book: Any, view: View, table: Table) -> None:
    if len(table.rows) > _MOST_ROWS:
        raise InputError(f'the table "{table.name}" is too long for a worksheet; save it as CSV')
    sheet = book.add_worksheet(table.name.replace("_", " ").capitalize()[:31])
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    sample = table.rows[:50]
    for index, column in enumerate(table.columns):
        width = max((len(column.text(row[index])) for row in sample), default=0)
        style = book.add_format({"num_format": "0.0%"}) if column.is_share else None
        sheet.set_column(index, index, min(max(width + 2, 16), 60), style)
        title = column.title(view.network) + (" (%)" if column.is_share else "")
        _write_text(sheet, 0, index, title, heading)
    for number, row in enumerate(table.rows, 1):
        _write_row(sheet, number, zip(table.columns, row, strict=True))
    if table.total:
        cells = zip(table.columns, table.total, strict=True)
        _write_row(sheet, len(table.rows) + 1, cells, book.add_format({"bold": True, "top": 1}))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)


def _add_summary(book: Any, view: View) -> None:
    sheet, wrapped = book.add_worksheet("Summary"), book.add_format({"text_wrap": True})
    sheet.set_column(0, 0, 26, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 100, wrapped)
    facts = [("network", view.network.name), ("answer", sentence(view.answer))]
    facts += [("status", view.status), ("proof", sentence(view.proof))] if view.status else []
    for row, fact in enumerate([*facts, *view.facts, ("command", view.command)]):
        for column, text in enumerate(fact):
            _write_text(sheet, row, column, text)


def write_workbook(view: View, file: BinaryIO) -> None:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        for table in view.tables:
            _add_table(book, view, table)
        _add_summary(book, view)
