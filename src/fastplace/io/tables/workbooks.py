"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
from collections.abc import Iterator, Set
from pathlib import Path
from typing import Any

from fastplace.errors import InputError, listed, read_option
from fastplace.io.tables.extents import check_extents
from fastplace.io.tables.rows import SAMPLE_ROWS, Fitness, Row, Sheet, text_sheet
from fastplace.io.text import decode
from fastplace.io.unpacking import unpack
from fastplace.options.values import tidy, words

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def cell_text(value: Any) -> str:
    if not isinstance(value, float):
        return tidy(str(value))
    # A padded fraction cannot be taken for a thousands group.
    return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", str(value))


def _rows_of(cells: list[list[Any]]) -> Iterator[Row]:
    for number, values in enumerate(cells, 1):
        if values.count("") < len(values) and (row := Row(number, [*map(cell_text, values)])).width:
            yield row


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.source, self.sheets, self._hidden = source, dict[str, Sheet](), set[str]()
        try:
            check_extents(data, source)
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            for about in book.sheets_metadata:
                if about.typ == SheetTypeEnum.WorkSheet:
                    cells = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                    self.sheets[about.name] = Sheet(source, _rows_of(cells))
                    self._hidden |= (
                        {about.name} if about.visible != SheetVisibleEnum.Visible else set()
                    )
        except (InputError, KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # a panic in calamine is no Exception
            raise InputError(f"{source} is not a readable workbook ({error})") from None

    def named(self, wanted: str | int) -> Sheet | None:
        """Find a sheet by its title in any case, or else by its number from 1."""
        numbered = {str(number): sheet for number, sheet in enumerate(self.sheets.values(), 1)}
        titled = {title.strip().casefold(): sheet for title, sheet in self.sheets.items()}
        return (numbered | titled).get(str(wanted).strip().casefold())

    @property
    def filled(self) -> list[str]:
        return [title for title, sheet in self.sheets.items() if sheet.count]

    def title_of(self, sheet: Sheet) -> str:
        return next((title for title, each in self.sheets.items() if each is sheet), "")

    def require(self, wanted: str | int) -> Sheet:
        if (sheet := self.named(wanted)) is None:
            known = listed([*self.sheets], 10)
            raise InputError(
                f'{self.source} has no sheet "{wanted}"; {read_option("sheet")} takes {known}'
            )
        return sheet

    def best(self, fitness: Fitness, hints: Set[str]) -> Sheet:
        """The visible sheet that fits best. Of equals, one with a hint in its title goes first."""
        shown = [title for title in self.filled if title not in self._hidden] or self.filled

        def score(title: str) -> float:
            hinted = not hints.isdisjoint(words(title))
            return fitness(self.sheets[title].head[:SAMPLE_ROWS]) + 0.3 * hinted

        return self.sheets[max(shown, key=score)] if shown else Sheet(self.source)


def load_sheet(
    path: Path, fitness: Fitness, hints: Set[str], encoding: str | None, notes: list[str]
) -> Sheet:
    data = unpack(path, notes).data
    if not is_workbook(data):
        return text_sheet(decode(data, str(path), encoding, notes), str(path), fitness)
    book = Workbook(data, str(path))
    sheet = book.best(fitness, hints)
    if book.filled[1:]:
        notes.append(f'{path} has several sheets: "{book.title_of(sheet)}" read')
    return sheet
