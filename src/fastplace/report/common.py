"""How the fields that many results have appear in a view."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fastplace.network import Link, Network
from fastplace.network.geometry import great_circle
from fastplace.report import columns
from fastplace.report.view import PURPLE, Chart, Rows, Series, Stroke, Table, View
from fastplace.report.wording import clauses, length, longest, name_of, show, some

OTHER_SITES = "the sites without a controller"


def delay_facts(
    network: Network, fields: Mapping[str, Any], averaged: str = OTHER_SITES
) -> list[tuple[str, str]]:
    """`averaged` says over which sites the average delay to controller is."""
    facts = []
    kinds = [("delay to controller", "sc", f"on average over {averaged}")]
    if len(fields.get("controllers", ())) > 1:
        kinds.append(("delay between controllers", "cc", "on average"))
    for label, kind, average in kinds:
        ways = ((f"avg_{kind}", length, average), (f"max_{kind}", longest, "at worst"))
        parts = [
            f"{write(network, fields[key])} {how}"
            for key, write, how in ways
            if fields.get(key) is not None
        ]
        if parts:
            facts.append((label, f"one way, {clauses(parts)}"))
    return facts


def describe_fields(view: View, solution: Mapping[str, Any], averaged: str) -> None:
    roles = {"controllers": "controller", "backups": "backup", "attack": "attacked", "lost": "lost"}
    for key, role in roles.items():
        view.roles[role] = [each for each in solution.get(key, ()) if not isinstance(each, Link)]
        if key != "lost" and solution.get(key):
            view.facts.append((key, some(solution[key])))
    view.cuts = [each for each in solution.get("attack", ()) if isinstance(each, Link)]
    view.cut_copies = solution.get("cut_copies", [])
    if solution.get("attack") and "lost" in solution:
        view.facts.append(("cut off", some(solution["lost"]) or "none"))
    view.facts += delay_facts(view.network, solution, averaged)
    members = {role: set(view.roles[role]) for role in ("controller", "attacked", "lost")}

    def row_of(each: Any) -> list[Any]:
        if isinstance(each, Link):
            return [str(each), False, True, False]
        return [each, *(each in nodes for nodes in members.values())]

    rows = Rows([*view.network.names, *view.cuts], row_of)
    header = columns.name("node"), *columns.plain(*members)
    view.tables = [Table("Nodes", header, rows, brief=False, shown=False)]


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
        split = [("cut off", some(isolated) or "none"), ("no quorum", some(short))]
        view.facts[at : at + 1] = split
    if solution.get("quorum_delay") is not None:
        delay = longest(view.network, solution["quorum_delay"])
        view.facts.append(("delay to a quorum", f"one way, {delay} at worst"))


def failure_in_words(
    network: Network, asked: Mapping[str, Any], attack: Sequence[Any], causes: Mapping[str, Any]
) -> str:
    """The groups and the disasters of a failure, and then what it takes."""
    parts = [show(causes["groups"])] if causes.get("groups") else []
    parts += [f"a disaster {place_of(network, x, y)}" for x, y, _ in disks_of(asked, causes)]
    return f"{'; '.join(parts)}: {some(attack, 12)}" if parts else some(attack, 12)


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
        return f"at x {x:.6g}, y {y:.6g}, nearest to {name_of(network.names[nearest])}"
    apart = great_circle(network.positions, np.array([[x, y]]))
    where = f"{abs(y):.3f} {'NS'[y < 0]}, {abs(x):.3f} {'EW'[x < 0]}"
    return f"at {where}, {apart.min():,.0f} km from {name_of(network.names[apart.argmin()])}"


def convergence(history: Sequence[Any], seconds: float, quantity: str) -> list[Chart]:
    series = []
    for column, label in ((1, "best so far"), (2, "bound")):
        steps = [(row[0], row[column]) for row in history if row[column] is not None]
        if steps and (column == 1 or any(value for _, value in steps)):
            times, values = zip(*steps, (seconds, steps[-1][1]), strict=True)
            series.append(Series(times, values, label, "steps"))
    return [Chart("seconds of search", quantity, series)] if series else []
