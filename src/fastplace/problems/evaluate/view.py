"""The tables of `evaluate`: who serves whom, and the failure table."""

import math
from dataclasses import replace
from typing import Any

from fastplace.catalogue import MAX_DELAY_AFTER
from fastplace.report import columns
from fastplace.report.assignment import describe_assignment
from fastplace.report.columns import Column
from fastplace.report.common import failure_in_words
from fastplace.report.metrics import MetricWords
from fastplace.report.phrases import quorum_rule
from fastplace.report.requirements import one_way_facts, requirement_table
from fastplace.report.view import MOST_SITUATIONS, Rows, Situation, Table, View
from fastplace.report.wording import ceiling, length, longest, some

_SITE_FIELDS = ("controller", "delay", "controller_after", "delay_after")
_COLUMNS = (
    columns.name("served_by"),
    columns.delay("delay"),
    columns.name("served_by_after"),
    columns.delay("delay_after"),
    *columns.plain("load", "load_after"),
)


def _with_sites(result: Any, table: Table) -> Table:
    """The table of nodes has a row for each node, and then one for each cut link."""
    loads = {each["controller"]: [each["load"], each["load_after"]] for each in result.loads}

    def row_of(index: int) -> list[Any]:
        if index >= len(result.sites):
            return table.rows[index] + [None] * 6
        site = result.sites[index]
        load = loads.get(site["node"], [None] * 2)
        return [*table.rows[index], *map(site.get, _SITE_FIELDS), *load]

    extended = (*table.columns, *_COLUMNS)
    return table._replace(columns=extended, rows=Rows(range(len(table.rows)), row_of))


def _failures(view: View, result: Any, words: MetricWords) -> Table:
    asked, failures = result.parameters, result.failures
    names = list(failures[0]["metrics"])

    def in_words(failure: Any) -> str:
        return failure_in_words(result.network, asked, failure["attack"], failure)

    def row_of(index: int) -> list[Any]:
        failure = failures[index]
        values = (math.inf if each is None else each for each in failure["metrics"].values())
        return [index + 1, failure["attack"], *values, failure["unmet"], failure.get("groups", [])]

    def column_of(name: str) -> Column:
        column = words.value_column(name, of_one_failure=True)
        return replace(column, is_missed=lambda row: name in failures[row[0] - 1]["unmet"])

    header = (
        Column("rank"),
        Column("attack", "failure", write=lambda row: in_words(failures[row[0] - 1])),
        *map(column_of, names),
        Column("unmet", "breaks", for_people=bool(asked.require)),
        Column("groups", "risk groups", for_people=False),
    )
    shown = view.add_situations(
        Situation.under(f"the failure of {in_words(each)}", result.controllers, each["attack"])
        for each in failures[:MOST_SITUATIONS]
    )
    return Table("Failures", header, Rows(range(len(failures)), row_of), situations=shown)


def _describe_table(view: View, result: Any) -> None:
    words = MetricWords(result.network, result.parameters, result._typed)
    view.title = "The failure table"
    view.showing = "The map shows the failure that leaves the least under control."
    view.facts = [fact for fact in view.facts if fact[0] == "controllers"]
    if result.unmet:
        view.facts.insert(0, ("missed", some(result.unmet)))
    if result.parameters.quorum != 1:
        view.facts.append(("quorum", quorum_rule(result.parameters)))
    if result.parameters.radius is not None:
        view.facts.append(("radius", length(result.network, result.parameters.radius)))
    view.facts += one_way_facts(words, result.failures[0]["metrics"])
    required = {name: result.metrics[name] for name in result.parameters.require}
    requirements = requirement_table(words, required, result.estimated, "worst", "at worst")
    others = [
        each._replace(
            title=f"{each.title}, under the failure that leaves the least",
            key=each.name,
            brief=False,
        )
        for each in view.tables
    ]
    view.tables = [_failures(view, result, words), requirements._replace(leading=True), *others]


def describe(view: View, result: Any) -> None:
    if "sites" in result.solution:  # a result of an earlier release has none
        describe_assignment(view, result.solution)
        view.tables[0] = _with_sites(result, view.tables[0])
    if result.parameters.attack_size:
        return _describe_table(view, result)
    for name, attack in result.solution.get("worst_cases", {}).items():
        value = result.solution[name]
        label, figure = "largest load", ceiling(value)
        if name == MAX_DELAY_AFTER.name:
            label, figure = "worst delay", longest(result.network, value)
        view.facts.append((label, f"{figure} over all attacks, after the loss of {some(attack)}"))
