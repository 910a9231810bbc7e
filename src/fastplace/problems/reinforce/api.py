"""`reinforce`."""

import math
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arguments import Start
from fastplace.attacks.adversary import FullAdversary
from fastplace.defence.search import max_min_placement
from fastplace.delays.matrix import quorum_delay
from fastplace.errors import Infeasible, InputError, exactly_one, option
from fastplace.failures.model import FailureModel, Measure, Quorum, Radius, Target
from fastplace.failures.outcome import outcome_fields
from fastplace.inheriting import inheriting
from fastplace.io import Source
from fastplace.io.risks import Risks
from fastplace.job import SURVIVAL, Job
from fastplace.network import Link, number
from fastplace.problems.reinforce.cuts import Catalogue
from fastplace.problems.reinforce.offers import NewLinks, links_to_build, nodes_to_harden
from fastplace.problems.reinforce.result import ReinforceResult
from fastplace.problems.reinforce.search import Assessed, Reinforcement
from fastplace.ranges import Counts, amounts, counts
from fastplace.report.wording import show
from fastplace.result import Status
from fastplace.search.budget import Budget, Options, OutOfTime
from fastplace.search.space import Space

Method = Literal["auto", "local", "genetic", "ilp"]


@inheriting
def reinforce(
    network: Source,
    *,
    attack_size: int,
    at: Start = None,
    controllers: int | None = None,
    harden: Counts | bool | None = None,
    new_links: NewLinks | None = None,
    budget: float | str | None = None,
    survive: float | str | None = None,
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    method: Method = "auto",
    solver: Any = None,
    **options: Unpack[Options],
) -> ReinforceResult:
    """Choose nodes to `harden`, or `new_links` within a `budget`, so that the most survives.

    The controllers are `at` some nodes, or a number of them is chosen too. `new_links` is the
    longest allowed, like "900km", or a file or list of (source, target, cost). With `survive`, and
    `harden=True` or no budget, it finds the least that guarantees that value. A range, like "0..5",
    gives the whole curve as a `front`.

    >>> reinforce("sndlib/cost266", controllers=3, attack_size=4, harden=1).value
    27
    """
    exactly_one(at=at, controllers=controllers)
    exactly_one(harden=harden, new_links=new_links)
    if harden is not None and budget is not None:
        raise InputError(
            f"{option('budget')} is for new links; {option('harden')} takes a number of nodes"
        )
    if harden is None:
        exactly_one(budget=budget, survive=survive)
    elif (harden is True) != (survive is not None):
        raise InputError(
            f"give {option('harden')} a number of nodes, "
            f"or use {option('harden', True)} with {option('survive')}"
        )
    job = Job(ReinforceResult, locals(), SURVIVAL, Method)
    if controllers is None:
        placement = job.placement(at)
        space = Space.of(len(placement), np.zeros(job.network.node_count, np.bool_), placement)
    else:
        space = job.placements()
    if controllers is None:
        job.settle(at=job.names(space.fixed))
    failures = job.failure_model()
    size = job.attack_size(failures)
    failures = failures.sized(space.size)
    if new_links is None:
        offers = nodes_to_harden(job.network)
        job.settle(harden=True if harden is True else counts("harden", harden or 0, 0))
    else:
        offers, stated = links_to_build(job.network, new_links)
        job.settle(new_links=stated)
    if budget is not None:
        job.settle(budget=list(map(number, amounts("budget", budget))))
    if survive is not None:
        job.settle(survive=list(map(number, amounts("survive", survive, failures.intact))))
    job.blank |= {"hardened": [], "new_links": [], "attack": [], "lost": []}
    return job.run(_solve, job, failures, Catalogue(failures, offers, space, size), solver)


def _row(
    search: Reinforcement, found: Assessed, bound: float, budget: Budget, cheapest: bool = True
) -> dict[str, Any]:
    offers = search.catalogue.offers
    failures, network, bought = found.failures, found.failures.network, found.plan.bought
    attack = failures.padded(found.worst.attack, search.catalogue.size)
    value = failures.value(found.plan.placement, attack)
    met = bound <= value + failures.margin(value)
    links = [
        {"link": Link(*network.named(offers.ends[i])), "cost": number(offers.cost[i])}
        for i in bought
    ]
    row = outcome_fields(failures, found.plan.placement, attack)
    if "quorum" in failures.parameters:  # new links can shorten it
        row["quorum_delay"] = quorum_delay(
            network, found.plan.placement, failures.quorum, budget.grace(0.3)
        )
    return row | {
        "hardened": network.named(offers.ends[bought, 0]) * offers.hardens,
        "new_links": links * (not offers.hardens),
        "cost": number(found.cost),
        "value": number(value),
        "bound": number(value if met else bound) if cheapest or not met else None,
        "status": Status.ESTIMATE
        if not found.proven
        else Status.OPTIMAL
        if met and cheapest
        else Status.FEASIBLE,
    }


