"""A plan for people: one sentence, its metrics beside today's, the moves and the worst cases."""

import math
from functools import partial
from typing import Any

from fastplace import catalogue
from fastplace.errors import counted
from fastplace.network import Link
from fastplace.report import columns, wording
from fastplace.report.columns import Column
from fastplace.report.common import disks_of, place_of
from fastplace.report.metrics import level_of, meaning, meets, required, unit_of
from fastplace.report.view import BLUE, Chart, Series, Situation, Stroke, Table, View
from fastplace.report.wording import joined

_MAX_SITUATIONS = 400


def _names(names: list[Any]) -> str:
    if len(names) > 6:
        return counted(len(names), "site")
    return joined([wording.show([each]) for each in names])


def _changes(today: list[Any], controllers: list[Any]) -> tuple[list[Any], list[Any]]:
    closed = [each for each in today if each not in controllers]
    return closed, [each for each in controllers if each not in today]


def _action(result: Any) -> str:
    if not (today := result.parameters.get("today")):
        return f"place {wording.controllers_at(result.controllers)}"
    closed, opened = _changes(today, result.controllers)
    if len(closed) == len(opened) > 0:
        moved = counted(len(closed), "controller")
        return f"move {moved}, from {_names(closed)} to {_names(opened)}"
    steps = [
        f"{verb} {_names(each)}" for verb, each in (("close", closed), ("open", opened)) if each
    ]
    return ", and ".join(steps) or "keep today's controllers"


def _figure(result: Any, name: str, values: Any) -> str:
    return level_of(result.network, result.parameters, name, values[name])


def _gain(result: Any, name: str) -> str:
    what = meaning(result.network, result.parameters, name)
    text = f"the {what} is {_figure(result, name, result.metrics)}"
    before = (result.today or {}).get(name, result.metrics[name])
    if before != result.metrics[name] and name != catalogue.MOVES.name:
        return f"{text}, against {_figure(result, name, result.today)} today"
    return text


def _sentence(view: View, result: Any) -> None:
    asked = result.parameters
    levels, goals = asked.get("require", {}), asked["optimize"]
    verdict = f"every requirement {'seems to be' if result.status == 'estimate' else 'is'} met"
    if not goals:
        view.title = "Today's scorecard"
        view.headline = f"the scorecard of {counted(len(result.controllers), 'controller')}"
        if result.unmet:
            share = f"{len(result.unmet):,} of {counted(len(levels), 'requirement')}"
            view.headline = f"today's controllers miss {share}: {joined(result.unmet)}"
        shown = [name for name in result.metrics if catalogue.info_in(asked, name).headline]
        missed = [f"the requirement on {name} is missed" for name in result.unmet]
        gains = [_gain(result, name) for name in shown or [catalogue.CONTROLLERS.name]]
        parts = (missed or [verdict]) if levels else gains
        placed = wording.controllers_at(result.controllers).removeprefix("a ")
        view.answer = f"with today's {placed}, {joined(parts)}"
    elif asked["front"]:
        traded = " against ".join(f"the {meaning(result.network, asked, name)}" for name in goals)
        view.headline = f"{counted(len(result.front), 'plan')} on the front of {joined(goals)}"
        count = len(result.front)
        view.answer = f"{count:,} plans trade {traded}; for the first goal, {_action(result)}"
        if len(result.front) == 1:
            view.answer = f"one plan is best in every goal: {_action(result)}"
    else:
        reached = joined([f"{name} {_figure(result, name, result.metrics)}" for name in goals])
        view.headline = f"{reached}, with {counted(len(result.controllers), 'controller')}"
        parts = [_gain(result, name) for name in goals] + ([verdict] if levels else [])
        view.answer = f"{_action(result)}: then {', and '.join(parts)}"


def _estimated_today(result: Any) -> list[str]:
    return result.solution.get("estimated_today", result.estimated) if result.today else []


def _judged(result: Any, values: Any, estimated: list[str], row: list[Any]) -> str:
    """The figure of a row's metric, with whether it misses its requirement or is an estimate."""
    asked, name = result.parameters, row[0]
    if name not in values:
        return ""
    text = _figure(result, name, values)
    if name in asked.require and not meets(asked, name, values[name]):
        text += ", missed"
    return f"{text} (estimate)" if name in estimated else text


def _role(result: Any, row: list[Any]) -> str:
    """Whether a row's metric is a goal, and what is required of it."""
    goals, name = result.parameters["optimize"], row[0]
    roles = [f"goal {goals.index(name) + 1}"] if name in goals else []
    return ", ".join(filter(None, [*roles, required(result.network, result.parameters, name)]))


def _metric_table(result: Any) -> Table:
    asked, today = result.parameters, result.today or {}
    estimates = {"today": _estimated_today(result), "plan": result.estimated}
    write_today = partial(_judged, result, today, estimates["today"])
    write_plan = partial(_judged, result, result.metrics, estimates["plan"])
    has_roles = bool(asked["optimize"] or asked.require)
    shown = (
        Column("metric"),
        Column("today", write=write_today, for_people=bool(today)),
        Column("plan", write=write_plan, for_people=bool(asked["optimize"])),
        Column("level", "requirement", write=partial(_role, result), for_people=has_roles),
        Column("estimated", for_people=False),
    )
    rows = []
    for name, value in result.metrics.items():
        marked = [column for column, names in estimates.items() if name in names]
        rows.append([name, today.get(name), value, asked.require.get(name), marked])
    return Table("Metrics", shown, rows, leading=not asked["front"], is_whole=True)


