"""From the search for a plan, or from today's controllers, to a result."""

import contextlib
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from fastplace.arrays import Nodes, number
from fastplace.catalogue import MOVES, SURVIVORS
from fastplace.criteria.base import Assessment, Criterion
from fastplace.criteria.delay import CommitDelay
from fastplace.errors import Infeasible, option, warn
from fastplace.jobs.ending import ending_of
from fastplace.jobs.job import Job
from fastplace.planning.conflict import is_feasible, least_conflict, least_loosening
from fastplace.planning.figures import (
    assess_all,
    further_criteria,
    metric_fields,
    named_metrics,
    uses_attacks,
    values_of,
)
from fastplace.planning.goals import Goals
from fastplace.planning.incumbents import AssessedPlacement, Incumbents
from fastplace.planning.ranking import ranked
from fastplace.planning.search import PlanSearch
from fastplace.problems.plan.result import PlanQuestion, PlanResult, Remedy
from fastplace.problems.plan.saved import figures_to_compare
from fastplace.problems.plan.sentences import SMALLER_CONFLICT
from fastplace.report.metrics import MetricWords
from fastplace.report.wording import clauses, show
from fastplace.search.budget import OutOfTime
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_PHASES = Phases(today=0.15)
_BEST_OF_RANKING = 0.6  # of the time, for the first plan of several
_GRACE = 0.3  # seconds, for figures that come after the search


def _fields(
    job: Job[PlanResult], goals: Goals, placement: Nodes, figures: Mapping[Criterion, Assessment]
) -> dict[str, Any]:
    fields = {"controllers": job.names(placement)} | metric_fields(goals.context.failures, figures)
    count = goals.context.failures.component_count
    if count > 1 and any(each.info.needs_lengths for each in figures):
        fields["components"] = count
    for each in figures:
        if isinstance(each, CommitDelay):
            ordered = np.sort(placement)
            fields["leader"] = job.network.names[ordered[each.by_leader(ordered[None])[0].argmin()]]
    return fields


def _saved_figures(job: Job[PlanResult], question: PlanQuestion) -> dict[str, Any]:
    saved = job.earlier("today")
    figures = saved and figures_to_compare(saved, job.given_network, job.stated(question))
    return {"saved": figures} if figures else {}


def score_today(job: Job[PlanResult], question: PlanQuestion, goals: Goals) -> PlanResult:
    context = goals.context
    further = further_criteria(goals.criteria, len(context.today), is_scorecard=True)
    criteria = [*goals.named, *further]
    if per := named_metrics(criteria, goals.levels)["per"]:
        question = question.changed(per=per)
    figures = assess_all(context.today, goals.named, {}, job.budget.share(0.6))
    figures = assess_all(context.today, criteria, figures, job.budget.at_least(seconds=_GRACE))
    if not figures.keys() >= goals.levels.keys():
        raise OutOfTime
    fields = _fields(job, goals, context.today, figures)
    unmet = [each.name for each, limit in goals.limits.items() if figures[each].low > limit]
    fields |= {"today": fields["metrics"], "unmet": unmet, "conflict": []}
    fields |= _saved_figures(job, question)
    count = len(context.today)
    return job.answer(question, count, count, fields, estimate=bool(fields["estimated"]))


def _explain(
    job: Job[PlanResult], question: PlanQuestion, goals: Goals, space: Space
) -> tuple[Infeasible, dict[str, Any]]:
    """Say why there is no plan, which requirements conflict, and what would mend that."""
    budget = job.budget.at_least(seconds=_GRACE)
    has_gaps = job.network.direct or goals.context.failures.component_count > 1
    may_be_infinite = has_gaps or any(each.may_be_infinite for each in goals.optimized)
    if may_be_infinite and is_feasible(goals.limits, space, budget.share(0.3)):
        names = " or ".join(each.name for each in goals.optimized)
        why = f"{names} is infinite for every placement that meets the requirements"
        return Infeasible(why), {}
    best, is_proven = least_conflict(goals.limits, space, budget.share(0.7))
    conflict = []
    for each, key in best.items():
        level, nearest = number(goals.levels[each]), number(key and each.sign * key)
        conflict.append({"metric": each.name, "level": level, "best": nearest})
    message = MetricWords(job.network, question, job.typed).in_conflict(conflict)
    doubt = "" if is_proven else f"; {ending_of(job.budget).cause} before {SMALLER_CONFLICT}"
    fields: dict[str, Any] = {"conflict": conflict}
    with contextlib.suppress(OutOfTime):
        if remedy := _remedy(job, goals, best, space):
            fields["remedy"] = remedy
    return Infeasible(message + doubt), fields


