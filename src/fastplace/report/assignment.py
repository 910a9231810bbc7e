"""Who serves whom, as tables and facts. It needs a kernel, so a view gets it only on request."""

from collections.abc import Mapping
from typing import Any

from fastplace.network import Name
from fastplace.report import columns
from fastplace.report.columns import Column
from fastplace.report.phrases import is_weighted
from fastplace.report.view import Rows, Table, View
from fastplace.report.wording import ceiling, clauses, longest, show
from fastplace.routing.assignment import Damage, assignment_fields

_STATES = {"lost": "cut off", "no_quorum": "no quorum", "attacked": "attacked"}


def _sites(view: View, sites: list[Any], states: Mapping[Name, str], attacked: bool) -> Table:
    """The sites that lose control come first, and then those that change their controller."""
    shown = [columns.SITE, columns.name("controller"), columns.delay("delay", "one-way delay")]
    if attacked:
        shown += [columns.name("controller_after"), columns.delay("delay_after")]
    shown += columns.for_files("unit")
    if view.network.lengths is None:
        shown = [each for each in shown if each.is_name]
    lost = [s | {"controller_after": states[s["node"]]} for s in sites if s["node"] in states]
    served = [each for each in sites if each["node"] not in states]
    served.sort(key=lambda each: each["controller"] == each["controller_after"])
    unit = view.network.unit
    rows = Rows(lost + served, lambda each: [each.get(column.key, unit) for column in shown])
    return Table("Sites", shown, rows)


def _loads(view: View, loads: list[Any], states: Mapping[Name, str], attacked: bool) -> Table:
    width, unit = 2 + attacked, "weight" if is_weighted(view.network) else "sites"
    rows = [
        [e["controller"], e["load"], states.get(e["controller"], e["load_after"])] for e in loads
    ]
    header = (
        columns.name("controller"),
        Column("load", f"load ({unit})"),
        Column("load_after", f"load after ({unit})"),
    )
    rows = [row[:width] for row in rows]
    return Table("Load on each controller", header[:width], rows, key="controllers")


def _afterwards(view: View, fields: Mapping[str, Any]) -> str:
    loads = [each["load_after"] for each in fields["loads"] if each["load_after"] is not None]
    parts = [f"the largest load is {ceiling(max(loads))}"]
    if (worst := fields["worst_delay_after"]) is not None:
        parts.insert(0, f"the worst delay is {longest(view.network, worst)}")
    if gap := fields["imbalance_after"]:
        parts.append(f"the loads differ by up to {show(gap)}")
    return clauses(parts)


def describe_assignment(view: View, fields: Mapping[str, Any] | None = None) -> None:
    """`fields` are a result's own, if it has them. Only then is the table of sites brief."""
    roles, own = view.roles, fields is not None
    attack = [*roles.get("attacked", ()), *view.cuts]
    if fields is None:
        damage = Damage.named(view.network, attack, view.cut_copies)
        hosts, backups = roles["controller"], roles.get("backup", [])
        fields = assignment_fields(view.network, hosts, damage, view.quorum, backups)
    states = {node: word for role, word in _STATES.items() for node in roles.get(role, ())}
    view.tables += [
        _loads(view, fields["loads"], states, bool(attack)),
        _sites(view, fields["sites"], states, bool(attack))._replace(brief=own),
    ]
    view.has_assignment = True
    if own and attack and fields["imbalance_after"] is not None:
        view.facts.append(("afterwards", _afterwards(view, fields)))


def with_assignment(view: View) -> View:
    """Add who serves whom, unless the view has no controllers or says so already."""
    if view.roles.get("controller") and not view.has_assignment:
        describe_assignment(view)
    return view