def _worst_cases(view: View, result: Any) -> Table:
    rows, shown = [], []
    for name, attack in result.worst_cases.items():
        causes = result.causes.get(name, {})
        disks = disks_of(result.parameters, causes)
        parts = [wording.show(causes["groups"])] if causes.get("groups") else []
        parts += [f"a disaster {place_of(result.network, x, y)}" for x, y, _ in disks]
        more = f" and {len(attack) - 12:,} more" if attack[12:] else ""
        failure = wording.show(attack[:12]) + more
        if parts:
            failure = f"{'; '.join(parts)}: {failure}"
        rows.append([name, _figure(result, name, result.metrics), failure or "none makes it worse"])
        shown.append(len(view.situations))
        nodes = [each for each in attack if not isinstance(each, Link)]
        links = [each for each in attack if isinstance(each, Link)]
        title = f"The worst case for {name}"
        view.situations.append(Situation(title, result.controllers, nodes, links))
    return Table(
        "Worst cases", columns.plain("metric", "worst case", "failure"), rows, situations=shown
    )


def _front(view: View, result: Any) -> Table:
    asked, network = result.parameters, result.network
    goals = list(asked["optimize"])
    first = len(view.situations)
    for row in result.front[:_MAX_SITUATIONS]:
        title = joined([f"{name} {_figure(result, name, row['metrics'])}" for name in goals])
        view.situations.append(Situation(f"The plan with {title}", row["controllers"]))
    shown = list(range(first, len(view.situations)))
    across, up = ([row["metrics"][name] for row in result.front] for name in goals[:2])
    series = [Series(across, up, "plans", "points", situations=shown)]
    x, y = map((result.today or {}).get, goals[:2])
    if x is not None and y is not None:
        series.append(Series([x], [y], "today", "points", situations=[len(view.situations)]))
        view.situations.append(Situation("Today's controllers", list(asked["today"])))
    titles = [
        meaning(network, asked, name)
        + (f" ({unit})" if (unit := unit_of(network, asked, name)) else "")
        for name in goals
    ]
    view.charts = [Chart(titles[0], titles[1], series)]
    rows = [
        [*(row["metrics"][name] for name in goals), row["controllers"], row["estimated"]]
        for row in result.front
    ]

    def write(index: int, row: list[Any]) -> str:
        text = level_of(network, asked, goals[index], row[index])
        return f"{text} (estimate)" if goals[index] in row[-1] else text

    figures = [Column(name, write=partial(write, index)) for index, name in enumerate(goals)]
    further = Column("at"), Column("estimated", for_people=False)
    return Table("Front", (*figures, *further), rows, situations=shown)


def describe_plan(view: View, result: Any) -> None:
    asked = result.parameters
    _sentence(view, result)
    nodes = view.tables[0]
    view.tables = [_metric_table(result), _worst_cases(view, result), nodes]
    if asked["front"]:
        view.tables.insert(0, _front(view, result))
    if "leader" in result.solution and asked.get("quorum", 1) != 1:
        view.facts.append(("leader", wording.show(result.leader)))
    if "attack_size" in asked:
        attack = wording.an_attack(result.network, asked)
        view.facts.append(("failures", f"up to an {attack}{wording.a_quorum(asked)}"))
    if asked.radius is not None:
        view.facts.append(("radius", wording.length(result.network, asked.radius)))
    if attacks := asked.get("attacks"):
        view.facts.append(
            ("failures", f"{counted(len(attacks), 'listed attack')}{wording.a_quorum(asked)}")
        )
    view.roles["today"] = list(asked.get("today", ()))
    closed, opened = _changes(view.roles["today"], result.controllers)
    for label, sites in (("closed", closed), ("opened", opened)):
        if sites and asked.today:
            view.facts.append((label, wording.show(sites)))
    if not asked["front"]:
        moves = _pairs(view, closed, opened)
        view.strokes.append(Stroke("move", moves, BLUE, 1.6, dashed=True, routed=False))


def _pairs(view: View, closed: list[Any], opened: list[Any]) -> list[tuple[Any, Any]]:
    """Match each site that closes with a near one that opens."""
    network, left = view.network, list(opened)

    def apart(first: Any, second: Any) -> float:
        if network.positions is None:
            return 0.0
        return math.dist(*network.positions[[network.index(first), network.index(second)]])

    pairs = []
    for site in closed[: len(opened)]:
        pairs.append((site, min(left, key=partial(apart, site))))
        left.remove(pairs[-1][1])
    return pairs


def describe_conflict(view: View, result: Any) -> None:
    asked, network = result.parameters, result.network
    names = joined([each["metric"] for each in result.conflict])
    view.headline = f"no plan meets what is required of {names}"
    view.roles["controller"] = list(asked.get("today", ()))
    view.remark = "Today's controllers are shown." if asked.get("today") else ""
    rows = []
    for each in result.conflict:
        name, best = each["metric"], each["best"]
        nearest = "not known" if best is None else level_of(network, asked, name, best)
        rows.append([name, required(network, asked, name), nearest])
    header = columns.plain("metric", "requirement", "best with the rest of these met")
    view.tables = [Table("The conflict", header, rows)]
    if remedy := result.solution.get("remedy"):
        levels = [
            f"{name} to {_figure(result, name, remedy['levels'])}" for name in remedy["levels"]
        ]
        sites = _names(remedy["controllers"])
        advice = f"loosen {joined(levels)}; a plan with {sites} then meets every requirement"
        view.facts.append(("remedy", advice))
