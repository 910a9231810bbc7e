"""`sweep`: one command over a grid of networks and settings."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from fastplace.errors import InputError, warnings_to
from fastplace.io import read
from fastplace.io.writing import csv_line, replacing, require_writable
from fastplace.network import Network
from fastplace.study.definition import READING, Study, names_file, read_study
from fastplace.study.journal import Journal, Record
from fastplace.study.runs import Run, carry_out

_OUTCOME = ("node_count", "link_count", "method", "status", "value", "bound", "ilp_gap", "seconds")
_REMARKS = ("message", "error")
_SETS = ("controllers", "backups", "attack")


def _failure(error: Exception) -> Record:
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"status": "error", "error": text}


def _solve(run: Run, _stopping: Callable[[], bool]) -> Record:
    """On a worker: solve, and keep what fits in a row."""
    remarks: list[str] = []
    try:
        with warnings_to(remarks.append):
            result = run.solve()
    except Exception as error:
        return _failure(error)
    row: Record = {"node_count": run.network.node_count, "link_count": run.network.link_count}
    row |= {key: getattr(result, key) for key in ("method", "status", "value", "bound", "seconds")}
    row["message"] = "; ".join(filter(None, [result.message, *remarks]))
    for key, value in result.solution.items():
        if key in _SETS:
            row[f"{key}_found"] = "; ".join(map(str, value))
        elif isinstance(value, int | float):
            row[key] = value
    row |= result.solution.get("metrics", {})
    return row


def _planned(study: Study) -> Iterator[tuple[str, Record, Run | InputError]]:
    """Yield each run with its key and its settings. The key changes with the files' content."""
    for name, source in study.networks.items():
        networks: dict[str, Network] = {}
        for setting in study.settings:
            given: dict[str, Any] = {
                key: study.folder / value if names_file(key, value) else value
                for key, value in setting.items()
            }
            reading = {key: given.pop(key) for key in READING if key in given}
            run: Run | InputError
            try:
                if str(reading) not in networks:
                    networks[str(reading)] = read(source, **reading)
                run = Run.of(study.problem, networks[str(reading)], given)
                content: Any = [run.network.fingerprint, run.arguments]
            except (InputError, TypeError, AttributeError) as error:
                run, content = InputError(str(error)), str(error)
            identity = [study.problem.name, name, setting, content]
            text = json.dumps(identity, sort_keys=True, default=str)
            yield hashlib.sha256(text.encode()).hexdigest()[:24], {"network": name} | setting, run


def _tidy(study: Study, rows: list[Record], options: list[str]) -> list[Record]:
    """Give all rows the same columns, and add the gap to the ILP's run of the same instance."""
    varied = {"method", "seed", "iterations", "threads", "time_limit"}
    keys = ["network", *(key for key in options if key not in varied)]
    instances = [str([row.get(key) for key in keys]) for row in rows]
    exact: dict[str, Any] = {}
    for name, row in zip(instances, rows, strict=True):
        if row.get("method") != "ilp" or row["status"] != "optimal":
            continue
        if name not in exact or (study.problem.gap(exact[name], row["value"], row) or 0) > 0:
            exact[name] = row["value"]
    for name, row in zip(instances, rows, strict=True):
        row["ilp_gap"] = study.problem.gap(row.get("value"), exact.get(name), row)
    extra = [key for row in rows for key in row if key not in _REMARKS]
    columns = dict.fromkeys(["network", *options, *_OUTCOME, *extra, *_REMARKS])
    return [{key: row.get(key) for key in columns} for row in rows]


def _write(rows: list[Record], options: list[str], table: Path, quantity: str) -> None:
    from fastplace.report.studies import study_figure

    with replacing(table, ()) as file:
        lines = [list(rows[0]), *(row.values() for row in rows)]
        file.write("".join(map(csv_line, lines)).encode(errors="backslashreplace"))
    settings = (key for key in options if key not in {"method", "seed"})
    varied = [key for key in settings if len({str(row[key]) for row in rows}) > 1]
    with replacing(table.with_suffix(".png"), ()) as file:
        study_figure(rows, varied, quantity).write(file, "png")


def table_path(study: Path, out: str | os.PathLike[str] | None) -> Path:
    return study.with_suffix(".results.csv") if out is None else Path(out)


def sweep(
    study: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Record]:
    """Carry out the runs of a study file, and return one row for each.

    The rows go to the CSV file `out` (default STUDY.results.csv), with a plot beside it. Each is
    kept in a .jsonl file as soon as it ends, and a later call runs only what is missing. A run that
    fails gives a row with its `error`. Runs use local processes (`workers`; by default one for each
    core) or the Dask `scheduler` at an address. `progress` is told how many of all runs ended.
    """
    table = table_path(Path(study), out)
    definition = read_study(Path(study), table)
    if table.suffix.lower() != ".csv":
        raise InputError(f"cannot write {table}: a study's table must end in .csv")
    for path in (table, table.with_suffix(".png")):
        require_writable(path, definition.inputs)
    journal = Journal(table.with_suffix(".jsonl"), definition.inputs)
    planned = {key: (settings, run) for key, settings, run in _planned(definition)}
    waiting: list[tuple[str, Run]] = []
    for key, (_, run) in planned.items():
        if key not in journal.rows and isinstance(run, Run):
            waiting.append((key, run))
        elif key not in journal.rows and isinstance(run, InputError):
            journal.add(key, _failure(run))
    outcomes = carry_out(_solve, [run for _, run in waiting], scheduler, workers)
    for done, (index, outcome) in enumerate(outcomes, len(planned) - len(waiting) + 1):
        row = _failure(outcome) if isinstance(outcome, Exception) else outcome
        journal.add(waiting[index][0], row)
        if progress:
            progress(done, len(planned))
    options = list(dict.fromkeys(key for setting in definition.settings for key in setting))
    found = {key: f"{key}_found" for key in options if key != "method"}
    rows = [
        settings | {found.get(name, name): value for name, value in journal.rows[key].items()}
        for key, (settings, _) in planned.items()
    ]
    rows = _tidy(definition, rows, options)
    _write(rows, options, table, definition.problem.result_type._quantity)
    return rows
