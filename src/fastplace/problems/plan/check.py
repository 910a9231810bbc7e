"""The checker for `plan`."""

import itertools
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from fastplace import catalogue
from fastplace.checking.audit import Audit
from fastplace.checking.claims import Claim, attacker, differs, exceeds
from fastplace.checking.metrics import (
    MetricCheck,
    check_requirements,
    key_of,
    requirement_met,
    worst_cases_among,
)
from fastplace.checking.recounts import Situation
from fastplace.problems.plan.sentences import SMALLER_CONFLICT
from fastplace.report.metrics import meets

_RECOUNTED_ROWS = 200


def _worst_found(name: str, default: Any, answer: Any) -> Any:
    return answer.value if answer.problem == "attack" else answer.metrics.get(name, default)


def _other_value(name: str, stated: Any, answer: Any) -> str:
    found = _worst_found(name, stated, answer)
    proven = answer.status == "optimal" or name not in answer.solution.get("estimated", [name])
    ours, theirs = (key_of({}, name, each) for each in (stated, found))
    if exceeds(theirs, ours) or (proven and exceeds(ours, theirs)):
        return f"it is {found}, not {stated}"
    return ""


def _broken(asked: Any, name: str, answer: Any) -> str:
    found = _worst_found(name, None, answer)
    return "" if found is None or meets(asked, name, found) else f"a failure gives {found}"


def _recount(audit: Audit, entry: Any, repeats: int = 1, *, is_required: bool = False) -> None:
    """Check an entry's metrics, and that they meet the requirements if that `is_required`."""
    asked, controllers, metrics = audit.parameters, entry["controllers"], entry["metrics"]

    def defer(text: str, name: str, fault: Callable[[Any], str]) -> None:
        question = attacker(asked)
        named = {name: 0}  # a scorecard states some metrics only if they are named
        further = {"radius": asked.radius, "require": named, "today": controllers}
        if name == catalogue.SURVIVORS.name and audit.quorum(len(controllers)) <= len(controllers):
            audit.defer(Claim(text, "attack", question | {"at": controllers}, fault))
        else:
            audit.defer(Claim(text, "plan", question | further, fault, ilp=False))

    recount = MetricCheck(audit, controllers, repeats)
    for name in recount.check(metrics, entry["estimated"], entry):
        fault = partial(_other_value, name, metrics[name])
        defer(f"that the metric {name} has its worst case", name, fault)
    if is_required:
        check_requirements(audit, metrics, recount.doubtful)
        for name in sorted(worst_cases_among(asked, recount.doubtful & asked.require.keys())):
            defer(requirement_met(name), name, partial(_broken, asked, name))


def _keys(asked: Any, entry: Any) -> list[float]:
    return [key_of(asked, name, entry["metrics"][name]) for name in asked["optimize"]]


def _beaten(result: Any, answer: Any) -> str:
    asked = result.parameters
    if answer.status not in ("optimal", "feasible"):
        return ""
    if asked["front"]:
        for rival in answer.front:
            theirs = _keys(asked, rival)
            if all(any(map(exceeds, _keys(asked, row), theirs)) for row in result.front):
                return f"{rival['controllers']} do better"
        return ""
    own, rivals = (each.solution.get("alternatives", [each.solution]) for each in (result, answer))
    for row, rival in itertools.zip_longest(own, rivals):
        if rival and (row is None or _is_better(_keys(asked, rival), _keys(asked, row))):
            return f"{rival['controllers']} do better"
    return ""


def _check_front(audit: Audit, sizes: list[int]) -> None:
    result, asked = audit.result, audit.parameters
    rows = result.front
    audit.same("the first row", rows[0]["controllers"], result.controllers)
    keys = [_keys(asked, row) for row in rows]
    rising = not any(exceeds(a[0], b[0]) for a, b in itertools.pairwise(keys))
    audit.require("the rows are in order", rising)
    beaten = any(all(map(operator.le, a, b)) for a, b in itertools.permutations(keys[:1000], 2))
    audit.require("no row of the front beats another", not beaten)
    for row in rows[:_RECOUNTED_ROWS]:
        _check_plan(audit, row, sizes, len(rows))
    if rows[_RECOUNTED_ROWS:]:
        audit.leave(f"the front's rows after the first {_RECOUNTED_ROWS}")


def _is_better(keys: list[float], others: list[float]) -> bool:
    pairs = zip(keys, others, strict=True)
    return next((exceeds(other, own) for own, other in pairs if differs(own, other)), False)


def _check_ranking(audit: Audit, sizes: list[int]) -> None:
    result, asked = audit.result, audit.parameters
    rows = result.alternatives
    audit.same("the first row", rows[0]["controllers"], result.controllers)
    distinct = {frozenset(row["controllers"]) for row in rows}
    audit.require("the plans are distinct", len(distinct) == len(rows) <= asked.top)
    keys = [_keys(asked, row) for row in rows if not row["estimated"]]
    in_order = not any(_is_better(later, row) for row, later in itertools.pairwise(keys))
    audit.require("the rows are in order", in_order)
    for row in rows[:_RECOUNTED_ROWS]:
        _check_plan(audit, row, sizes, len(rows))
    if rows[_RECOUNTED_ROWS:]:
        audit.leave(f"the `alternatives` after the first {_RECOUNTED_ROWS}")


