"""Who serves whom, as tables and facts. It needs a kernel, so a view gets it only on request."""

from collections.abc import Mapping
from typing import Any

from fastplace.network import Name
from fastplace.report import columns
from fastplace.report.columns import Column
from fastplace.report.view import Rows, Table, View
from fastplace.report.wording import longest, show
from fastplace.routing.assignment import Damage, assignment_fields

_STATES = {"lost": "cut off", "no_quorum": "no quorum", "attacked": "attacked"}


def _sites(view: View, sites: list[Any], states: Mapping[Name, str], attacked: bool) -> Table:
    """The sites that lose control come first, and then those that change their controller."""
    shown = [Column("node", "site"), Column("controller"), columns.delay("delay")]
    if attacked:
        shown += [Column("controller_after"), columns.delay("delay_after")]
    if view.network.lengths is None:
        shown = [each for each in shown if each.unit is None]
    lost = [s | {"controller_after": states[s["node"]]} for s in sites if s["node"] in states]
    served = [each for each in sites if each["node"] not in states]
    served.sort(key=lambda each: each["controller"] == each["controller_after"])
    rows = Rows(lost + served, lambda each: [each[column.key] for column in shown])
    return Table("Sites", shown, rows)


def _loads(loads: list[Any], states: Mapping[Name, str], attacked: bool) -> Table:
    width = 2 + attacked
    rows = [
        [e["controller"], e["load"], states.get(e["controller"], e["load_after"])] for e in loads
    ]
    header = columns.plain("controller", "load", "load_after")[:width]
    return Table("Load on each controller", header, [row[:width] for row in rows])


def _afterwards(view: View, fields: Mapping[str, Any]) -> str:
    text = f"load imbalance {show(fields['imbalance_after'])} (before: {show(fields['imbalance'])})"
    if (worst := fields["worst_delay_after"]) is None:
        return text
    return f"worst delay to controller {longest(view.network, worst)}, {text}"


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
        _loads(fields["loads"], states, bool(attack)),
        _sites(view, fields["sites"], states, bool(attack))._replace(brief=own),
    ]
    if not attack:
        view.facts.append(("load imbalance", show(fields["imbalance"])))
    elif fields["imbalance_after"] is not None:
        view.facts.append(("after the attack", _afterwards(view, fields)))
