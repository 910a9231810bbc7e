"""`plan`."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np

from fastplace.arrays import NO_NODES
from fastplace.catalogue import CONTROLLERS, DOWNTIME, UTILIZATION, Unit
from fastplace.criteria.context import MetricContext
from fastplace.criteria.own import Metric
from fastplace.criteria.registry import Criteria, Goal, Requirements, length_in
from fastplace.defence.placements import placements_of
from fastplace.errors import InputError, exactly_one, listed, named, option, read_option
from fastplace.failures.given import given_attacks, limited_to
from fastplace.io import Source
from fastplace.jobs.arguments import Start, controllers_of
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import OUTAGES, SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.network.placements import sites, with_sites
from fastplace.options.groups import (
    Counts,
    Down,
    FailureOptions,
    Measure,
    OutageRates,
    Quorum,
    Radius,
    Risks,
    SearchOptions,
    Sets,
    Target,
)
from fastplace.options.methods import Custom
from fastplace.options.ranges import counts
from fastplace.planning.figures import named_metrics
from fastplace.planning.goals import Goals, required_levels
from fastplace.planning.parameters import PlanParameters
from fastplace.problems.plan.answer import find_plan, score_today
from fastplace.problems.plan.command import COMMAND
from fastplace.problems.plan.result import PlanQuestion, PlanResult
from fastplace.search.budget import Options
from fastplace.search.optimise import MethodOrGreedy
from fastplace.search.set_cover import Rows
from fastplace.search.space import Space


@searching(COMMAND.options)
@inheriting
def plan(
    network: Source,
    *,
    controllers: Counts | None = None,
    optimize: Goal | Iterable[Goal] = (),
    require: Requirements | None = None,
    front: bool = False,
    top: int | None = None,
    radius: float | str | None = None,
    today: Start = None,
    fix: Start = None,
    forbid: Start = None,
    attack_size: int | None = None,
    attacks: Sets | None = None,
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    down: Down = None,
    node_availability: float | str = 1.0,
    mttr: float | str = 24.0,
    cut_distance: float | str = 450.0,
    group_availability: Mapping[str, float | str] | None = None,
    method: MethodOrGreedy | Custom = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> PlanResult:
    """Place `controllers`, a number or a range, for the goals to `optimize`, which count in order.

    `require` maps metrics to levels, such as {"survivors": "95%", "max_delay_after": "12ms"}. A
    goal or a requirement may be a `Metric` of your own. With `front`, the goals are traded against
    each other, and `top` lists the runners-up too.
    `today` holds the controllers in place; with no goal, the result is their scorecard.
    Worst cases are over the attacks on up to `attack_size` targets, or over a list of `attacks` and
    the intact network. If the requirements conflict, `conflict` names a least set that does, and
    `remedy` has a plan that meets them all once some are loosened.

    >>> best = plan("sndlib/polska", controllers="1..5", attack_size=1, optimize="controllers",
    ...             require={"cut_off": 0, "max_delay_after": "2.5ms"})
    >>> best.value, str(best.status)
    (3, 'optimal')
    """
    search = SearchOptions(
        method=method, methods=MethodOrGreedy, takes_custom=True, solver=solver, budget=options
    )
    sources = {"today": today, "start": start, "attacks": attacks, "risks": risks}
    job = Job(PlanResult, network, search, honours=(*SURVIVAL, "cost"), sources=sources, down=down)
    job.may_move = bool(optimize)
    in_place = NO_NODES if today is None else job.placement(today)
    fixed = np.unique(job.network.indices(controllers_of(fix)))
    forbidden = np.unique(job.network.indices(controllers_of(forbid)))
    if len(fixed) or len(forbidden):
        job.network = with_sites(job.network, fixed, forbidden)
    model = FailureOptions(
        measure=None if measure == "nodes" else measure,
        target=target,
        quorum=quorum,
        risks=risks,
        disaster=disaster,
    )
    failures = job.failure_model(model, is_searched=attack_size is not None)
    size = None if attack_size is None else failures.attack_size(attack_size)
    listed_attacks = None
    if attacks is not None:
        if attack_size is not None:
            exactly_one(attack_size=attack_size, attacks=attacks)
        failures = limited_to(failures, given_attacks(failures, attacks))
        listed_attacks = list(map(failures.describe, failures.listed))
    rates = OutageRates(
        node_availability=node_availability,
        mttr=mttr,
        cut_distance=cut_distance,
        group_availability=group_availability,
    )
    reach = None if radius is None else length_in(job.network, "radius", radius, job.budget)
    context = MetricContext(
        radius=reach,
        failures=failures.by_weight(),
        by_pairs=failures if failures.pairs else None,
        attack_size=1 if listed_attacks else size,
        budget=job.budget,
        today=in_place,
        outages=partial(job.outages, rates, quorum, risks),
        matrix_nodes=PlanParameters.current().matrix_nodes,
    )
    goals = _goals(job, Criteria(context), optimize, require)
    if front and len(goals.optimized) < 2:
        raise InputError(
            f"{option('front', True)} trades two or more goals; repeat {option('optimize')}"
        )
    if front and top is not None:
        raise InputError(f"a front has no one order; leave out {option('top')}")
    _note_what_is_unused(job, goals, model, rates)
    sizes = _sizes(job, goals, controllers)
    question = PlanQuestion(
        controllers=_stated(sizes),
        attack_size=size,
        attacks=listed_attacks,
        optimize=[each.name for each in goals.optimized],
        front=front,
        top=top if goals.optimized else None,
        radius=reach,
        fix=job.names(fixed) or None,
        forbid=job.names(forbidden) or None,
        today=job.names(context.today) or None,
        **named_metrics(goals.named, goals.levels),
    )
    if not goals.optimized:
        unused = {"fix": question.fix, "forbid": question.forbid, "top": top}
        for key in filter(unused.get, unused):
            job.note(f"this is today's scorecard, so {option(key)} is not used")
        return job.run(score_today, question, goals)
    job.budget.stopping.sense = -goals.optimized[0].sign
    return job.run(find_plan, question, goals, _space(job, goals, sizes), job.nodes(start))


def _stated(sizes: Sequence[int]) -> int | list[int] | None:
    """A question that takes any number of controllers has a range, and names none."""
    if isinstance(sizes, range):
        return None
    return list(sizes) if sizes[1:] else next(iter(sizes), None)


def _space(job: Job[PlanResult], goals: Goals, sizes: Sequence[int]) -> Space:
    """Where delays or loads count, each component of some weight needs a controller."""
    network, failures = job.network, goals.context.failures
    space = placements_of(network, sizes[-1]).with_sizes(sizes)
    if failures.component_count == 1 or not any(each.info.needs_lengths for each in goals.named):
        return space
    parts = [each for each in failures.components() if network.column("weight")[each].any()]
    least = len(space.fixed) + sum(not np.isin(space.fixed, each).any() for each in parts)
    fault = f"it takes {least:,} controllers to reach them all" if least > sizes[-1] else ""
    if bare := [each for each in parts if not space.candidate[each].any()]:
        fault = f"the one of {job.names(bare[0][:1])[0]} has no candidate"
    if fault:
        raise InputError(
            f"{network.name} is disconnected ({failures.component_count:,} components), and "
            f"{fault}; {read_option('largest_component', True)} keeps only the largest"
        )
    return space.covering(Rows.of(parts).bits(network.node_count))


def _goals(
    job: Job[PlanResult],
    criteria: Criteria,
    optimize: Goal | Iterable[Goal],
    require: Requirements | None,
) -> Goals:
    names = [optimize] if isinstance(optimize, str | Metric) else list(optimize or ())
    if not names and len(criteria.context.today) == 0:
        if not require:
            raise InputError(
                f"name a goal with {option('optimize')}, or what to score with {option('today')}"
            )
        job.note("with no goal, the fewest controllers that meet the requirements are taken")
        names = [CONTROLLERS.name]
    optimized = [criteria[each] for each in names]
    goals = Goals(criteria, optimized, required_levels(job, criteria, require))
    if len(set(goals.optimized)) < len(names):
        raise InputError(f"a goal is given twice to {option('optimize')}")
    return goals


def _note_what_is_unused(
    job: Job[PlanResult], goals: Goals, model: FailureOptions, rates: OutageRates
) -> None:
    if not goals.optimized or any(each.info is DOWNTIME for each in goals.named):
        job.honours.update(OUTAGES)
    else:
        job.note_unused_rates(rates)
    if not goals.optimized or any(each.info.unit is Unit.RATIO for each in goals.named):
        with contextlib.suppress(InputError):  # a scorecard leaves it out if capacities are blank
            _ = goals.criteria[UTILIZATION]
            job.honours.add("capacity")
    if goals.context.attack_size is None:
        given = {
            "target": model.target != "nodes",
            "disaster": model.disaster is not None,
            "measure": bool(model.measure),
        }
        for key in filter(given.get, given):
            job.note(f"{option(key)} is not used without {option('attack_size')}")


def _sizes(job: Job[PlanResult], goals: Goals, controllers: Counts | None) -> Sequence[int]:
    """The numbers of controllers that a plan may have. A scorecard has no choice of them."""
    today, failures = goals.context.today, goals.context.failures
    if not goals.optimized:
        if controllers is not None:
            job.note(f"this is today's scorecard, so {named('controllers')} is not used")
        return []
    candidate, fixed = sites(job.network)
    possible = range(max(len(fixed), failures.needed(1)), int(candidate.sum()) + 1)
    if controllers is None and len(today) == 0:
        if goals.optimized[0].prices is None:
            raise InputError(
                f"give {named('controllers')}, or today's controllers with {option('today')}"
            )
        failures.sized(max(possible.stop - 1, 1))
        return possible or range(1, 2)
    asked = counts("controllers", len(today) if controllers is None else controllers, 1)
    sizes = [each for each in asked if each in possible] or asked[-1:]
    placements_of(job.network, sizes[-1])
    failures.sized(sizes[-1])
    if sizes != asked:
        job.note(f"the sites and the quorum allow only {sizes[0]} to {sizes[-1]} controllers")
    if len(barred := today[~candidate[today]]):
        job.note(
            f"these are no candidates, so their controllers must move: {listed(job.names(barred))}"
        )
    return sizes
