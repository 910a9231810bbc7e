"""`reinforce`."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Mask, Reals, number
from fastplace.catalogue import COST, DOWNTIME, SURVIVORS, MetricInfo, Unit
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria, Goal, Requirements, length_in
from fastplace.defence.placements import placements_of
from fastplace.errors import InputError, exactly_one, option
from fastplace.io import Source
from fastplace.jobs.arguments import Start, network_for
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import OUTAGES, SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.network.placements import sites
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
    Target,
)
from fastplace.options.ranges import amounts, counts
from fastplace.options.values import as_amount_or_none
from fastplace.planning.figures import named_metrics
from fastplace.planning.goals import required_levels
from fastplace.problems.reinforce import offers
from fastplace.problems.reinforce.answer import solve
from fastplace.problems.reinforce.catalogue import Catalogue
from fastplace.problems.reinforce.command import COMMAND
from fastplace.problems.reinforce.offers import NewLinks, counts_nodes
from fastplace.problems.reinforce.requirements import Demands
from fastplace.problems.reinforce.result import ReinforceQuestion, ReinforceResult
from fastplace.search.budget import Options
from fastplace.search.space import Space

Method = Literal["auto", "local", "genetic", "ilp"]


@searching(COMMAND.options)
@inheriting
def reinforce(
    network: Source,
    *,
    attack_size: int,
    at: Start = None,
    controllers: int | None = None,
    harden: Counts | bool | None = None,
    add_controllers: bool = False,
    new_links: NewLinks | None = None,
    hardening_cost: float | str | None = None,
    controller_cost: float | str | None = None,
    budget: float | str | None = None,
    survive: float | str | None = None,
    optimize: Goal | None = None,
    require: Requirements | None = None,
    radius: float | str | None = None,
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
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> ReinforceResult:
    """Spend a `budget` so that the most survives, or find the least cost to `survive` with a value.

    On offer is any of: to `harden` nodes, at each one's `hardening_cost`; to `add_controllers`, at
    each site's `cost` or else `controller_cost`; and `new_links`, which is the longest allowed,
    like "900km", or a file or list of (source, target, cost). A number for `harden` counts nodes
    in place of a budget. The controllers are `at` some nodes, or a number of them is chosen too.
    `require` is as in `plan`; alone, it asks for the least cost that meets it. With `optimize`, the
    budget buys the best value of that metric. A range, like "0..5", gives the whole curve as a
    `front`.

    >>> reinforce("sndlib/cost266", controllers=3, attack_size=4, harden=1).value
    27
    """
    exactly_one(at=at, controllers=controllers)
    search = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    network = network_for(network, [at, start])
    new_links = offers.given_or_own(network, new_links, harden)
    goal = _goal(optimize, measure, budget)
    if require and budget is None and survive is None and not counts_nodes(harden) and not goal:
        survive = 0
    sources = {"at": at, "start": start, "risks": risks, "new_links": new_links}
    job = Job(ReinforceResult, network, search, honours=SURVIVAL, sources=sources, down=down)
    _check_kinds(harden, add_controllers, new_links, budget, survive)
    job.may_move = add_controllers
    if controllers is None:
        placement = job.placement(at)
        space = Space.of(len(placement), np.zeros(job.network.node_count, np.bool_), placement)
    else:
        space = placements_of(job.network, controllers)
    model = FailureOptions(
        measure=measure, target=target, quorum=quorum, risks=risks, disaster=disaster
    )
    failures = job.failure_model(model, is_searched=True)
    size = failures.attack_size(attack_size)
    failures.sized(space.size)
    links, listed = offers.LinkOffers(), None
    if new_links is not None:
        links, listed = offers.links_to_build(job.network, new_links)
    rates = OutageRates(
        node_availability=node_availability,
        mttr=mttr,
        cut_distance=cut_distance,
        group_availability=group_availability,
    )
    outages = partial(job.outages, rates, quorum, risks)
    today = space.fixed if controllers is None else NO_NODES
    reach = None if radius is None else length_in(job.network, "radius", radius, job.budget)
    context = MetricContext(failures.by_weight(), size, job.budget, today, outages, radius=reach)
    criteria = Criteria(context)
    levels = required_levels(job, criteria, require)
    named = [*levels, criteria[goal]] if goal else list(levels)
    question = ReinforceQuestion(
        controllers=None if controllers is None else space.size,
        at=job.names(space.fixed) if controllers is None else None,
        attack_size=size,
        harden=harden if harden is None or harden is True else counts("harden", harden or 0, 0),
        add_controllers=bool(add_controllers),
        hardening_cost=as_amount_or_none("hardening_cost", hardening_cost),
        controller_cost=as_amount_or_none("controller_cost", controller_cost),
        priced=harden is True and "hardening_cost" in job.network.node_data,
        new_links=listed,
        budget=_range("budget", budget),
        survive=_range("survive", survive, failures.intact),
        optimize=[named[-1].name] if goal else None,
        radius=reach,
        **named_metrics(named, levels),
    )
    _check_goal(question)
    catalogue = Catalogue(_offers(job, question, space, links), space)
    _note_what_is_used(job, question, [each.info for each in named], rates)
    if goal:
        job.budget.stopping.sense = -criteria[goal].sign
    by_goal = {criteria.goal_of(each): level for each, level in levels.items()}
    demands = Demands(by_goal, catalogue, criteria, outages, goal) if named else None
    return job.run(solve, question, failures, catalogue, demands, job.nodes(start))


def _range(name: str, given: float | str | None, whole: float | None = None) -> list[float] | None:
    return None if given is None else list(map(number, amounts(name, given, whole)))


def _goal(optimize: Goal | None, measure: Measure, budget: Any) -> Goal | None:
    """The survivors are the usual goal, and the least cost is what requirements alone ask for."""
    if isinstance(optimize, list | tuple):
        if len(optimize) > 1:
            raise InputError(f"reinforce takes one goal for {option('optimize')}")
        optimize = next(iter(optimize), None)
    if optimize == COST.name and budget is not None:
        raise InputError(f"the least cost needs no {option('budget')}; give {option('require')}")
    is_usual = optimize == COST.name or (optimize == SURVIVORS.name and measure == "nodes")
    return None if is_usual else optimize


def _check_goal(question: ReinforceQuestion) -> None:
    limits = question.harden if isinstance(question.harden, list) else question.budget or ()
    if question.optimize and len(limits) != 1:
        raise InputError(f"{option('optimize')} needs one {option('budget')}, and no range")


def _check_kinds(harden: Any, adds: bool, new_links: Any, budget: Any, survive: Any) -> None:
    if harden is None and not adds and new_links is None:
        kinds = (option("harden"), option("add_controllers"), option("new_links"))
        raise InputError(f"say what is on offer, with any of {', '.join(kinds)}")
    if not counts_nodes(harden):
        if budget is None and survive is None:
            ways = ", ".join(map(option, ("budget", "survive", "require")))
            raise InputError(f"say what to spend or what to reach, with one of {ways}")
        exactly_one(budget=budget, survive=survive)
    elif adds or (new_links, budget, survive) != (None, None, None):
        raise InputError(
            f"a number for {option('harden')} counts nodes, and stands alone; beside a budget, "
            f"a target or other offers, use {option('harden', True)}"
        )


def _offers(
    job: Job[ReinforceResult], question: ReinforceQuestion, space: Space, links: offers.LinkOffers
) -> offers.Offers:
    network = job.network
    alone = len(question.keys() & {"harden", "add_controllers", "new_links"}) == 1

    def prices(offered: Mask, column: str, keyword: str) -> Reals:
        job.honours.add(column)
        return offers.node_prices(network, offered, column, keyword, question.get(keyword), alone)

    hardening, controller = np.full((2, network.node_count), np.nan)
    unhardened = ~network.column("hardened")
    if question.harden is True:
        hardening = prices(unhardened, "hardening_cost", "hardening_cost")
    elif question.harden is not None:
        hardening[unhardened] = 1
    if question.add_controllers:
        vacant = sites(network)[0]
        vacant[space.fixed] = False
        controller = prices(vacant, "cost", "controller_cost")
    for key, kind in {"hardening_cost": "harden", "controller_cost": "add_controllers"}.items():
        if key in question and question.get(kind) is not True:
            unasked = option(kind, True)
            raise InputError(f"{option(key)} is a price for {unasked}, which is not given")
    return offers.Offers(hardening, controller, links)


def _note_what_is_used(
    job: Job[ReinforceResult],
    question: ReinforceQuestion,
    required: list[MetricInfo],
    rates: OutageRates,
) -> None:
    network = job.network
    if DOWNTIME in required:
        job.honours.update(OUTAGES)
    else:
        job.note_unused_rates(rates)
    if COST in required:
        job.honours.add("cost")
    if any(each.unit is Unit.RATIO for each in required):
        job.honours.add("capacity")
    if question.radius is not None and not any(each.has_radius for each in required):
        job.note(f"{option('radius')} is not used, since nothing counts coverage here")
    needs_lengths = any(each.needs_lengths for each in required)
    has_no_scale = network.positions is None and network.unit != "hops"
    if needs_lengths and question.new_links and has_no_scale:
        job.note("the nodes have no coordinates, so a new link counts as being as long as its cost")
