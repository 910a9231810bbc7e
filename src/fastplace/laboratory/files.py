"""A model as an LP or MPS file."""

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pulp

from fastplace.errors import InputError
from fastplace.io.writing import replacing, require_writable


def check_model_path(path: Path, inputs: Iterable[str] = ()) -> None:
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"cannot write {path}: a model's name must end in .lp or .mps")
    require_writable(path, inputs)


def _text_of(problem: Any, *, as_lp: bool) -> str:
    is_maximised = problem.sense == pulp.LpMaximize
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / "model"
        if as_lp:
            problem.writeLP(str(draft))
        else:
            problem.writeMPS(str(draft), with_objsense=is_maximised)  # or PuLP 4 would negate it
        text = draft.read_text()
    # PuLP states the sense before the name, where CBC cannot read it.
    return re.sub(r"\AOBJSENSE\s+MAX\n(NAME.*\n)", r"\1OBJSENSE\n    MAX\n", text)


def write_model(problem: Any, path: Path, remarks: Iterable[str], inputs: Iterable[str]) -> None:
    check_model_path(path, inputs)
    as_lp = path.suffix.lower() == ".lp"
    mark = "\\" if as_lp else "*"
    if not as_lp and problem.sense == pulp.LpMaximize:
        remarks = [*remarks, "It is a maximisation. CBC 2.10 must be told so: cbc FILE max solve"]
    with replacing(path, inputs) as file:
        file.write("".join(f"{mark} {each}\n" for each in remarks).encode("ascii", "replace"))
        file.write(_text_of(problem, as_lp=as_lp).encode())
