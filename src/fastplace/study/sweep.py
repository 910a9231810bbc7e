"""`sweep`: one command over a grid of networks and settings."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fastplace.catalogue import normalised
from fastplace.errors import InputError, counted, warn, warnings_to
from fastplace.io import read
from fastplace.io.writing import csv_line, replacing, require_writable
from fastplace.jobs.keywords import described
from fastplace.network import Network
from fastplace.network.digests import network_digest
from fastplace.search.ticker import ticker_for
from fastplace.study.definition import READING, Study, located, read_study
from fastplace.study.journal import Journal, Record
from fastplace.study.keys import earlier_keys, file_digests, key_of, parts_beyond_earlier_keys
from fastplace.study.runs import Run, carry_out

_OUTCOME = ("node_count", "link_count", "method", "status", "value", "bound", "ilp_gap", "seconds")
_REMARKS = ("message", "error")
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
            except (InputError, TypeError, AttributeError) as error:
                run, content = InputError(str(error)), str(error)
            yield _Planned(key_of(study.problem.name, name, setting, content), name, setting, run)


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


def _table_rows(planned: _Planned, kept: Record, options: list[str]) -> Iterator[Record]:
    """A run has one row, or one for each plan of its front. Settings keep their own columns."""

    def column(name: str) -> str:
        if name not in options or name == "method":
            return name
        return f"{name}_count" if f"{name}_found" in kept else f"{name}_found"

    shared = {name: value for name, value in kept.items() if name != "plans"}
    plans = kept.get("plans", [{}])
    for number, plan in enumerate(plans, 1):
        cells = shared | plan
        if plan:
            cells = _as_row_of_front(shared, plan, number, planned.setting)
        found = {column(name): value for name, value in cells.items()}
        yield {"network": planned.name} | planned.setting | found


def _as_row_of_front(first: Record, plan: Record, number: int, setting: Record) -> Record:
    """The first plan is the result itself, whose bound and further metrics are its own."""
    if number == 1:
        return first | {"plan": 1}
    outcome = {name: first[name] for name in (*_OUTCOME, *_REMARKS) if name in first}
    goal = normalised(setting["optimize"][0])
    return outcome | plan | {"value": plan[goal], "bound": None, "plan": number}


def _tidy(study: Study, rows: list[Record], options: list[str]) -> list[Record]:
    """Give all rows the same columns, and add the gap to the ILP's run of the same instance."""
    varied = {"method", "seed", "iterations", "threads", "time_limit"}
    keys = ["network", *(key for key in options if key not in varied)]
    instances = [str([row.get(key) for key in (*keys, "plan")]) for row in rows]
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
        firsts = [row for row in rows if row.get("plan") in (None, 1)]
        study_figure(firsts, varied, quantity).write(file, "png")


def table_path(study: Path, out: str | os.PathLike[str] | None) -> Path:
    return study.with_suffix(".results.csv") if out is None else Path(out)


@described
def sweep(
    study: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | bool | None = None,
) -> list[Record]:
    """Carry out the runs of a study file, and return a row for each, or for each plan of a front.

    Each row is kept in a .jsonl file as soon as it ends, and a later call runs only what is
    missing. A run that fails gives a row with its `error`.

    Args:
        out: The CSV file of the rows, by default STUDY.results.csv. A plot goes beside it.
            Example: out="rows.csv".
        progress: True shows a line on stderr. A function is told how many of all runs have ended.
            Example: progress=True.
    """
    table = table_path(Path(study), out)
    definition = read_study(Path(study), table)
    if table.suffix.lower() != ".csv":
        raise InputError(f"cannot write {table}: a study's table must end in .csv")
    for path in (table, table.with_suffix(".png")):
        require_writable(path, definition.inputs)
    journal = Journal(table.with_suffix(".jsonl"), definition.inputs)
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
    rows = [row for each in planned for row in _table_rows(each, journal.rows[each.key], options)]
    rows = _tidy(definition, rows, options)
    _write(rows, options, table, definition.problem.result_type._quantity)
    return rows
