"""Saving a result in the format that a file's ending names."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO, Protocol

from fastplace.errors import InputError
from fastplace.io.writing import csv_line, replacing, require_writable
from fastplace.report.view import View


class Reportable(Protocol):
    """What saving needs of a result."""

    @property
    def inputs(self) -> tuple[str, ...]: ...
    def to_json(self) -> str: ...
    def _view(self, convergence: bool = False) -> View: ...


def _csv(view: View, file: BinaryIO) -> None:
    for row in view.sets or [list(view.tables[0].header), *view.tables[0].rows]:
        cells = ("; ".join(map(str, cell)) if isinstance(cell, list) else cell for cell in row)
        file.write(csv_line(cells).encode(errors="backslashreplace"))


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
    ".graphml": _graphml,
    ".png": _picture("png"),
    ".svg": _picture("svg"),
    ".html": _html,
}


def check_path(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    if path.suffix.lower() not in (".json", *_WRITERS):
        raise InputError(f"cannot write {path}: its name must end in .json, {', '.join(_WRITERS)}")
    require_writable(path, inputs)


def save(result: Reportable, path: Path, convergence: bool) -> None:
    check_path(path)
    with replacing(path, result.inputs) as file:
        if write := _WRITERS.get(path.suffix.lower()):
            write(result._view(convergence), file)
        else:
            file.write(result.to_json().encode())
