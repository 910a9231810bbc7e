"""Writing files whole or not at all, and keeping users' text as text in CSV."""

import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from fastplace.errors import InputError

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")


def require_writable(path: Path, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the inputs under any spelling."""
    if path.exists() and any(os.path.exists(each) and path.samefile(each) for each in inputs):
        raise InputError(f"cannot write {path}: it is also an input")
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def replacing(path: Path, inputs: Iterable[str | os.PathLike[str]]) -> Iterator[BinaryIO]:
    """Open a file that takes the path's place only if the block ends without an error."""
    require_writable(path, inputs)
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


def without_noise(value: Any) -> Any:
    """The last bits of a sum are noise: 762.1999999999999 stands for 762.2."""
    return float(f"{value:.13g}") if isinstance(value, float) and abs(value) < 1e12 else value


def _cell(value: object) -> str:
    text = "" if value is None else str(without_noise(value))
    if not isinstance(value, int | float) and _FORMULA.match(text):
        text = f"'{text}"  # or a spreadsheet would run it
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^#', text) else text


def csv_line(cells: Iterable[object]) -> str:
    return ",".join(map(_cell, cells)) + "\n"
