from typing import Any

from fastplace.catalogue import MAX_DELAY_AFTER
from fastplace.network import Name
from fastplace.report import columns
from fastplace.report.assignment import describe_assignment
from fastplace.report.view import Rows, Table, View
from fastplace.report.wording import ceiling, longest, show
from fastplace.results.fields import DelayFields, SurvivalResult
from fastplace.routing.assignment import Load, Site

_SITE_FIELDS = ("controller", "delay", "controller_after", "delay_after")
_COLUMNS = columns.plain(
    "served_by", "delay", "served_by_after", "delay_after", "load", "load_after"
)


class EvaluateResult(SurvivalResult, DelayFields):
    """Its `value` is what the worst of the given attacks leaves."""

    _name, _sense = "evaluate", -1
    _guarantees = False
    _title = "What an attack does"
    values: list[float]
    """What each attack leaves."""
    sites: list[Site]
    """Each node's nearest controller and its delay, before the worst attack and after it."""
    loads: list[Load]
    """The weight that each controller serves."""
    imbalance: float
    """The largest load less the smallest."""
    imbalance_after: float | None
    """The same after the attack, among the controllers that still serve."""
    worst_delay_after: float | None
    """The largest delay to controller after the attack, among the survivors of positive weight."""
    max_delay_after: float | None
    """With several attacks: the largest such delay under any of them."""
    max_load_after: float | None
    """With several attacks: the largest load under any of them."""
    worst_cases: dict[str, list[Name]]
    """With several attacks: the one behind each of those two."""

    def _options(self) -> dict[str, Any]:
        options = dict(self.parameters)
        if len(options["attacks"]) == 1:
            options |= {"attack": options["attacks"][0], "attacks": None}
        return options

    def _describe(self, view: View) -> None:
        super()._describe(view)
        view.proof = "the figures are exact"
        if self.parameters["attacks"] == [[]]:
            view.headline = view.headline.replace("under one attack", "and no attack")
            view.answer = view.answer.replace("after one attack", "with no attack")
        elif len(self.parameters["attacks"]) == 1 and len(self.attack) <= 6:
            loss = f"after the loss of {show(self.attack)}"
            view.answer = view.answer.replace("after one attack", loss)
        if "sites" in self.solution:  # a result of an earlier release has none
            describe_assignment(view, self.solution)
            view.tables[0], view.has_assignment = self._with_sites(view.tables[0]), True
        for name, attack in self.solution.get("worst_cases", {}).items():
            value = self.solution[name]
            label, figure = "worst load", ceiling(value)
            if name == MAX_DELAY_AFTER.name:
                label, figure = "worst delay", longest(self.network, value)
            text = f"{figure} over all attacks, after the loss of {show(attack)}"
            view.facts.append((label, text))

    def _with_sites(self, table: Table) -> Table:
        """The main table has a row for each node, and then one for each cut link."""
        loads = {each["controller"]: [each["load"], each["load_after"]] for each in self.loads}

        def row_of(index: int) -> list[Any]:
            if index >= len(self.sites):
                return table.rows[index] + [None] * 6
            site = self.sites[index]
            load = loads.get(site["node"], [None] * 2)
            return [*table.rows[index], *map(site.get, _SITE_FIELDS), *load]

        extended = (*table.columns, *_COLUMNS)
        return table._replace(columns=extended, rows=Rows(range(len(table.rows)), row_of))
