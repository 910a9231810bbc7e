"""How a dismantling order and its curves are shown."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fastplace.errors import counted
from fastplace.network import Link, Network
from fastplace.report import columns
from fastplace.report.columns import Column
from fastplace.report.phrases import is_weighted, things
from fastplace.report.view import Chart, Rows, Series, Table, View
from fastplace.report.wording import Rounding, figure, show

Fields = Mapping[str, Any]  # of the result, or of a rule that it is compared with
_BRIEF_ROWS = 9
_DRAWN_POINTS = 2000
_LABELS = {"largest": "largest part", "pairs": "connected pairs", "survivors": "survivors"}


def _rough(value: float) -> str:
    return f"{value:,.1f}" if value >= 100 else f"{value:.4g}"


def _spread(count: int, most: int) -> list[int]:
    """Evenly spaced numbers of removals, from none to all."""
    return np.unique(np.linspace(0, count, most).round().astype(int)).tolist()


def answer_of(network: Network, asked: Mapping[str, Any], own: Fields) -> str:
    cap = asked["largest"]
    share = f"{100 * cap / network.column('weight').sum():.3g}%"
    limit = f"more than {counted(int(cap), 'site')} ({share})"
    if is_weighted(network):
        limit = f"a weight above {figure(cap, Rounding.UP)} ({share})"
    if not own["attack"]:
        return f"no part of the network has {limit}, so nothing needs to be removed"
    removed = things(network, asked, len(own["attack"]))
    if asked["by"] == "random":
        opening = f"on average, removing {removed} at random"
    else:
        opening = f"removing {removed} by {asked['by']}" if asked["by"] else f"removing {removed}"
    endings = {
        "count": "",
        "cost": f", at a cost of {figure(own['value'], Rounding.UP)}",
        "area": f", and the area under the curve is {_rough(own['area'])}",
    }
    return f"{opening} leaves no connected part with {limit}{endings[asked['minimize']]}"


def _mark_removals(view: View, own: Fields) -> None:
    taken = own["attack"]
    if "taken" in own:
        members = {
            tuple(m) if isinstance(m, list) else (m,): m for each in own["taken"] for m in each
        }
        taken = [Link(*each[:2]) if isinstance(each, list) else each for each in members.values()]
    view.roles["attacked"] = [each for each in taken if not isinstance(each, Link)]
    view.cuts = [each for each in taken if isinstance(each, Link)]
    if "taken" not in own:
        steps = enumerate(own["attack"], 1)
        view.node_marks = [
            (each, {"removal": i}) for i, each in steps if not isinstance(each, Link)
        ]


def _curve_tables(own: Fields, others: Mapping[str, Fields]) -> list[Table]:
    """Every removal for files, and a few for people. A rule's curve may be the longer one."""
    curves = [(key, _LABELS[key], values) for key, values in own["curve"].items()]
    for rule, other in others.items():
        curves += [
            (f"{key}_{rule}", f"{_LABELS[key]}, {rule}", each)
            for key, each in other["curve"].items()
        ]
    shown = [
        Column(
            key,
            label,
            is_rough=key.endswith("_random"),
            for_people=key in _LABELS or key.startswith("largest"),
        )
        for key, label, _ in curves
    ]
    removed = [None, *(str(each) if isinstance(each, Link) else each for each in own["attack"])]

    def row_of(step: int) -> list[Any]:
        return [
            step,
            removed[step],
            *(each[step] if step < len(each) else None for *_, each in curves),
        ]

    whole = [Column("step", "removals"), columns.name("removed", "the last of them"), *shown]
    every = Table("Removals", whole, Rows(range(1, len(removed)), row_of), brief=False)
    return [
        every,
        Table("The curve", whole, list(map(row_of, _spread(len(removed) - 1, _BRIEF_ROWS)))),
    ]


def _comparison(goal: str, all_orders: Mapping[str, Fields]) -> Table:
    rows = [
        {**each, "order": name, "removals": len(each["attack"]), "cost": each["value"]}
        for name, each in all_orders.items()
    ]
    cost = [columns.COST] if goal == "cost" else []
    figures = [
        Column(key, is_rough=True) for key in ("area", "robustness") if rows[0][key] is not None
    ]
    return Table.of("Compared", rows, [*columns.plain("order", "removals"), *cost, *figures])


def _chart(key: str, all_orders: Mapping[str, Fields]) -> Chart:
    series = []
    for name, each in all_orders.items():
        steps, values = _spread(len(each["attack"]), _DRAWN_POINTS), each["curve"][key]
        label = name if len(all_orders) > 1 else ""
        series.append(Series(steps, [values[step] for step in steps], label, "curve"))
    return Chart("removals", _LABELS[key], series)


def describe(view: View, asked: Mapping[str, Any], own: Fields) -> None:
    _mark_removals(view, own)
    view.facts.append(("area", f"{_rough(own['area'])}, the sum of the largest part's shares"))
    if own["robustness"] is not None:
        view.facts.append(
            ("robustness", f"{_rough(own['robustness'])}, their mean until no site is left")
        )
    if "survivors" in own["curve"]:
        first, *_, last = own["curve"]["survivors"] * 2
        view.facts.append(("survivors", f"{show(first)} at first, and {show(last)} in the end"))
    others = {rule: each for rule, each in own["compared"].items() if rule != asked["by"]}
    all_orders = {asked["by"] or "search": own} | others
    view.tables = _curve_tables(own, others)
    if others:
        view.tables.append(_comparison(asked["minimize"], all_orders))
    view.charts = [_chart(key, all_orders) for key in own["curve"] if key != "pairs"]