def _within(search: Reinforcement, money: float, budget: Budget) -> dict[str, Any]:
    """The best that the money buys, with no more spent than that takes if time allows."""
    bound = search.most(money, budget.share(0.9))
    above = search.failures.just_below(search.best(money).worst.value)
    search.cheapest(above, money, budget.share(0.1).aside(rounds=40))
    return _row(search, search.best(money), bound, budget)


def _steps(
    search: Reinforcement, above: float, last: float, money: float, budget: Budget
) -> tuple[list[dict[str, Any]], bool]:
    """The least cost of each value up to `last`. Also return whether the curve is proven whole."""
    rows: list[dict[str, Any]] = []
    while True:
        found, proven = search.cheapest(above, money, budget.share(0.6).aside())
        if found is None:
            return rows, proven
        bound = search.most(found.cost, budget.share(0.3).aside())
        rows.append(row := _row(search, search.best(found.cost, above), bound, budget, proven))
        above = max(row["value"], found.worst.value)
        if above > last:
            return rows, True
        above += search.failures.margin(above)


def _front(
    search: Reinforcement, asked: dict[str, Any], budget: Budget
) -> tuple[list[dict[str, Any]], bool]:
    if "survive" in asked:
        first, last = (search.failures.just_below(asked["survive"][end]) for end in (0, -1))
        rows, whole = _steps(search, first, last, math.inf, budget)
        if not rows and whole:
            bound, best = search.most(math.inf, budget.aside()), search.best(math.inf).worst.value
            most = (
                "can be guaranteed" if bound <= best + search.failures.margin(best) else "was found"
            )
            raise Infeasible(
                f"nothing on offer guarantees {show(asked['survive'][0])}; "
                f"the most that {most} is {show(number(best))}"
            )
        if not rows:
            raise OutOfTime
        return rows, whole
    if "harden" in asked:
        count = len(asked["harden"])
        return [
            _within(search, each, budget.share(1 / (count - i))) | {"limit": each}
            for i, each in enumerate(asked["harden"])
        ], True
    if len(asked["budget"]) == 1:
        return [_within(search, asked["budget"][0], budget)], True
    least = _within(search, asked["budget"][0], budget.share(0.3))
    above = least["value"] + search.failures.margin(least["value"])
    rows, whole = _steps(search, above, math.inf, asked["budget"][1], budget)
    return [least, *rows], whole


def _solve(
    job: Job[ReinforceResult], failures: FailureModel, catalogue: Catalogue, solver: Any
) -> ReinforceResult:
    failures.warn_if_disconnected()
    asked, budget = job.asked, job.budget
    search, first = Reinforcement(failures, catalogue, job.method, solver, budget), None
    if catalogue.space.free_slots:  # the best that can be done with nothing bought
        adversary = FullAdversary(failures, catalogue.size, [], budget)
        first = max_min_placement(
            catalogue.space, adversary, search.placement, budget.share(0.25).aside()
        )
    before = search.start(first, budget)
    front, whole = _front(search, asked, budget)
    solution = dict(front[-1]) | {"before": number(before.worst.value)}
    value, bound, status = map(solution.pop, ("value", "bound", "status"))
    solution.pop("limit", None)
    if any(
        isinstance(asked.get(key), list) and asked[key][1:]
        for key in ("harden", "budget", "survive")
    ):
        solution["front"] = front
    settled = whole and all(row["status"] == Status.OPTIMAL for row in front)
    message = "" if settled or bound != value else "the curve is not proven whole"
    if "survive" in asked and value <= failures.just_below(asked["survive"][-1]):
        message = (
            f"nothing on offer guarantees more than {show(value)}"
            if whole
            else "time ran out before the end of the range"
        )
    return job.answer(
        value,
        bound if settled or bound != value else None,
        solution,
        estimate=status == Status.ESTIMATE,
        message=message,
    )