def _sizes(audit: Audit) -> list[int]:
    asked = audit.parameters.controllers
    if asked is None:
        return list(range(1, len(audit.graph) + 1))
    return asked if isinstance(asked, list) else [asked]


def _check_sites(audit: Audit, controllers: list[Any], sizes: list[int]) -> None:
    asked = audit.parameters
    audit.placement(controllers)
    audit.require("the number of controllers is allowed", len(controllers) in sizes)
    if asked.fix:
        audit.require("each node to fix has a controller", set(asked.fix) <= set(controllers))
    if asked.forbid:
        audit.require("no forbidden node has one", set(asked.forbid).isdisjoint(controllers))


def _check_remedy(audit: Audit, remedy: Any) -> None:
    asked, metrics = audit.parameters, remedy["metrics"]
    _check_sites(audit, remedy["controllers"], _sizes(audit))
    _recount(audit, {"controllers": remedy["controllers"], "metrics": metrics, "estimated": []})
    missed = {
        name: metrics[name] for name in asked.require if not meets(asked, name, metrics[name])
    }
    audit.require("the remedy loosens just what its plan misses", remedy["levels"] == missed)


def _check_plan(audit: Audit, entry: Any, sizes: list[int], repeats: int = 1) -> None:
    _check_sites(audit, entry["controllers"], sizes)
    _recount(audit, entry, repeats, is_required=True)
    doubtful = set(entry["estimated"]) & set(audit.parameters["optimize"])
    doubtful -= set(audit.parameters.get("require", ()))
    audit.require("the status fits", audit.result.status == "estimate" or not doubtful)


def _check_today(audit: Audit) -> None:
    result, today = audit.result, audit.parameters.get("today")
    is_there = result.today is not None
    audit.require("today's figures are there if today is", is_there == (today is not None))
    if today and audit.parameters["optimize"]:
        estimated = result.solution.get(
            "estimated_today", worst_cases_among(audit.parameters, result.today)
        )
        _recount(audit, {"controllers": today, "metrics": result.today, "estimated": estimated})


def _check_scorecard(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    audit.same("the list of controllers", result.controllers, asked["today"])
    audit.same("today's figures", result.today, result.metrics)
    audit.same("the value", [result.value, result.bound], [len(result.controllers)] * 2)
    missed = {name for name in asked.require if not meets(asked, name, result.metrics[name])}
    doubtful = set(result.estimated)
    audit.same("the list of unmet requirements", set(result.unmet) - doubtful, missed - doubtful)
    audit.require("the status fits", result.status == "estimate" or not result.estimated)
    _recount(audit, result.solution)


def check_no_answer(audit: Audit) -> None:
    """Each part of a conflict is a question of its own."""
    result, asked = audit.result, audit.parameters
    levels = {each["metric"]: each["level"] for each in result.conflict}
    is_asked = levels.items() <= asked.require.items()
    audit.require("the conflict is among the requirements", is_asked)
    if result.today:
        _check_today(audit)
    if remedy := result.solution.get("remedy"):
        _check_remedy(audit, remedy)
    if asked.get("own") or not levels:
        return
    again = {"front": False, "top": None, "optimize": [catalogue.CONTROLLERS.name]}
    audit.bound("that the conflict cannot be met", None, require=levels, **again)
    for each in result.conflict:
        rest = {name: level for name, level in levels.items() if name != each["metric"]}
        again["optimize"] = [each["metric"]]
        text = "that the conflict is least, with its best values"
        audit.ask_again(text, partial(_other_best, result, each), require=rest, **again)


def _other_best(result: Any, row: Any, answer: Any) -> str:
    is_unfinished = "time ran out" in result.message or SMALLER_CONFLICT in result.message
    if is_unfinished or answer.status not in ("optimal", "infeasible"):
        return ""
    if answer.value is None or row["best"] is None:
        is_other = answer.value != row["best"]
    else:
        is_other = differs(answer.value, row["best"])
    return f"the best {row['metric']} is {answer.value}" if is_other else ""


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    audit.require("a plan has no conflict", result.conflict == [])
    worst_cases = worst_cases_among(asked, result.metrics)
    audit.same("the list of worst cases", set(result.worst_cases), worst_cases)
    if catalogue.COMMIT_DELAY.name in result.metrics:
        commit = Situation(audit, result.controllers).commit(result.leader)
        audit.require("the leader is a controller", result.leader in result.controllers)
        stated = key_of({}, "", result.metrics[catalogue.COMMIT_DELAY.name])
        audit.same("the leader's commit delay", stated, commit)
    if "components" in result.solution:
        audit.same("the number of components", result.components, len(audit.components(())))
    _check_today(audit)
    if "saved" in result.solution:
        audit.leave("the `saved` figures, which are copied from an earlier result")
    audit.covers_bound = not asked["optimize"] or result.status == "optimal"
    if not asked["optimize"]:
        return _check_scorecard(audit)
    sizes = _sizes(audit)
    _check_plan(audit, result.solution, sizes)
    audit.same("the value", result.value, result.metrics[asked["optimize"][0]])
    if asked["front"]:
        _check_front(audit, sizes)
    if asked.top:
        _check_ranking(audit, sizes)
    if result.status == "optimal":
        audit.ask_again("that no plan is better", partial(_beaten, result))
