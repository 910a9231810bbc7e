"""A plan for people: its metrics beside today's, the moves, the worst cases and the other plans."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from fastplace import catalogue
from fastplace.catalogue import Shown
from fastplace.errors import counted
from fastplace.problems.plan.sentences import changes, one_of_several
from fastplace.report import columns, phrases, wording
from fastplace.report.columns import Column
from fastplace.report.common import failure_in_words
from fastplace.report.requirements import judged, one_way_facts
from fastplace.report.view import (
    BLUE,
    MOST_SITUATIONS,
    Chart,
    Series,
    Situation,
    Stroke,
    Table,
    View,
)


def _role(result: Any, row: list[Any]) -> str:
    """Whether a row's metric is a goal, and what is required of it."""
    goals, name = result.parameters.optimize, row[0]
    roles = []
    if name in goals:
        roles.append(f"goal {goals.index(name) + 1}" if goals[1:] else "goal")
    return ", ".join(filter(None, [*roles, result._words.required(name)]))


def _says_something(result: Any, name: str) -> bool:
    """A scorecard states metrics that tell nothing without a quorum, costs or a move."""
    asked, info = result.parameters, result._words.info(name)
    if name in asked.require or name in asked.optimize:
        return True
    if info.shown is Shown.WITH_QUORUM:
        return asked.quorum != 1
    if info.shown is Shown.WITH_COSTS:
        return "cost" in result.network.node_data
    if info.shown is Shown.IF_FEW or info is catalogue.IMBALANCE:
        return len(result.controllers) > 1 or len(asked.today or ()) > 1
    return info is not catalogue.MOVES or bool(asked.optimize and asked.today)


def _metric_table(result: Any, plan: Mapping[str, Any]) -> Table:
    asked, words, today = result.parameters, result._words, result.today or {}
    saved = result.solution.get("saved", {})
    doubts = result.solution.get("estimated_today", result.estimated) if today else []
    estimates = {"today": doubts, "plan": plan["estimated"]}
    shown = [
        words.name_column(),
        judged(words, today, doubts, "today"),
        judged(words, plan["metrics"] if asked.optimize else {}, plan["estimated"], "plan"),
        Column(
            "level",
            "requirement",
            write=partial(_role, result),
            for_people=bool(asked.optimize or asked.require),
        ),
        *columns.for_files("estimated", "unit", "label"),
    ]
    rows: list[list[Any]] = []
    for name, value in plan["metrics"].items():
        marked = [column for column, names in estimates.items() if name in names]
        level, about = asked.require.get(name), [words.unit(name), words.label(name)]
        rows.append([name, today.get(name), value, level, marked, *about])
    if saved:
        shown.insert(1, Column("saved", "as saved", write=partial(_saved, result)))
        rows = [[name, saved.get(name), *rest] for name, *rest in rows]
    telling = [row for row in rows if _says_something(result, row[0])]
    return Table("Metrics", shown, rows, leading=not asked.front, is_whole=True, fewer_rows=telling)


def _saved(result: Any, row: list[Any]) -> str:
    """The total may have changed since, so a saved figure gets no share."""
    return result._words.level(row[0], result.saved[row[0]]) if row[0] in result.saved else ""


def _worst_cases(view: View, result: Any) -> Table:
    words, rows, situations = result._words, [], []
    for name, attack in result.worst_cases.items():
        failure = failure_in_words(
            result.network, result.parameters, attack, result.causes.get(name, {})
        )
        rows.append(
            [name, result.metrics[name], failure or "none makes it worse", words.unit(name)]
        )
        title = f"the worst case for the {words.label(name)}"
        situations.append(Situation.under(title, result.controllers, attack))
    header = (
        words.name_column(),
        Column("value", "worst case", write=lambda row: words.level(row[0], row[1])),
        Column("failure", "what fails"),
        *columns.for_files("unit"),
    )
    return Table("Worst cases", header, rows, situations=view.add_situations(situations))


def _placement_facts(result: Any, controllers: Sequence[Any]) -> list[tuple[str, str]]:
    today = result.parameters.today or controllers
    lists = zip(
        ("controllers", "no longer at", "newly at"),
        (controllers, *changes(today, controllers)),
        strict=True,
    )
    return [(label, wording.some(sites)) for label, sites in lists if sites]


def _setting_facts(result: Any) -> list[tuple[str, str]]:
    asked, network, facts = result.parameters, result.network, []
    if asked.attack_size:
        size = phrases.things(network, asked, asked.attack_size)
        facts.append(
            ("what can fail", f"any {size} at once" if asked.attack_size > 1 else f"any {size}")
        )
    if asked.attacks:
        facts.append(("what can fail", counted(len(asked.attacks), "listed attack")))
    if asked.quorum != 1:
        facts.append(("quorum", phrases.quorum_rule(asked)))
    if asked.radius is not None:
        facts.append(("radius", wording.length(network, asked.radius)))
    shown = [name for name in result.metrics if _says_something(result, name)]
    return facts + one_way_facts(result._words, [*shown, *asked.require])


def _situation(result: Any, plans: Sequence[Any], index: int) -> Situation:
    return Situation(
        f"plan {index + 1:,} of {len(plans):,}",
        plans[index]["controllers"],
        answer=one_of_several(result, plans, index),
        facts=_placement_facts(result, plans[index]["controllers"]) + _setting_facts(result),
        tables=[_metric_table(result, plans[index])],
    )


