"""Saving a result in the format that a file's ending names."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO, Protocol

from fastplace.errors import InputError, option
from fastplace.io.writing import csv_line, replacing, require_writable
from fastplace.options.values import words
from fastplace.report.view import Table, View


class Reportable(Protocol):
    """What saving needs of a result."""

    @property
    def inputs(self) -> tuple[str, ...]: ...
    def to_json(self) -> str: ...
    def _view(self, convergence: bool = False) -> View: ...


def _all_tables(view: View) -> View:
    from fastplace.report.assignment import with_assignment

    return with_assignment(view)


def table_named(view: View, name: str | None) -> Table:
    """With no name, it is the main table."""
    if name is None:
        return view.tables[0]
    tables = {each.name: each for each in _all_tables(view).tables}
    if (found := tables.get("_".join(words(str(name))))) is None:
        raise InputError(
            f'there is no table "{name}" here; {option("table")} takes {", ".join(tables)}'
        )
    return found


def _csv(view: View, file: BinaryIO) -> None:
    for row in view.sets or [list(view.tables[0].header), *view.tables[0].rows]:
        cells = ("; ".join(map(str, cell)) if isinstance(cell, list) else cell for cell in row)
        file.write(csv_line(cells).encode(errors="backslashreplace"))


def _workbook(view: View, file: BinaryIO) -> None:
    from fastplace.report.workbook import write_workbook

    write_workbook(_all_tables(view), file)


def _graphml(view: View, file: BinaryIO) -> None:
    from fastplace.report.graphml import write_graphml

    write_graphml(view, file)


def _html(view: View, file: BinaryIO) -> None:
    from fastplace.report.page import page

    file.write(page(view).encode())


def _picture(kind: str) -> Callable[[View, BinaryIO], None]:
    def write(view: View, file: BinaryIO) -> None:
        from fastplace.report.figure import figure

        figure(view).write(file, kind)

    return write


_WRITERS = {
    ".csv": _csv,
    ".xlsx": _workbook,
    ".graphml": _graphml,
    ".png": _picture("png"),
    ".svg": _picture("svg"),
    ".html": _html,
}


def check_path(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    if path.suffix.lower() not in (".json", *_WRITERS):
        raise InputError(f"cannot write {path}: its name must end in .json, {', '.join(_WRITERS)}")
    require_writable(path, inputs)


def save(
    result: Reportable, path: Path, *, convergence: bool, table: str | None, labels: bool
) -> None:
    check_path(path)
    ending = path.suffix.lower()
    if table is not None and ending != ".csv":
        raise InputError(f"{option('table')} picks the table of a .csv file, and not of {path}")
    with replacing(path, result.inputs) as file:
        if ending == ".json":
            file.write(result.to_json().encode())
            return
        view = result._view(convergence)
        view.has_labels = labels
        if table is not None:
            view.tables, view.sets = [table_named(view, table)], None
        _WRITERS[ending](view, file)
