"""From the search for purchases to a result."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fastplace.arrays import Nodes, number
from fastplace.attacks.adversary import FullAdversary
from fastplace.defence.search import max_min_placement, opening
from fastplace.delays.matrix import quorum_delay
from fastplace.errors import Infeasible
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import outcome_fields
from fastplace.job import Job
from fastplace.network import Link
from fastplace.planning.figures import values_of, worst_case_fields
from fastplace.problems.reinforce import curve
from fastplace.problems.reinforce.catalogue import Catalogue
from fastplace.problems.reinforce.curve import Step
from fastplace.problems.reinforce.offers import Purchase
from fastplace.problems.reinforce.requirements import Demands
from fastplace.problems.reinforce.result import ReinforceResult
from fastplace.problems.reinforce.search import Reinforcement
from fastplace.report.metrics import required
from fastplace.report.wording import floor, show
from fastplace.result import Status
from fastplace.search.budget import Budget, OutOfTime, Phases

_PHASES = Phases(placement=0.25, search=0.96, least_budget=0.3)
ReinforceJob = Job[ReinforceResult]


def _row(search: Reinforcement, step: Step, budget: Budget) -> dict[str, Any]:
    plan, failures, worst, cost, inspection = step.found
    links, network = search.catalogue.offers.links, failures.network
    attack = failures.padded(worst.attack, search.attack_size)
    value = failures.value(plan.controllers, attack)
    row = outcome_fields(failures, plan.controllers, attack)
    if "quorum" in failures.parameters:  # new links can shorten it
        row["quorum_delay"] = quorum_delay(
            network, plan.controllers, failures.quorum, budget.grace(0.3)
        )
    row["hardened"] = network.named(np.sort(plan.hardened))
    row["new_controllers"] = network.named(np.sort(plan.added))
    row["new_links"] = [
        {"link": Link(*network.named(links.ends[i])), "cost": number(links.cost[i])}
        for i in plan.links
    ]
    if inspection:
        row["metrics"] = values_of(inspection.figures)
        row |= worst_case_fields(inspection.setting, inspection.figures)
        row["estimated"] = [
            each.name for each, found in inspection.figures.items() if not found.is_proven
        ]
    met = step.bound <= value + failures.margin(value)
    status = Status.OPTIMAL if met and step.is_cheapest else Status.FEASIBLE
    bound: float | None = step.bound
    if met:
        bound = value if step.is_cheapest else None
    status = status if step.found.proven else Status.ESTIMATE
    return row | {
        "plan": plan,
        "cost": number(cost),
        "value": number(value),
        "bound": number(bound),
        "status": status,
    }


def _unmet(job: ReinforceJob, within: str = "") -> Infeasible:
    levels = (f"{name} {required(job.network, job.asked, name)}" for name in job.asked.require)
    return Infeasible(f"nothing on offer{within} gives {' and '.join(levels)}")


def _for_targets(
    job: ReinforceJob, search: Reinforcement, targets: list[float], budget: Budget
) -> tuple[list[Step], bool]:
    failures = search.failures
    found, whole = curve.steps(
        search, failures.just_below(targets[0]), failures.just_below(targets[-1]), math.inf, budget
    )
    if found:
        return found, whole
    if not whole:
        raise OutOfTime
    bound = curve.most(search, math.inf, budget.aside())
    message = f"nothing on offer guarantees {show(targets[0])}"
    if (best := search.best(math.inf)) is None:
        raise _unmet(job) if bound < 0 else Infeasible(f"{message} under the requirements")
    value = best.worst.value
    known = "can be guaranteed" if bound <= value + failures.margin(value) else "was found"
    raise Infeasible(f"{message}; the most that {known} is {floor(number(value))}")


def _front(
    job: ReinforceJob, search: Reinforcement, budget: Budget
) -> tuple[list[dict[str, Any]], bool]:
    """The rows, and whether it is proven that none is missing."""
    asked = job.asked
    if asked.survive:
        found, whole = _for_targets(job, search, asked.survive, budget)
        return [_row(search, each, budget) for each in found], whole
    counts = asked.harden if isinstance(asked.harden, list) else []
    first, *last = asked.budget or [0]
    rows, whole = [], True
    for index, money in enumerate(counts or [first]):
        phase = (
            budget.during(_PHASES.least_budget)
            if last
            else budget.share(1 / max(len(counts) - index, 1))
        )
        step, bound = curve.within(
            search, money, phase.aside() if last or counts[index + 1 :] else phase
        )
        whole &= step is not None or bound < 0
        if step:
            rows.append(
                _row(search, step, budget) | ({"limit": money} if counts or asked.require else {})
            )
    if last:
        above = (
            rows[0]["value"] + search.failures.margin(rows[0]["value"]) + 1e-300 if rows else -1.0
        )
        found, rest = curve.steps(search, above, math.inf, last[0], budget)
        rows += [_row(search, each, budget) for each in found]
        whole &= rest
    if not rows:
        raise _unmet(job, " within the budget") if whole else OutOfTime
    return rows, whole


def _items(search: Reinforcement, plan: Purchase) -> Iterator[tuple[str, Any, float, Purchase]]:
    """Each thing that a plan buys, with its price and the plan without it."""
    offers, network = search.catalogue.offers, search.failures.network
    for node in np.sort(plan.hardened):
        yield (
            "harden",
            network.names[node],
            offers.hardening[node],
            plan._replace(hardened=np.setdiff1d(plan.hardened, node)),
        )
    for node in np.sort(plan.added):
        yield (
            "add",
            network.names[node],
            offers.controller[node],
            plan._replace(added=np.setdiff1d(plan.added, node)),
        )
    for link in plan.links:
        ends = network.named(offers.links.ends[link])
        yield (
            "build",
            ends,
            offers.links.cost[link],
            plan._replace(links=np.setdiff1d(plan.links, link)),
        )


def _shopping_list(search: Reinforcement, plan: Purchase, budget: Budget) -> list[dict[str, Any]]:
    rows = []
    for action, item, cost, rest in _items(search, plan):
        without = None if budget.expired else search.guarantee(rest, budget)
        rows.append(
            {"action": action, "item": item, "cost": number(cost), "without": number(without)}
        )
    return rows


def solve(
    job: ReinforceJob,
    failures: FailureModel,
    catalogue: Catalogue,
    size: int,
    demands: Demands | None,
    wanted: Nodes,
) -> ReinforceResult:
    failures.warn_if_disconnected()
    asked, space = job.asked, catalogue.space
    budget = job.budget.during(_PHASES.search)
    first = opening(space, failures, None, wanted, budget)[1]
    if space.free_slots:  # the best that can be done with nothing bought
        adversary = FullAdversary(failures.sized(space.size), size, [], budget)
        first = max_min_placement(space, adversary, first, budget.during(_PHASES.placement).aside())
    search = Reinforcement(failures, catalogue, size, demands, job.method, Purchase(first), budget)
    before = search.assess(search.last, -1.0, budget)
    front, whole = _front(job, search, budget)
    *_, shown = [row.pop("plan") for row in front]
    solution = {key: each for key, each in front[-1].items() if key != "limit"}
    value, bound, status = map(solution.pop, ("value", "bound", "status"))
    solution["purchases"] = _shopping_list(search, shown, job.budget.grace(0.5).aside())
    solution["before"] = number(before.worst.value)
    if any(
        isinstance(each, list) and each[1:] for each in (asked.harden, asked.budget, asked.survive)
    ):
        solution["front"] = front
    settled = whole and all(row["status"] == Status.OPTIMAL for row in front)
    message = "" if settled or bound != value else "the curve is not proven whole"
    if asked.survive and value <= failures.just_below(asked.survive[-1]):
        message = f"nothing on offer guarantees more than {show(value)}"
        message = message if whole else "time ran out before the end of the range"
    bound = bound if settled or bound != value else None
    return job.answer(value, bound, solution, estimate=status == Status.ESTIMATE, message=message)
