"""Saving a result in the format that a file's ending names."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, BinaryIO

from fastplace.errors import InputError
from fastplace.io.writing import csv_line, replacing, require_writable
from fastplace.network import Link
from fastplace.report.tables import roles, tables
from fastplace.report.wording import printable
from fastplace.result import Result


def _json(result: Result, file: BinaryIO) -> None:
    file.write(result.to_json().encode())


def _csv(result: Result, file: BinaryIO) -> None:
    """Lists of attacks and placements are written as `--attacks` and `--placements` read them."""
    table = tables(result)[0]
    rows = [list(table.header), *table.rows]
    if result.problem == "critical" or (result.problem == "enumerate" and result.placements):
        rows = [row[-1] for row in table.rows]
    for row in rows:
        cells = ("; ".join(map(str, cell)) if isinstance(cell, list) else cell for cell in row)
        file.write(csv_line(cells).encode(errors="backslashreplace"))


def _graphml(result: Result, file: BinaryIO) -> None:
    import networkx as nx

    graph, given, solution = result.network.to_networkx(), roles(result), result.solution
    graph.graph |= {
        "name": printable(graph.name),
        "problem": result.problem,
        "status": str(result.status),
    }
    graph.graph |= {} if result.value is None else {"value": result.value}
    for node, data in graph.nodes(data=True):
        held = given.get(node, [])
        data |= {role: role in held for role in ("controller", "backup", "attacked", "lost")}
        data["role"] = " ".join(held) or "switch"
    for each in solution.get("assignments", ()):
        for level, site in enumerate(each["sites"]):
            graph.nodes[each["node"]][f"site_{level}"] = printable(site)
    marks: list[tuple[Any, dict[str, Any]]] = [
        *(
            (link, {"attacked": True})
            for link in solution.get("attack", ())
            if isinstance(link, Link)
        ),
        *((link, {"spine": True}) for link in solution.get("spine", ())),
        *((each["link"], {"level": each["level"]}) for each in solution.get("upgrades", ())),
    ]
    for link, attributes in marks:
        graph.edges[link].update(attributes)
    nx.write_graphml_xml(nx.relabel_nodes(graph, printable), file)


def _html(result: Result, file: BinaryIO) -> None:
    from fastplace.report.page import page

    file.write(page(result).encode())


def _picture(kind: str) -> Callable[[Result, BinaryIO], None]:
    def write(result: Result, file: BinaryIO) -> None:
        from fastplace.report.figure import figure

        figure(result).write(file, kind)

    return write


_WRITERS = {
    ".json": _json,
    ".csv": _csv,
    ".graphml": _graphml,
    ".png": _picture("png"),
    ".svg": _picture("svg"),
    ".html": _html,
}


def check_path(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"cannot write {path}: its name must end in {', '.join(_WRITERS)}")
    require_writable(path, inputs)


def save(result: Result, path: Path) -> None:
    check_path(path)
    with replacing(path, result.inputs) as file:
        _WRITERS[path.suffix.lower()](result, file)
