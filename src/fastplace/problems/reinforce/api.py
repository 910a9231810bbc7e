"""`reinforce`."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arguments import Start
from fastplace.arrays import Mask, Reals, number
from fastplace.errors import InputError, exactly_one, option
from fastplace.failures.model import FailureModel
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.job import OUTAGES, SURVIVAL, Job
from fastplace.keywords import checking_keywords
from fastplace.metrics.setting import Requirements, Setting
from fastplace.placements import sites
from fastplace.planning.figures import stated
from fastplace.problems.reinforce import offers
from fastplace.problems.reinforce.answer import solve
from fastplace.problems.reinforce.catalogue import Catalogue
from fastplace.problems.reinforce.offers import NewLinks
from fastplace.problems.reinforce.requirements import Demands
from fastplace.problems.reinforce.result import ReinforceResult
from fastplace.ranges import amounts, counts
from fastplace.request import Counts, Measure, Quorum, Radius, Risks, Target
from fastplace.search.budget import Options
from fastplace.search.space import Space

Method = Literal["auto", "local", "genetic", "ilp"]


@checking_keywords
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
    job = Job(ReinforceResult, locals(), SURVIVAL, Method)
    _check_kinds(harden, add_controllers, new_links, budget, survive)
    if controllers is None:
        placement = job.placement(at)
        space = Space.of(len(placement), np.zeros(job.network.node_count, np.bool_), placement)
        job.settle(at=job.names(placement))
    else:
        space = job.placements()
    failures = job.failure_model()
    job.attack_size(failures)
    failures.sized(space.size)
    if harden is not None:
        job.settle(harden=True if harden is True else counts("harden", harden or 0, 0))
    if add_controllers:
        job.settle(add_controllers=True)
    prices = {"hardening_cost": hardening_cost, "controller_cost": controller_cost}
    job.settle(**{key: price for key, price in prices.items() if price is not None})
    catalogue = Catalogue(_offers(job, space, new_links), space)
    if budget is not None:
        job.settle(budget=list(map(number, amounts("budget", budget))))
    if survive is not None:
        job.settle(survive=list(map(number, amounts("survive", survive, failures.intact))))
    demands = _demands(job, failures, catalogue, require)
    job.blank |= {"hardened": [], "new_controllers": [], "new_links": [], "attack": [], "lost": []}
    return job.run(solve, job, failures, catalogue, demands, job.nodes(start))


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


def _offers(job: Job[ReinforceResult], space: Space, new_links: NewLinks | None) -> offers.Offers:
    network, asked = job.network, job.asked
    alone = sum([asked.harden is not None, asked.add_controllers, new_links is not None]) == 1

    def prices(offered: Mask, column: str, keyword: str) -> Reals:
        job.honours.add(column)
        return offers.node_prices(network, offered, column, keyword, asked.get(keyword), alone)

    hardening, controller = np.full((2, network.node_count), np.nan)
    unhardened = ~network.column("hardened")
    if asked.harden is True:
        hardening = prices(unhardened, "hardening_cost", "hardening_cost")
        if "hardening_cost" in network.node_data:
            job.settle(priced=True)
    elif asked.harden is not None:
        hardening[unhardened] = 1
    if asked.add_controllers:
        vacant = sites(network)[0]
        vacant[space.fixed] = False
        controller = prices(vacant, "cost", "controller_cost")
    for key, kind in {"hardening_cost": "harden", "controller_cost": "add_controllers"}.items():
        if key in asked and asked.get(kind) is not True:
            unasked = option(kind, True)
            raise InputError(f"{option(key)} is a price for {unasked}, which is not given")
    links = offers.LinkOffers()
    if new_links is not None:
        links, listed = offers.links_to_build(network, new_links)
        job.settle(new_links=listed)
    return offers.Offers(hardening, controller, links)


def _demands(
    job: Job[ReinforceResult], model: FailureModel, catalogue: Catalogue, require: Any
) -> Demands | None:
    network, asked = job.network, job.asked
    today = catalogue.space.fixed if asked.at else catalogue.space.fixed[:0]
    setting = Setting(model.by_weight(), asked.attack_size, job.budget, today, job.outages)
    levels = setting.levels(require)
    names = {each.name for each in levels}
    if "downtime" in names:
        job.honours.update(OUTAGES)
    else:
        job.note_unused_rates()
    if not levels:
        return None
    job.honours.update(names & {"cost"})
    job.settle(**stated(levels, levels))
    needs_lengths = any(each.unit in ("delay", "minutes") or "load" in each.name for each in levels)
    if needs_lengths and asked.new_links and network.positions is None and network.unit != "hops":
        job.note("the nodes have no coordinates, so a new link counts as being as long as its cost")
    by_goal = {setting.goal_of(each): level for each, level in levels.items()}
    return Demands(by_goal, catalogue, setting, job.outages)
