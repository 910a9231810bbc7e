"""`sweep`: one command over a grid of networks and settings."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fastplace.errors import InputError, counted, warn, warnings_to
from fastplace.io import read
from fastplace.io.writing import csv_line, replacing, require_writable
from fastplace.jobs.keywords import described
from fastplace.network import Network
from fastplace.network.digests import network_digest
from fastplace.options.methods import as_method
from fastplace.search.ticker import ticker_for
from fastplace.study.definition import READING, Study, located, read_study
from fastplace.study.journal import Journal, Record
from fastplace.study.keys import (
    code_digests,
    earlier_keys,
    file_digests,
    key_of,
    parts_beyond_earlier_keys,
)
from fastplace.study.rows import StudyRows
from fastplace.study.runs import Run, carry_out
from fastplace.study.table import rows_of, tidy

_SETS = ("controllers", "backups", "attack")
_METRIC_LISTS = ("unmet", "estimated")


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
    row |= {"evaluations": result.evaluations, "time_to_best": result.time_to_best}
    row["history"] = result.history
    row["message"] = "; ".join(filter(None, [result.message, *remarks]))
    row |= _solution_cells(result.solution)
    front = result.solution.get("front")
    if front and "metrics" in front[0]:
        row["plans"] = [_solution_cells(each) for each in front]
    elif front:
        figures = [{k: v for k, v in each.items() if _is_brief(k, v)} for each in front]
        row["front_found"] = json.dumps(figures, default=str)
    return row


def _is_brief(key: str, value: Any) -> bool:
    return key in _SETS or isinstance(value, int | float | str)


def _solution_cells(solution: Mapping[str, Any]) -> Record:
    cells: Record = {}
    for key, value in solution.items():
        if key in _SETS:
            cells[f"{key}_found"] = "; ".join(map(str, value))
        elif key in _METRIC_LISTS:
            cells[key] = "; ".join(value)
        elif isinstance(value, int | float):
            cells[key] = value
    return cells | solution.get("metrics", {})


class _Planned(NamedTuple):
    """One run of a study, or the reason why it cannot start."""

    key: str
    name: str  # of the network
    setting: Record
    run: Run | InputError


def _planned(study: Study) -> Iterator[_Planned]:
    """A run's key depends only on what the study says, and on what its files hold."""
    for name, source in study.networks.items():
        networks: dict[str, tuple[Network, str]] = {}
        for setting in study.settings:
            given = {key: located(study.folder, key, value) for key, value in setting.items()}
            reading = {key: given.pop(key) for key in READING if key in given}
            run: Run | InputError
            try:
                if str(reading) not in networks:
                    network = read(source, **reading)
                    networks[str(reading)] = network, network_digest(network)
                network, digest = networks[str(reading)]
                run = Run.of(study.problem, network, given)
                content: Any = {"network": digest, "files": file_digests(given)}
                content["files"] |= file_digests({k: Path(v) for k, v in network._sheets.items()})
                content["files"] |= code_digests(given.get("method", "auto"))
            except (InputError, TypeError, AttributeError) as error:
                run, content = InputError(str(error)), str(error)
            shown = setting | {
                key: as_method(setting[key]).label for key in setting.keys() & {"method"}
            }
            yield _Planned(key_of(study.problem.name, name, shown, content), name, shown, run)


class _Waiting(NamedTuple):
    """A run that the journal lacks, with the keys of the earlier rows that it puts in doubt."""

    key: str
    run: Run
    replaces: list[str]


def _waiting(study: Study, planned: list[_Planned], journal: Journal) -> list[_Waiting]:
    """Find what is left to run. An earlier release's row serves if its key covers all it used."""
    waiting, doubts = [], Counter[str]()
    for key, name, setting, run in planned:
        if journal.is_done(key):
            continue
        if isinstance(run, InputError):
            journal.add(key, _failure(run))
            continue
        earlier = earlier_keys(name, setting, run) if journal.rows else []
        earlier = list(filter(journal.is_done, earlier))
        unknown = parts_beyond_earlier_keys(study.networks[name], run) if earlier else []
        if earlier and not unknown:
            journal.rows[key] = journal.rows[earlier[0]]
            continue
        if earlier:
            doubts[f"the {' or the '.join(unknown)} in {name}"] += 1
        waiting.append(_Waiting(key, run, earlier))
    for what, count in doubts.items():
        warn(
            f"{counted(count, 'run')} will run again: an earlier release wrote the journal, and "
            f"did not record {what}, which may have changed. The old rows stay in the journal"
        )
    return waiting


def _write(rows: list[Record], options: list[str], table: Path, quantity: str) -> None:
    from fastplace.report.studies import study_figure

    with replacing(table, ()) as file:
        lines = [list(rows[0]), *(row.values() for row in rows)]
        file.write("".join(map(csv_line, lines)).encode(errors="backslashreplace"))
    settings = (key for key in options if key not in {"method", "seed"})
    varied = [key for key in settings if len({str(row[key]) for row in rows}) > 1]
    with replacing(table.with_suffix(".png"), ()) as file:
        firsts = [row for row in rows if row.get("plan") in (None, 1)]
        study_figure(firsts, varied, quantity).write(file, "png")


def table_path(study: Path, out: str | os.PathLike[str] | None) -> Path:
    return study.with_suffix(".results.csv") if out is None else Path(out)


@described
def sweep(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | bool | None = None,
) -> StudyRows:
    """Carry out the runs of a study, and return a row for each, or for each plan of a front.

    The study is a TOML file, or a mapping of the same form, whose methods may also be functions.
    Each row is kept in a .jsonl file as soon as it ends, and a later call runs only what is
    missing. A run that fails gives a row with its `error`.

    Args:
        out: The CSV file of the rows, by default STUDY.results.csv. The journal and a plot go
            beside it. A mapping writes no file without it. Example: out="rows.csv".
        progress: True shows a line on stderr. A function is told how many of all runs have ended.
            Example: progress=True.
    """
    source = study if isinstance(study, Mapping) else Path(study)
    table = None if out is None else Path(out)
    if isinstance(source, Path):
        table = table_path(source, out)
    definition = read_study(source, table)
    if table and table.suffix.lower() != ".csv":
        raise InputError(f"cannot write {table}: a study's table must end in .csv")
    for path in (table, table.with_suffix(".png")) if table else ():
        require_writable(path, definition.inputs)
    journal = Journal(table.with_suffix(".jsonl") if table else None, definition.inputs)
    planned = list({each.key: each for each in _planned(definition)}.values())
    waiting = _waiting(definition, planned, journal)
    with ticker_for(progress) as ticker:
        tell = progress if callable(progress) else ticker.count_runs
        outcomes = carry_out(_solve, [each.run for each in waiting], scheduler, workers)
        for done, (index, outcome) in enumerate(outcomes, len(planned) - len(waiting) + 1):
            row = _failure(outcome) if isinstance(outcome, Exception) else outcome
            journal.add(waiting[index].key, row, waiting[index].replaces)
            tell(done, len(planned))

    options = list(dict.fromkeys(key for setting in definition.settings for key in setting))
    rows, histories = [], []
    for key, name, setting, _ in planned:
        for row in rows_of(name, setting, journal.rows[key], options):
            rows.append(row)
            histories.append(journal.rows[key].get("history", []))
    rows = tidy(definition.problem, rows, options)
    if table:
        _write(rows, options, table, definition.problem.result_type._quantity)
    return StudyRows(rows, definition, options, histories)
