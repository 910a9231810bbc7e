"""`reinforce`."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Mask, Reals, number
from fastplace.catalogue import COST, DOWNTIME, MetricInfo, Unit
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria, Requirements
from fastplace.defence.placements import placements_of
from fastplace.errors import InputError, exactly_one, option
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import OUTAGES, SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.network.placements import sites
from fastplace.options.groups import (
    Counts,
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
from fastplace.problems.reinforce import offers
from fastplace.problems.reinforce.answer import solve
from fastplace.problems.reinforce.catalogue import Catalogue
from fastplace.problems.reinforce.command import COMMAND
from fastplace.problems.reinforce.offers import NewLinks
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
    require: Requirements | None = None,
    measure: Measure = "nodes",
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
) -> ReinforceResult:
    """Spend a `budget` so that the most survives, or find the least cost to `survive` with a value.

    On offer is any of: to `harden` nodes, at each one's `hardening_cost`; to `add_controllers`, at
    each site's `cost` or else `controller_cost`; and `new_links`, which is the longest allowed,
    like "900km", or a file or list of (source, target, cost). A number for `harden` counts nodes
    in place of a budget. The controllers are `at` some nodes, or a number of them is chosen too.
    `require` is as in `plan`. A range, like "0..5", gives the whole curve as a `front`.

    >>> reinforce("sndlib/cost266", controllers=3, attack_size=4, harden=1).value
    27
    """
    exactly_one(at=at, controllers=controllers)
    search = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    sources = {"at": at, "start": start, "risks": risks, "new_links": new_links}
    job = Job(ReinforceResult, network, search, honours=SURVIVAL, sources=sources)
    _check_kinds(harden, add_controllers, new_links, budget, survive)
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
    criteria = Criteria(MetricContext(failures.by_weight(), size, job.budget, today, outages))
    levels = criteria.levels(require)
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
        **named_metrics(levels, levels),
    )
    catalogue = Catalogue(_offers(job, question, space, links), space)
    _note_what_is_used(job, question, [each.info for each in levels], rates)
    by_goal = {criteria.goal_of(each): level for each, level in levels.items()}
    demands = Demands(by_goal, catalogue, criteria, outages) if levels else None
    return job.run(solve, question, failures, catalogue, demands, job.nodes(start))


def _range(name: str, given: float | str | None, whole: float | None = None) -> list[float] | None:
    return None if given is None else list(map(number, amounts(name, given, whole)))


def _check_kinds(harden: Any, adds: bool, new_links: Any, budget: Any, survive: Any) -> None:
    if harden is None and not adds and new_links is None:
        kinds = (option("harden"), option("add_controllers"), option("new_links"))
        raise InputError(f"say what is on offer, with any of {', '.join(kinds)}")
    if harden is None or harden is True:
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
    needs_lengths = any(each.needs_lengths for each in required)
    has_no_scale = network.positions is None and network.unit != "hops"
    if needs_lengths and question.new_links and has_no_scale:
        job.note("the nodes have no coordinates, so a new link counts as being as long as its cost")
