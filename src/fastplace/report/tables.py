"""A result as tables. The first is the one that a CSV file gets."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from fastplace.network import Link
from fastplace.result import Result

_DELAYS = ("avg_sc", "avg_cc", "max_sc", "max_cc")
_STATISTICS = ("min", "max", "mean", "deviation")


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[list[Any]]
    brief: bool = True  # short enough, or important enough, for the terminal


def _picked(
    title: str, entries: Iterable[Mapping[str, Any]], *keys: str, brief: bool = True
) -> Table:
    return Table(title, keys, [[entry.get(key) for key in keys] for entry in entries], brief)


def roles(result: Result) -> dict[Any, list[str]]:
    """The roles of the nodes that have any."""
    found: dict[Any, list[str]] = {}
    fields = {
        "controllers": "controller",
        "backups": "backup",
        "attack": "attacked",
        "lost": "lost",
    }
    for key, role in fields.items():
        for node in result.solution.get(key, ()):
            if not isinstance(node, Link):
                found.setdefault(node, []).append(role)
    return found


def _nodes(result: Result) -> Table:
    given, header = roles(result), ("controller", "attacked", "lost")
    rows = [
        [name, *(role in given.get(name, ()) for role in header)] for name in result.network.names
    ]
    links = [each for each in result.solution.get("attack", ()) if isinstance(each, Link)]
    rows += [[str(link), *(role == "attacked" for role in header)] for link in links]
    return Table("Nodes", ("node", *header), rows, brief=False)


def _upgrade(result: Result) -> list[Table]:
    levels = [[*each["link"], each["level"]] for each in result.upgrades]
    paths = ("primary", "primary_availability", "backup", "backup_availability")
    return [
        Table("Upgrades", ("source", "target", "level"), levels),
        _picked(
            "Cost by number of controllers",
            result.solution.get("front", ()),
            "count",
            "value",
            "bound",
            "status",
        ),
        _picked("Routes", result.routes, "node", *paths, brief=False),
        Table("Spine", ("source", "target"), result.spine, brief=False),
    ]


def _capacity(result: Result) -> list[Table]:
    levels = ["primary", *(f"backup_{level + 1}" for level in range(result.parameters["backups"]))]
    rows = [[each["node"], *each["sites"]] for each in result.assignments]
    figures = [{"of": "load"} | result.load_statistics]
    figures += [
        {"of": f"{name} delay"} | each
        for name, each in zip(levels, result.delay_statistics, strict=True)
    ]
    loads = [list(each) for each in zip(result.controllers, result.loads, strict=True)]
    return [
        Table("Assignments", ("node", *levels), rows, brief=False),
        _picked("Statistics", figures, "of", *_STATISTICS),
        Table("Loads", ("controller", "load"), loads, brief=False),
    ]


def _of_problem(result: Result) -> list[Table]:
    match result.problem:
        case "critical":
            return [
                _picked("Attacks", result.attacks, "value", "nodes", brief=len(result.attacks) > 1)
            ]
        case "enumerate":
            return [Table("Placements", ("controllers",), [[each] for each in result.placements])]
        case "pareto":
            return [
                _picked(
                    "Front",
                    result.front,
                    "value",
                    "avg_sc",
                    "max_sc",
                    "max_cc",
                    "status",
                    "controllers",
                )
            ]
        case "robust":
            entries = [{"minimize": "robust"} | dict(result.solution), *result.least_delay]
            keys = ("minimize", "n_sc", "n_s", *_DELAYS[:2], "controllers")
            compared = _picked("The price of robustness", entries, *keys)
            return [_nodes(result), compared._replace(header=("placement", *keys[1:]))]
        case "backup":
            front = [{"count": len(each["backups"])} | each for each in result.front]
            return [
                _picked(
                    "Backups",
                    front,
                    "count",
                    "value",
                    "status",
                    "controllers",
                    "backups",
                    brief=len(front) > 1,
                ),
                _picked(
                    "Primary placements", result.placements, "avg_sc", "controllers", brief=False
                ),
            ]
        case "upgrade":
            return _upgrade(result)
        case "capacity":
            return _capacity(result)
    return [_nodes(result)]


def tables(result: Result) -> list[Table]:
    if result.value is None:
        return [
            Table("Outcome", ("status", "message"), [[result.status, result.message]], brief=False)
        ]
    found = _of_problem(result)
    for key in ("attacks", "placements"):
        if len(sets := result.parameters.get(key, ())) > 1:
            found.append(Table(f"{key}.csv", (key,), [[each] for each in sets], brief=False))
    return found[:1] + [table for table in found[1:] if table.rows]
