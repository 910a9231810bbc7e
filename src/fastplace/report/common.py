"""How the fields that many results have appear in a view."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastplace.network import Link
from fastplace.report.view import Chart, Series, Table, View
from fastplace.report.wording import DELAY_NAMES, length, show


def describe_fields(view: View, solution: Mapping[str, Any]) -> None:
    roles = {"controllers": "controller", "backups": "backup", "attack": "attacked", "lost": "lost"}
    for key, role in roles.items():
        view.roles[role] = [each for each in solution.get(key, ()) if not isinstance(each, Link)]
        if key != "lost" and solution.get(key):
            view.facts.append((key, show(solution[key])))
    view.cuts = [each for each in solution.get("attack", ()) if isinstance(each, Link)]
    if solution.get("attack") and "lost" in solution:
        view.facts.append(("cut off", show(solution["lost"]) or "none"))
    for key, name in DELAY_NAMES.items():
        if solution.get(key) is not None:
            view.facts.append((name, length(view.network, solution[key])))
    members = {role: set(view.roles[role]) for role in ("controller", "attacked", "lost")}
    rows = [[name, *(name in each for each in members.values())] for name in view.network.names]
    rows += [[str(link), False, True, False] for link in view.cuts]
    view.tables = [Table("Nodes", ("node", *members), rows, brief=False)]


def given_sets(parameters: Mapping[str, Any]) -> list[Table]:
    """The lists that the command to run it again names as files."""
    keys = [key for key in ("attacks", "placements") if len(parameters.get(key, ())) > 1]
    return [
        Table(f"{key}.csv", (key,), [[each] for each in parameters[key]], False) for key in keys
    ]


def convergence(history: Sequence[Any], seconds: float) -> Chart | None:
    series = []
    for column, label in ((1, "value"), (2, "bound")):
        steps = [(row[0], row[column]) for row in history if row[column] is not None]
        if steps and (column == 1 or any(value for _, value in steps)):
            times, values = zip(*steps, (seconds, steps[-1][1]), strict=True)
            series.append(Series(times, values, label, "steps"))
    return Chart("seconds", "value", series) if len(history) > 2 else None
