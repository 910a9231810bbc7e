"""`plan`."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Unpack

import numpy as np

from fastplace.arguments import Start
from fastplace.arrays import NO_NODES, Nodes, number
from fastplace.errors import Infeasible, InputError, listed, named, option, warn
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.job import OUTAGES, SURVIVAL, Job
from fastplace.keywords import checking_keywords
from fastplace.metrics.criterion import Assessment, Criterion
from fastplace.metrics.delay import CommitDelay
from fastplace.metrics.own import Metric
from fastplace.metrics.setting import Goal, Requirements, Setting
from fastplace.placements import placements_of, sites
from fastplace.planning.conflict import is_feasible, least_conflict
from fastplace.planning.figures import (
    assess_all,
    further_criteria,
    metric_fields,
    stated,
    uses_attacks,
    values_of,
)
from fastplace.planning.model import Aims, Appraisal
from fastplace.planning.search import PlanSearch
from fastplace.problems.plan.result import PlanResult
from fastplace.ranges import counts
from fastplace.report.metrics import in_conflict, level_of
from fastplace.report.wording import show
from fastplace.request import Counts, Quorum, Radius, Risks, Target
from fastplace.search.budget import Options, OutOfTime, Phases
from fastplace.search.optimise import Method
from fastplace.search.space import Space

_PHASES = Phases(today=0.15)
_GRACE = 0.3  # seconds, for figures that come after the search


class Wishes(NamedTuple):
    setting: Setting
    goals: list[Criterion]
    levels: dict[Criterion, float]

    @property
    def named(self) -> list[Criterion]:
        return list(dict.fromkeys([*self.goals, *self.levels]))

    @property
    def limits(self) -> dict[Criterion, float]:
        return {each: each.limit(level) for each, level in self.levels.items()}


@checking_keywords
@inheriting
def plan(
    network: Source,
    *,
    controllers: Counts | None = None,
    optimize: Goal | Iterable[Goal] = (),
    require: Requirements | None = None,
    front: bool = False,
    today: Start = None,
    attack_size: int | None = None,
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    node_availability: float | str = 1.0,
    mttr: float | str = 24.0,
    cut_distance: float | str = 450.0,
    group_availability: Mapping[str, float | str] | None = None,
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> PlanResult:
    """Place `controllers`, a number or a range, for the goals to `optimize`, which count in order.

    `require` maps metrics to levels, such as {"survivors": "95%", "max_delay_after": "12ms"}. A
    goal or a requirement may be a `Metric` of your own. With `front`, the goals are traded against
    each other. `today` holds the controllers in place; with no goal, the result is their scorecard.
    If the requirements conflict, `conflict` names a least set that does.

    >>> best = plan("sndlib/polska", controllers="1..5", attack_size=1, optimize="controllers",
    ...             require={"cut_off": 0, "max_delay_after": "2.5ms"})
    >>> best.value, str(best.status)
    (3, 'optimal')
    """
    job = Job(PlanResult, locals(), SURVIVAL, Method)
    failures = job.failure_model()
    size = None if attack_size is None else job.attack_size(failures)
    held = NO_NODES if today is None else job.placement(today)
    setting = Setting(failures, size, job.budget, today=held, outages=job.outages)
    goals = [optimize] if isinstance(optimize, str | Metric) else list(optimize or ())
    wishes = _wishes(job, setting, goals, require)
    job.blank |= {"metrics": {}, "today": None, "worst_cases": {}, "conflict": []}
    if wishes.goals:
        spaces = _spaces(job, setting, controllers)
        return job.run(_solve, job, wishes, spaces, job.nodes(start))
    if controllers is not None:
        job.note(f"this is today's scorecard, so {named('controllers')} is not used")
    return job.run(_scorecard, job, wishes)


def _wishes(
    job: Job[PlanResult], setting: Setting, goals: list[Goal], require: Requirements | None
) -> Wishes:
    if not goals and len(setting.today) == 0:
        if not require:
            raise InputError(
                f"name a goal with {option('optimize')}, or what to score with {option('today')}"
            )
        job.note("with no goal, the fewest controllers that meet the requirements are taken")
        goals = ["controllers"]
    wishes = Wishes(setting, list(map(setting.criterion, goals)), setting.levels(require))
    if len(set(wishes.goals)) < len(goals):
        raise InputError(f"a goal is given twice to {option('optimize')}")
    if job.asked.front and len(goals) < 2:
        raise InputError(
            f"{option('front', True)} trades two or more goals; repeat {option('optimize')}"
        )
    job.settle(optimize=[each.name for each in wishes.goals], **stated(wishes.named, wishes.levels))
    if len(setting.today):
        job.settle(today=job.names(setting.today))
    if wishes.goals and wishes.goals[0].sign < 0:
        job.budget.stopping.sense = 1
    job.honours.add("cost")
    if not goals or any(each.name == "downtime" for each in wishes.named):
        job.honours.update(OUTAGES)
    else:
        job.note_unused_rates()
    for key in ("target", "disaster") if setting.attack_size is None else ():
        if job.asked.get(key, "nodes") != "nodes":
            job.note(f"{option(key)} is not used without {option('attack_size')}")
    return wishes


def _spaces(job: Job[PlanResult], setting: Setting, controllers: Counts | None) -> list[Space]:
    if controllers is None and len(setting.today) == 0:
        raise InputError(
            f"give {named('controllers')}, or today's controllers with {option('today')}"
        )
    asked = counts("controllers", len(setting.today) if controllers is None else controllers, 1)
    candidate, fixed = sites(job.network)
    possible = range(max(len(fixed), setting.failures.needed(1)), int(candidate.sum()) + 1)
    sizes = [each for each in asked if each in possible] or asked[-1:]
    spaces = [placements_of(job.network, each) for each in sizes]
    setting.failures.sized(sizes[-1])
    if sizes != asked:
        job.note(f"the sites and the quorum allow only {sizes[0]} to {sizes[-1]} controllers")
    if len(barred := setting.today[~candidate[setting.today]]):
        job.note(
            f"these are no candidates, so their controllers must move: {listed(job.names(barred))}"
        )
    job.settle(controllers=sizes if sizes[1:] else sizes[0])
    return spaces


def _fields(
    job: Job[PlanResult], wishes: Wishes, placement: Nodes, figures: Mapping[Criterion, Assessment]
) -> dict[str, Any]:
    fields = {"controllers": job.names(placement)} | metric_fields(wishes.setting, figures)
    for each in figures:
        if isinstance(each, CommitDelay):
            ordered = np.sort(placement)
            fields["leader"] = job.network.names[ordered[each.by_leader(ordered[None])[0].argmin()]]
    return fields


def _scorecard(job: Job[PlanResult], wishes: Wishes) -> PlanResult:
    setting = wishes.setting
    further = further_criteria(setting, len(setting.today), thorough=True, everything=True)
    criteria = [*wishes.named, *further]
    job.settle(**stated(criteria, wishes.levels))
    figures = assess_all(setting.today, wishes.named, {}, job.budget.share(0.6))
    figures = assess_all(setting.today, criteria, figures, job.budget.grace(_GRACE))
    if not figures.keys() >= wishes.levels.keys():
        raise OutOfTime
    fields = _fields(job, wishes, setting.today, figures)
    unmet = [each.name for each, limit in wishes.limits.items() if figures[each].low > limit]
    fields |= {"today": fields["metrics"], "unmet": unmet, "conflict": []}
    count = len(setting.today)
    return job.answer(count, count, fields, estimate=bool(fields["estimated"]))


def _explain(job: Job[PlanResult], wishes: Wishes, spaces: list[Space]) -> Infeasible:
    budget = job.budget.grace(_GRACE)
    may_be_infinite = job.network.direct or any(each.unit == "own" for each in wishes.goals)
    if may_be_infinite and is_feasible(wishes.limits, spaces, budget.share(0.3)):
        goals = " or ".join(each.name for each in wishes.goals)
        return Infeasible(f"{goals} is infinite for every placement that meets the requirements")
    best, is_proven = least_conflict(wishes.limits, spaces, budget)
    for each, key in best.items():
        level, nearest = number(wishes.levels[each]), number(key and each.sign * key)
        job.blank["conflict"].append({"metric": each.name, "level": level, "best": nearest})
    message = in_conflict(job.network, job.asked, job.blank["conflict"])
    doubt = "" if is_proven else "; time ran out, so a smaller set may conflict too"
    return Infeasible(message + doubt)


def _nearest_miss(job: Job[PlanResult], wishes: Wishes, planner: PlanSearch) -> OutOfTime:
    if planner.nearest_miss is None:
        return OutOfTime()
    figures = assess_all(planner.nearest_miss.nodes, wishes.levels, {}, job.budget.grace(_GRACE))
    missed = {each: found for each, found in figures.items() if found.high > wishes.limits[each]}
    values = values_of(missed).items()
    shown = (f"{name} {level_of(job.network, job.asked, name, value)}" for name, value in values)
    return OutOfTime(f"the nearest placement has {' and '.join(shown)}" if missed else "")


def _warn_of_ignored_failures(job: Job[PlanResult], survivors: float | None) -> None:
    outcome = ""
    if survivors is not None:
        outcome = f", and its worst failure leaves survivors {show(survivors)}"
    warn(
        f"no goal or requirement is a worst case, so the plan ignores {option('attack_size')}"
        f"{outcome}; add {option('require', 'survivors=LEVEL')} to plan for failures"
    )


def _solve(job: Job[PlanResult], wishes: Wishes, spaces: list[Space], wanted: Nodes) -> PlanResult:
    setting, budget = wishes.setting, job.budget
    further = further_criteria(setting, spaces[-1].size, thorough=False, everything=False)
    criteria = [*wishes.named, *further]
    ignores_failures = setting.attack_size and not uses_attacks(wishes.named)
    if ignores_failures:
        criteria.append(setting.criterion("survivors"))
    today, tie_break = {}, None
    if len(setting.today):
        today = assess_all(setting.today, criteria, {}, budget.during(_PHASES.today))
        job.blank["today"] = values_of(today)
        tie_break = setting.criterion("moves")
    aims = Aims(wishes.goals, wishes.limits, budget, tie_break=tie_break, front=job.asked.front)
    planner = PlanSearch(aims, spaces, wanted if len(wanted) else setting.today, budget)
    planner.run(job.method, budget)
    if not (answers := aims.answers()):
        if planner.is_finished:
            raise _explain(job, wishes, spaces)
        raise _nearest_miss(job, wishes, planner)
    first = answers[0]
    figures = assess_all(first.placement, criteria, first.figures, budget.grace(_GRACE))
    fields = _fields(job, wishes, first.placement, figures)
    if ignores_failures:
        _warn_of_ignored_failures(job, fields["metrics"].get("survivors"))
    fields.update(today=job.blank["today"], conflict=[])
    fields["estimated_today"] = [each.name for each, found in today.items() if not found.is_proven]
    if job.asked.front:
        fields["front"] = [_row(job, wishes, each) for each in answers]
    goal = wishes.goals[0]
    value = goal.sign * first.figures[goal].key
    whole = aims.is_proven and planner.proven >= len(wishes.goals)
    bound = value if whole else number(goal.sign * min(aims.bound, first.figures[goal].key))
    message = ""
    if not whole and (bound == value or (planner.proven and aims.is_proven)):
        bound = None  # optimal would claim too much
        if aims.is_proven:
            later = "but one may be better in a later goal"
            message = f"no placement has a better {goal.name}, {later}"
    estimate = not all(each.is_proven for each in answers)
    return job.answer(value, bound, fields, estimate=estimate, message=message)


def _row(job: Job[PlanResult], wishes: Wishes, answer: Appraisal) -> dict[str, Any]:
    figures = {each: answer.figures[each] for each in [*wishes.named, *answer.figures]}
    fields = _fields(job, wishes, answer.placement, figures)
    return {key: fields[key] for key in ("controllers", "metrics", "estimated")}
