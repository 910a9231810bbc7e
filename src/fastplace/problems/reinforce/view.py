"""A purchase for people: the shopping list, the requirements and the curve."""

from typing import Any

from fastplace.network import Link
from fastplace.problems.reinforce.sentences import has_prices
from fastplace.report import columns, phrases
from fastplace.report.columns import Column
from fastplace.report.requirements import one_way_facts, requirement_table
from fastplace.report.view import GREEN, Chart, Series, Stroke, Table, View
from fastplace.report.wording import Rounding

_ACTIONS = {"harden": "harden", "add": "add a controller at", "build": "build"}


def _items(entry: Any) -> list[Any]:
    mixed = entry.get("new_controllers") or entry["new_links"]
    hardened = [f"harden {each}" if mixed else each for each in entry["hardened"]]
    added = [f"controller at {each}" for each in entry.get("new_controllers", ())]
    return [*hardened, *added, *(Link(*each["link"]) for each in entry["new_links"])]


def _shopping_list(result: Any) -> Table:
    """A result of an earlier release has only the nodes and the links."""
    asked = result.parameters
    bare = [{"action": "harden", "item": each, "cost": 1} for each in result.hardened]
    bare += [{"action": "build", "item": e["link"], "cost": e["cost"]} for e in result.new_links]
    rows = []
    for each in result.solution.get("purchases", bare):
        item = Link(*each["item"]) if each["action"] == "build" else each["item"]
        rows.append([_ACTIONS[each["action"]], item, each["cost"], each.get("without")])
    is_for_survivors = not asked.optimize and asked.survive != [0]
    left = f"{phrases.counted_as(result.network, asked)} left without it"
    without = Column("without", left, rounding=Rounding.DOWN, for_people=is_for_survivors)
    header = Column("action"), columns.name("item"), columns.COST, without
    total = ["total", None, result.cost, None]
    return Table("Shopping list", header, rows, leading="front" not in result.solution, total=total)


def _describe_curve(view: View, result: Any) -> None:
    curve = [{**each, "items": _items(each)} for each in result.front]
    counts, across = result.parameters.harden, "cost"
    spending = "cost" if has_prices(result.parameters) else "hardened sites"
    cost = Column("cost", spending, rounding=Rounding.UP)
    shown = [cost, columns.value(1, result._axis), columns.STATUS, Column("items", "what to buy")]
    if isinstance(counts, list):
        curve = [{"limit": count} | each for each, count in zip(curve, counts, strict=False)]
        shown.insert(0, Column("limit", "sites allowed"))
        across = "limit"
    view.tables.insert(0, Table.of("The curve", curve, shown)._replace(leading=True))
    view.charts = [Chart(spending, result._axis, [Series.of(curve, across, "steps")])]
    view.showing = "The map and the shopping list show the last step of the curve."


def describe(view: View, result: Any) -> None:
    links = [each["link"] for each in result.new_links]
    added, metrics = result.solution.get("new_controllers", []), result.solution.get("metrics", {})
    if result.parameters.quorum != 1:
        view.facts.append(("quorum", phrases.quorum_rule(result.parameters)))
    view.facts += one_way_facts(result._words, metrics)
    view.network = result.reinforced()
    view.roles |= {"hardened": result.hardened, "added": added}
    view.node_marks = [(node, {"new": True}) for node in added]
    view.strokes.append(Stroke("new link", links, GREEN, 3))
    view.link_marks += [(link, {"new": True}) for link in links]
    doubts = result.solution.get("estimated", ())
    requirements = requirement_table(
        result._words, metrics, doubts, "reinforced", "after the purchase"
    )
    view.tables[:0] = [_shopping_list(result), requirements]
    if "front" in result.solution:
        _describe_curve(view, result)
