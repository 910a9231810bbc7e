"""The table of a study: a row for each run, and how it stands among the runs of its instance."""

from collections.abc import Iterator
from typing import Any

from fastplace.catalogue import normalised
from fastplace.options.question import STOPPING
from fastplace.problems.registry import Problem
from fastplace.study.journal import Record

_OUTCOME = ("node_count", "link_count", "method", "status", "value", "bound", "ilp_gap", "seconds")
_EFFORT = ("best_gap", "evaluations", "time_to_best")
_REMARKS = ("message", "error")
_SEARCH_OPTIONS = {"method", "seed", "iterations", "threads", "time_limit", *STOPPING}
VALID = ("optimal", "feasible")  # the statuses whose values are reached for certain


def rows_of(network: str, setting: Record, kept: Record, options: list[str]) -> Iterator[Record]:
    """A run has one row, or one for each plan of its front. Settings keep their own columns."""

    def column(name: str) -> str:
        if name not in options or name == "method":
            return name
        return f"{name}_count" if f"{name}_found" in kept else f"{name}_found"

    shared = {name: value for name, value in kept.items() if name not in ("plans", "history")}
    if "method" in setting:
        shared["method"] = setting["method"]
    for number, plan in enumerate(kept.get("plans", [{}]), 1):
        cells = _as_row_of_front(shared, plan, number, setting) if plan else shared
        yield (
            {"network": network} | setting | {column(name): value for name, value in cells.items()}
        )


def _as_row_of_front(first: Record, plan: Record, number: int, setting: Record) -> Record:
    """The first plan is the result itself, whose bound and further metrics are its own."""
    if number == 1:
        return first | {"plan": 1}
    outcome = {name: first[name] for name in (*_OUTCOME, *_REMARKS) if name in first}
    goal = normalised(setting["optimize"][0])
    return outcome | plan | {"value": plan[goal], "bound": None, "plan": number}


def instance_of(row: Record, options: list[str]) -> str:
    """What a row's question is, whatever the search."""
    keys = ["network", *(key for key in options if key not in _SEARCH_OPTIONS), "plan"]
    return str([row.get(key) for key in keys])


def tidy(problem: Problem, rows: list[Record], options: list[str]) -> list[Record]:
    """Give all rows the same columns, and add their gaps to other runs of the same instance."""
    instances = [instance_of(row, options) for row in rows]
    exact: dict[str, Any] = {}
    bounds: dict[str, Any] = {}
    for name, row in zip(instances, rows, strict=True):
        is_exact = row.get("method") == "ilp" and row["status"] == "optimal"
        if is_exact and (
            name not in exact or (problem.gap(exact[name], row["value"], row) or 0) > 0
        ):
            exact[name] = row["value"]
        if (bound := row.get("bound")) is not None and (
            name not in bounds or (problem.gap(bound, bounds[name], row) or 0) > 0
        ):
            bounds[name] = bound
    for name, row in zip(instances, rows, strict=True):
        row["ilp_gap"] = problem.gap(row.get("value"), exact.get(name), row)
        if row["status"] in VALID:
            row["best_gap"] = problem.gap(row["value"], bounds.get(name), row)
    extra = [key for row in rows for key in row if key not in (*_EFFORT, *_REMARKS)]
    columns = dict.fromkeys(["network", *options, *_OUTCOME, *extra, *_EFFORT, *_REMARKS])
    return [{key: row.get(key) for key in columns} for row in rows]
