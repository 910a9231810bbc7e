"""How the fields that many results have appear in a view."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fastplace.network import Link, Network
from fastplace.network.geometry import great_circle
from fastplace.report import columns
from fastplace.report.view import PURPLE, Chart, Rows, Series, Stroke, Table, View
from fastplace.report.wording import length, longest, show


def describe_fields(view: View, solution: Mapping[str, Any]) -> None:
    roles = {"controllers": "controller", "backups": "backup", "attack": "attacked", "lost": "lost"}
    for key, role in roles.items():
        view.roles[role] = [each for each in solution.get(key, ()) if not isinstance(each, Link)]
        if key != "lost" and solution.get(key):
            view.facts.append((key, show(solution[key])))
    view.cuts = [each for each in solution.get("attack", ()) if isinstance(each, Link)]
    view.cut_copies = solution.get("cut_copies", [])
    if solution.get("attack") and "lost" in solution:
        view.facts.append(("cut off", show(solution["lost"]) or "none"))
    for label, kind in (("delay to controller", "sc"), ("delay between controllers", "cc")):
        parts = [
            f"{write(view.network, solution[key])} {how}"
            for key, write, how in (
                (f"avg_{kind}", length, "on average"),
                (f"max_{kind}", longest, "at worst"),
            )
            if solution.get(key) is not None
        ]
        if parts and (kind == "sc" or len(solution["controllers"]) > 1):
            view.facts.append((label, ", ".join(parts)))
    members = {role: set(view.roles[role]) for role in ("controller", "attacked", "lost")}

    def row_of(each: Any) -> list[Any]:
        if isinstance(each, Link):
            return [str(each), False, True, False]
        return [each, *(each in nodes for nodes in members.values())]

    rows = Rows([*view.network.names, *view.cuts], row_of)
    view.tables = [Table("Nodes", columns.plain("node", *members), rows, brief=False, shown=False)]


def describe_failures(
    view: View, parameters: Mapping[str, Any], solution: Mapping[str, Any]
) -> None:
    """Name the causes before what they take."""
    view.quorum, causes = parameters.get("quorum", 1), []
    view.pairs = parameters.get("measure") == "pairs"
    if names := solution.get("groups"):
        causes.append(("groups", show(names)))
        members = (each for name in names for each in parameters["risks"][name])
        links = [each[:2] for each in members if isinstance(each, list)]
        view.strokes.append(Stroke("risk group taken", links, PURPLE, 5, cause=True))
    view.disks = disks_of(parameters, solution)
    causes += [("disaster", place_of(view.network, x, y)) for x, y, _ in view.disks]
    first = next((i for i, (label, _) in enumerate(view.facts) if label == "attack"), 0)
    view.facts[first:first] = causes
    if short := solution.get("no_quorum"):
        view.roles["no_quorum"] = short
        reached = set(short)
        isolated = [each for each in solution["lost"] if each not in reached]
        labels = [label for label, _ in view.facts]
        at = labels.index("cut off") if solution["attack"] else len(labels)
        split = [("cut off", show(isolated) or "none"), ("no quorum", show(short))]
        view.facts[at : at + 1] = split
    if solution.get("quorum_delay") is not None:
        view.facts.append(("quorum delay", longest(view.network, solution["quorum_delay"])))


def disks_of(
    parameters: Mapping[str, Any], fields: Mapping[str, Any]
) -> list[tuple[float, float, float]]:
    axes = (("lon", "lat") if "lat" in each else ("x", "y") for each in fields.get("disasters", ()))
    centres = zip(fields.get("disasters", ()), axes, strict=True)
    return [(centre[x], centre[y], parameters["disaster"]) for centre, (x, y) in centres]


def place_of(network: Network, x: float, y: float) -> str:
    assert network.positions is not None
    if not network.geographic:
        nearest = np.hypot(*(network.positions - (x, y)).T).argmin()
        return f"at x {x:.6g}, y {y:.6g}, nearest to {show(network.names[nearest])}"
    apart = great_circle(network.positions, np.array([[x, y]]))
    where = f"{abs(y):.3f} {'NS'[y < 0]}, {abs(x):.3f} {'EW'[x < 0]}"
    return f"at {where}, {apart.min():,.0f} km from {show(network.names[apart.argmin()])}"


def convergence(history: Sequence[Any], seconds: float, quantity: str) -> list[Chart]:
    series = []
    for column, label in ((1, "best so far"), (2, "bound")):
        steps = [(row[0], row[column]) for row in history if row[column] is not None]
        if steps and (column == 1 or any(value for _, value in steps)):
            times, values = zip(*steps, (seconds, steps[-1][1]), strict=True)
            series.append(Series(times, values, label, "steps"))
    return [Chart("seconds of search", quantity, series)] if series else []