def _plans(view: View, result: Any, title: str, plans: Sequence[Any]) -> Table:
    """Several plans, each of which the page can show."""
    words, goals = result._words, list(result.parameters.optimize)
    count = min(len(plans), MOST_SITUATIONS)
    shown = view.add_situations(_situation(result, plans, index) for index in range(count))
    view.showing = f"The map shows plan 1 of {len(plans):,}."
    rows = [
        [*(each["metrics"][name] for name in goals), each["controllers"], each["estimated"], number]
        for number, each in enumerate(plans, 1)
    ]
    has_estimates = any(each["estimated"] for each in plans)
    further = Column("at", "controller sites"), Column("estimated", for_people=has_estimates)
    header = (*map(words.value_column, goals), *further, Column("plan"))
    return Table(title, header, rows, situations=shown, is_common=True)


def _front_charts(view: View, result: Any, shown: Sequence[int]) -> list[Chart]:
    """A chart for each two of three goals. Further goals stand against the first."""
    asked, today = result.parameters, result.today or {}
    goals, as_today = list(asked.optimize), range(0)
    if today:
        as_today = view.add_situations([_todays(result)])
    charts = []
    for across, up in itertools.combinations(goals, 2):
        if across != goals[0] and len(goals) > 3:
            break
        x, y = ([each["metrics"][name] for each in result.front] for name in (across, up))
        series = [Series(x, y, "plans", "points", situations=shown)]
        if today.get(across) is not None and today.get(up) is not None:
            series.append(
                Series([today[across]], [today[up]], "today", "points", situations=as_today)
            )
        charts.append(Chart(result._words.title(across), result._words.title(up), series))
    return charts


def _todays(result: Any) -> Situation:
    asked, words = result.parameters, result._words
    figures = [
        words.clause(name, result.today[name]) for name in asked.optimize if name in result.today
    ]
    return Situation(
        "today's placement",
        asked.today,
        answer=f"today, {phrases.with_controllers(asked.today, {})}, {wording.clauses(figures)}",
        facts=_placement_facts(result, asked.today) + _setting_facts(result),
    )


def _pairs(view: View, left: list[Any], taken: list[Any]) -> list[tuple[Any, Any]]:
    """Match each site that loses its controller with a near one that gains one."""
    network, free = view.network, list(taken)

    def apart(first: Any, second: Any) -> float:
        if network.positions is None:
            return 0.0
        return math.dist(*network.positions[[network.index(first), network.index(second)]])

    pairs = []
    for site in left[: len(taken)]:
        pairs.append((site, min(free, key=partial(apart, site))))
        free.remove(pairs[-1][1])
    return pairs


def describe_plan(view: View, result: Any) -> None:
    asked = result.parameters
    view.title = view.title if asked.optimize else "Today's scorecard"
    view.facts = _placement_facts(result, result.controllers)
    if result.solution.get("unmet"):
        view.facts.insert(0, ("missed", wording.some(result.unmet)))
    if "leader" in result.solution and asked.quorum != 1:
        view.facts.append(("leader", wording.name_of(result.leader)))
    view.facts += _setting_facts(result)
    view.tables[:0] = [_metric_table(result, result.solution), _worst_cases(view, result)]
    view.roles["today"] = list(asked.today or ()) if asked.optimize else []
    if asked.front:
        view.title = "The plans on the front"
        view.tables.insert(0, _plans(view, result, "Front", result.front))
        view.charts = _front_charts(view, result, view.tables[0].situations)
    elif asked.top:
        view.tables.insert(0, _plans(view, result, "Alternatives", result.alternatives))
    else:
        moves = _pairs(view, *changes(view.roles["today"], result.controllers))
        view.strokes.append(Stroke("move", moves, BLUE, 1.6, dashed=True, routed=False))


def describe_conflict(view: View, result: Any) -> None:
    asked, words, rows = result.parameters, result._words, []
    view.title = "The requirements conflict"
    for each in result.conflict:
        name, best = each["metric"], each["best"]
        nearest = "not known" if best is None else words.level(name, best)
        rows.append([name, words.required(name), nearest, each["level"], best, words.unit(name)])
    best_label = "best with the rest of these met" if rows[1:] else "best possible"
    header = (
        words.name_column(),
        Column("requirement"),
        Column("best with the others met", best_label),
        *columns.for_files("level", "best", "unit"),
    )
    view.tables = [Table("The conflict", header, rows, leading=True)]
    view.facts = _setting_facts(result)
    if remedy := result.solution.get("remedy"):
        levels = [f"{name} to {words.level(name, each)}" for name, each in remedy["levels"].items()]
        placed = phrases.controllers_at(remedy["controllers"])
        advice = (
            f"loosen {wording.joined(levels)}; a plan with {placed} then meets every requirement"
        )
        view.facts.insert(0, ("remedy", advice))
        view.roles["controller"] = remedy["controllers"]
        reached = [words.clause(name, each) for name, each in remedy["levels"].items()]
        view.showing = f"The map shows a remedy, in which {wording.clauses(reached)}."
    elif asked.today:
        view.roles["controller"] = list(asked.today)
        view.showing = "The map shows today's controllers."