def _remedy(
    job: Job[PlanResult], goals: Goals, conflict: Collection[Criterion], space: Space
) -> Remedy | None:
    found = least_loosening(goals.limits, conflict, space, job.budget.at_least(seconds=_GRACE))
    if found is None or not all(each.is_proven for each in found.figures.values()):
        return None
    figures = {each: found.figures[each] for each in goals.limits}
    missed = {
        each: figures[each] for each, limit in goals.limits.items() if figures[each].key > limit
    }
    return Remedy(
        levels=values_of(missed), controllers=job.names(found.placement), metrics=values_of(figures)
    )


def _nearest_miss(
    job: Job[PlanResult], question: PlanQuestion, goals: Goals, planner: PlanSearch
) -> OutOfTime:
    if planner.nearest_miss is None:
        return OutOfTime()
    figures = assess_all(
        planner.nearest_miss, goals.levels, {}, job.budget.at_least(seconds=_GRACE)
    )
    missed = {each: found for each, found in figures.items() if found.high > goals.limits[each]}
    values = values_of(missed).items()
    words = MetricWords(job.network, question)
    shown = clauses([words.clause(name, value) for name, value in values])
    return OutOfTime(f"for the nearest placement, {shown}" if missed else "")


def _warn_of_ignored_failures(survivors: float | None) -> None:
    outcome = ""
    if survivors is not None:
        outcome = f", and the worst failure brings its survivors down to {show(survivors)}"
    warn(
        f"no goal or requirement is a worst case, so the plan ignores {option('attack_size')}"
        f"{outcome}; add {option('require', 'survivors=LEVEL')} to plan for failures"
    )


def find_plan(
    job: Job[PlanResult], question: PlanQuestion, goals: Goals, space: Space, wanted: Nodes
) -> PlanResult:
    context, budget = goals.context, job.budget
    ignores_failures = context.attack_size and not uses_attacks(goals.named)

    def stated(size: int) -> list[Criterion]:
        further = further_criteria(goals.criteria, size, is_scorecard=False)
        return [*goals.named, *further, *([goals.criteria[SURVIVORS]] if ignores_failures else [])]

    today, tie_break = {}, None
    if len(context.today):
        criteria = stated(len(context.today))
        today = assess_all(context.today, criteria, {}, budget.during(_PHASES.today))
        tie_break = goals.criteria[MOVES]
    incumbents = Incumbents(
        goals.optimized, goals.limits, budget, tie_break=tie_break, front=question.front
    )
    planner = PlanSearch(incumbents, space, wanted if len(wanted) else context.today, budget)
    stated_today = values_of(today) if len(context.today) else None
    try:
        planner.run(
            job.method, budget.share(_BEST_OF_RANKING) if (question.top or 1) > 1 else budget
        )
        if not (answers := incumbents.answers()):
            if not planner.is_finished:
                raise _nearest_miss(job, question, goals, planner)
            if budget.has_side_constraints:
                return job.no_answer(question, Infeasible(), today=stated_today)
            proof, advice = _explain(job, question, goals, space)
            return job.no_answer(question, proof, today=stated_today, **advice)
    except OutOfTime as reason:
        return job.no_answer(question, reason, today=stated_today)
    is_ranked = True
    if question.top:
        answers, is_ranked = ranked(incumbents, space, question.top, job.method, budget)
    first = answers[0]
    criteria = stated(len(first.placement))
    figures = assess_all(first.placement, criteria, first.figures, budget.at_least(seconds=_GRACE))
    fields = _fields(job, goals, first.placement, figures)
    if ignores_failures:
        _warn_of_ignored_failures(fields["metrics"].get(SURVIVORS.name))
    fields.update(today=stated_today, conflict=[])
    fields["estimated_today"] = [each.name for each, found in today.items() if not found.is_proven]
    if question.front:
        fields["front"] = [_row(job, goals, each) for each in answers]
    if question.top:
        fields["alternatives"] = [_row(job, goals, each) for each in answers]
    fields |= _saved_figures(job, question)
    goal = goals.optimized[0]
    value = goal.sign * first.figures[goal].key
    whole = incumbents.is_proven and planner.proven >= len(goals.optimized)
    bound = value if whole else number(goal.sign * min(incumbents.bound, first.figures[goal].key))
    message = ""
    if not whole and (bound == value or (planner.proven and incumbents.is_proven)):
        bound = None  # optimal would claim too much
        if incumbents.is_proven:
            message = "no plan is better in the first goal, but one may be in a later goal"
    elif whole and not is_ranked:
        bound = None
        message = "the first plan is proven best, but better runners-up may exist"
    estimate = not all(each.is_proven for each in answers)
    return job.answer(question, value, bound, fields, estimate=estimate, message=message)


def _row(job: Job[PlanResult], goals: Goals, answer: AssessedPlacement) -> dict[str, Any]:
    figures = {each: answer.figures[each] for each in [*goals.named, *answer.figures]}
    fields = _fields(job, goals, answer.placement, figures)
    return {key: fields[key] for key in ("controllers", "metrics", "estimated")}
