"""A scorecard, a plan, a front or a conflict, in one sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastplace.catalogue import CONTROLLERS, MOVES
from fastplace.errors import counted
from fastplace.report import phrases
from fastplace.report.phrases import controllers_at, named
from fastplace.report.view import Sentences
from fastplace.report.wording import clauses, joined

SMALLER_CONFLICT = "a smaller conflict was ruled out"  # how the message of an unfinished one ends
_MOST_MISSES = 3  # that a sentence spells out


def changes(today: Sequence[Any], controllers: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """The sites that lose their controller, and those that gain one."""
    before, after = set(today), set(controllers)
    return [e for e in today if e not in after], [e for e in controllers if e not in before]


def _the_controllers_at(sites: Sequence[Any]) -> str:
    if sites[phrases.MOST_NAMED :]:
        return counted(len(sites), "controller")
    return f"the {'controllers' if sites[1:] else 'controller'} at {named(sites, 'site')}"


def _action(today: Sequence[Any] | None, controllers: Sequence[Any]) -> str:
    if not today:
        return f"place {controllers_at(controllers)}"
    left, taken = changes(today, controllers)
    if len(left) == len(taken) > phrases.MOST_NAMED:
        return f"move {len(left):,} of today's controllers"
    if len(left) == len(taken) > 0:
        return f"move {_the_controllers_at(left)} to {named(taken, 'site')}"
    steps = [f"remove {_the_controllers_at(left)}"] if left else []
    steps += [f"add {controllers_at(taken)}"] if taken else []
    return clauses(steps) or f"keep {_the_controllers_at(today)}"


def _gain(result: Any, name: str, metrics: Mapping[str, Any]) -> str:
    words, value = result._words, metrics[name]
    before = (result.today or {}).get(name, value)
    if words.level(name, before) == words.level(name, value) or name == MOVES.name:
        return words.clause(name, value)
    return f"{words.clause(name, value)}, against {words.level(name, before)} today"


def _of_scorecard(result: Any) -> str:
    words, count = result._words, len(result.parameters.require)
    is_one = len(result.controllers) == 1
    subject = "today's controller" if is_one else "today's controllers"
    every = {1: "the requirement", 2: "both requirements"}.get(count, f"all {count:,} requirements")
    if missed := result.unmet:
        share = every if len(missed) == count else f"{len(missed):,} of the {count:,} requirements"
        misses = [words.clause(name, result.metrics[name]) for name in missed[:_MOST_MISSES]]
        lead = ", among them" if missed[_MOST_MISSES:] else ""
        return f"{subject} {'misses' if is_one else 'miss'} {share}{lead}: {clauses(misses)}"
    if count and result.estimated:
        return f"{subject} {'seems' if is_one else 'seem'} to meet {every}"
    if count:
        return f"{subject} {'meets' if is_one else 'meet'} {every}"
    shown = [name for name in result.metrics if words.info(name).headline][:2] or [CONTROLLERS.name]
    return f"{result._with}, {clauses([words.clause(e, result.metrics[e]) for e in shown])}"


def _of_plan(result: Any) -> str:
    asked, sites = result.parameters, result.controllers
    action, goals = _action(asked.today, sites), list(asked.optimize)
    if CONTROLLERS.name in goals and not asked.today and (asked.require or goals[1:]):
        goals.remove(CONTROLLERS.name)
        where = "" if sites[phrases.MOST_NAMED :] else f", at {named(sites, 'site')}"
        action = f"place {counted(len(sites), 'controller')}{where}"
    parts = [_gain(result, name, result.metrics) for name in goals]
    if asked.require:
        parts.append(phrases.requirements_met(asked, is_proven=result.status != "estimate"))
    is_kept = set(asked.today or ()) == set(sites)
    return f"{action}: {'' if is_kept else 'then '}{clauses(parts)}"


def one_of_several(result: Any, rows: Sequence[Any], index: int) -> str:
    """A plan of a front, or of a ranking."""
    row = rows[index]
    parts = [_gain(result, name, row["metrics"]) for name in result.parameters.optimize]
    placed = controllers_at(row["controllers"])
    return f"plan {index + 1:,} of {len(rows):,} has {placed}: {clauses(parts)}"


def _of_front(result: Any) -> str:
    first, *others = (f"the {result._words.label(name)}" for name in result.parameters.optimize)
    if len(result.front) == 1:
        action = _action(result.parameters.today, result.controllers)
        return f"one plan is best in every goal: {action}"
    return (
        f"{len(result.front):,} plans trade {first} against {joined(others)}; "
        f"the first of them has {controllers_at(result.controllers)}"
    )


def _of_conflict(result: Any) -> Sentences:
    sizes, names = result.parameters.controllers, [each["metric"] for each in result.conflict]
    plan = "no plan"
    if isinstance(sizes, list):
        plan = f"no plan with {sizes[0]:,} to {sizes[-1]:,} controllers"
    elif sizes:
        plan = f"no plan with {counted(sizes, 'controller')}"
    proof = "this is proven, and it holds whatever else is required"
    if "time ran out" in result.message or SMALLER_CONFLICT in result.message:
        proof = "this is proven, but fewer requirements may conflict too"
    elif names[1:]:
        proof = "this is proven, and without any one of them the rest of these can be met"
    return Sentences(f"{plan} keeps {result._words.kept(names)}", proof)


def sentences(result: Any) -> Sentences:
    asked, is_estimate = result.parameters, result.status == "estimate"
    if result.conflict:
        return _of_conflict(result)
    doubt = "not every worst case is proven, so a failure may do more harm"
    if not asked.optimize:
        return Sentences(_of_scorecard(result), doubt if is_estimate else "the figures are exact")
    if asked.front and result.status == "optimal":
        return Sentences(
            _of_front(result), "it is proven that no plan outside this front is better"
        )
    if asked.front:
        proof = doubt if is_estimate else "the figures are exact, but better plans may exist"
        return Sentences(_of_front(result), proof)
    return Sentences(
        _of_plan(result), result._proof(f"the {result._words.label(asked.optimize[0])}")
    )
