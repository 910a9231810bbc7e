"""Study files: which runs they ask for."""

import fnmatch
import glob
import inspect
import itertools
import math
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fastplace.errors import InputError, suggest
from fastplace.io import read
from fastplace.io.text import decode
from fastplace.io.topohub import topohub_names
from fastplace.io.unpacking import load_bytes
from fastplace.jobs.keywords import SHORT_NAMES
from fastplace.options.methods import as_method
from fastplace.options.question import STOPPING
from fastplace.problems.registry import Problem, problem_called

FORMAT = 1
READING = [name for name in inspect.signature(read).parameters if name != "source"]
FILES = ("nodes", "attacks", "placements", "risks", "new_links")

_SECTIONS = {
    "format": int,
    "command": str,
    "networks": list,
    "options": dict,
    "grid": dict,
    "cases": list,
}
_BUDGET = ("time_limit", "iterations", "seed", "threads", *STOPPING)
_MAX_RUNS = 1_000_000


class Study(NamedTuple):
    """The runs that a study file asks for."""

    problem: Problem
    networks: dict[str, str]  # from the name in the table to what `read` takes
    settings: list[dict[str, Any]]
    folder: Path
    inputs: list[str]  # every file that the study reads


def _earlier_outputs(table: Path) -> set[Path]:
    """What this study wrote before, which a pattern such as *.csv must not take for networks."""
    journal = table.with_suffix(".jsonl")
    if not (journal.is_file() and table.is_file() and table.read_bytes().startswith(b"network,")):
        return set()
    return {each.resolve() for each in (table, journal, table.with_suffix(".png"))}


def _networks(
    patterns: list[Any], folder: Path, path: Path | str, outputs: set[Path]
) -> dict[str, str]:
    found: dict[str, str] = {}
    known = topohub_names()
    for pattern in map(str, patterns):
        exact = [pattern] if (folder / pattern).is_file() else []
        files = exact or sorted(glob.glob(pattern, root_dir=folder, recursive=True))
        files = exact or [name for name in files if (folder / name).resolve() not in outputs]
        matches = {name: str(folder / name) for name in files if (folder / name).is_file()}
        matches = matches or {name: name for name in known if fnmatch.fnmatchcase(name, pattern)}
        if not matches:
            raise InputError(
                f'{path}: no file or TopoHub network matches "{pattern}"{suggest(pattern, known)}'
            )
        found |= matches
    return found


def _options(table: Any, section: str, allowed: list[str], path: Path | str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{path}: each entry of {section} must be a table")
    options = {}
    for written, value in table.items():
        key = SHORT_NAMES.get(written, written.replace("-", "_"))
        if key not in allowed:
            raise InputError(
                f'{path}, {section}: unknown option "{written}"{suggest(key, allowed)}'
            )
        if key in options:
            raise InputError(f'{path}, {section}: "{key}" is given twice')
        if section == "grid" and isinstance(value, tuple | range):
            value = list(value)
        if section == "grid" and not (isinstance(value, list) and value):
            raise InputError(f'{path}, grid: "{written}" must be a list of values')
        options[key] = value
        for method in (value if section == "grid" else [value]) if key == "method" else ():
            as_method(method)
    return options


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(load_bytes(path), str(path), None, []))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def _checked(data: dict[str, Any], path: Path | str) -> dict[str, Any]:
    if isinstance(data.get("networks"), str | Path):
        data["networks"] = [data["networks"]]
    for key, value in data.items():
        if key not in _SECTIONS:
            hint = suggest(key, _SECTIONS) or "; options go under [options] or [grid]"
            raise InputError(f'{path}: unknown key "{key}"{hint}')
        if not isinstance(value, _SECTIONS[key]):
            raise InputError(f'{path}: "{key}" must be of type {_SECTIONS[key].__name__}')
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path} has format {data['format']}; this version reads format {FORMAT}")
    if not data.get("command") or not data.get("networks"):
        raise InputError(f'{path} needs a "command" and "networks"')
    return data


def names_file(key: str, value: object) -> bool:
    """The new links may also be given by their length."""
    is_length = key == "new_links" and not Path(str(value)).suffix[1:2].isalpha()
    return key in FILES and isinstance(value, str) and not is_length


def located(folder: Path, key: str, value: Any) -> Any:
    """A setting, with the files that it names as paths from the study's folder."""
    if key == "nodes" and isinstance(value, list):
        return [located(folder, key, each) for each in value]
    is_column = key == "risks" and isinstance(value, str) and not Path(value).suffix
    if is_column and not (folder / value).exists():
        return value
    return folder / value if names_file(key, value) else value


def read_study(source: Path | Mapping[str, Any], table: Path | None) -> Study:
    """A mapping is read as a file in the current folder would be."""
    path, folder = (source, source.parent) if isinstance(source, Path) else ("the study", Path())
    data = _checked(_parse(source) if isinstance(source, Path) else dict(source), path)
    signature = problem_called(data["command"]).parameters.values()
    either = problem_called(data["command"]).command.either
    own = [each for each in signature if each.name not in {"solver", "to"}]
    allowed = [*(each.name for each in own), *_BUDGET, *READING]
    options, grid = (_options(data.get(key, {}), key, allowed, path) for key in ("options", "grid"))
    cases = [_options(each, "cases", allowed, path) for each in data.get("cases") or [{}]]
    networks = _networks(
        data["networks"], folder, path, _earlier_outputs(table) if table else set()
    )
    if len(networks) * len(cases) * math.prod(map(len, grid.values())) > _MAX_RUNS:
        raise InputError(f"{path} asks for more than {_MAX_RUNS:,} runs")
    for case in cases:
        for key in sorted(grid.keys() & (case.keys() | options.keys())):
            raise InputError(f'{path}: "{key}" is in the grid, so it cannot be set elsewhere too')
        if either and {*options, *grid, *case}.isdisjoint(either):
            raise InputError(f'{path}: {data["command"]} needs "{either[0]}" or "{either[1]}"')
        for each in own:
            if each.default is each.empty and each.name not in {*options, *grid, *case}:
                raise InputError(f'{path}: {data["command"]} needs "{each.name}"')
    settings = [
        options | case | dict(zip(grid, values, strict=True))
        for case in cases
        for values in itertools.product(*grid.values())
    ]
    values = (located(folder, key, each[key]) for each in settings for key in each)
    flat = (part for each in values for part in (each if isinstance(each, list) else [each]))
    tables = {str(each) for each in flat if isinstance(each, Path)}
    inputs = [str(path), *networks.values(), *tables]
    return Study(problem_called(data["command"]), networks, settings, folder, inputs)
