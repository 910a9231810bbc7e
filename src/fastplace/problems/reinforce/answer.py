"""From the search for purchases to a result."""

import math
from typing import Any

import numpy as np

from fastplace.arrays import Nodes, number
from fastplace.attacks.adversary import FullAdversary
from fastplace.criteria.base import Criterion
from fastplace.defence.search import max_min_placement, opening
from fastplace.delays.matrix import quorum_delay
from fastplace.errors import Infeasible, option, warn
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import outcome_fields
from fastplace.jobs.ending import ending_of
from fastplace.jobs.job import Job
from fastplace.network import Link
from fastplace.planning.figures import metric_fields
from fastplace.problems.reinforce import curve
from fastplace.problems.reinforce.catalogue import Catalogue
from fastplace.problems.reinforce.curve import Step
from fastplace.problems.reinforce.offers import Purchase
from fastplace.problems.reinforce.requirements import Demands
from fastplace.problems.reinforce.result import ReinforceQuestion, ReinforceResult
from fastplace.problems.reinforce.search import Assessed, Reinforcement
from fastplace.problems.reinforce.spending import best_for_goal
from fastplace.report.metrics import MetricWords
from fastplace.report.wording import floor, show
from fastplace.results.result import Status, claim
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.phases import Phases

_PHASES = Phases(placement=0.25, search=0.96, least_budget=0.3)
ReinforceJob = Job[ReinforceResult]


def _row(search: Reinforcement, step: Step, budget: Budget) -> dict[str, Any]:
    plan, failures, worst, cost, inspection = step.found
    links, network = search.catalogue.offers.links, failures.network
    attack = failures.padded(worst.attack, search.attack_size)
    value = failures.value(plan.controllers, attack)
    row = outcome_fields(failures, plan.controllers, attack)
    if "quorum" in failures.parameters:  # new links can shorten it
        patience = budget.at_least(seconds=0.3)
        row["quorum_delay"] = quorum_delay(network, plan.controllers, failures.quorum, patience)
    row["hardened"] = network.named(np.sort(plan.hardened))
    row["new_controllers"] = network.named(np.sort(plan.added))
    row["new_links"] = [
        {"link": Link(*network.named(links.ends[i])), "cost": number(links.cost[i])}
        for i in plan.links
    ]
    if inspection:
        row |= metric_fields(inspection.context.failures, inspection.figures)
    bound: float | None = step.bound
    if step.bound <= failures.up_to(value):
        bound = value if step.is_cheapest else None
    row |= {"plan": plan, "cost": number(cost)}
    return row | claim(value, bound, estimate=not step.found.proven)


def _unmet(job: ReinforceJob, question: ReinforceQuestion, within: str = "") -> Infeasible:
    words = MetricWords(job.network, question, job.typed)
    return Infeasible(f"nothing on offer{within} keeps {words.kept(list(question.require))}")


def _for_targets(
    job: ReinforceJob,
    question: ReinforceQuestion,
    search: Reinforcement,
    targets: list[float],
    budget: Budget,
) -> tuple[list[Step], bool]:
    failures = search.failures
    above, last = failures.just_below(targets[0]), failures.just_below(targets[-1])
    found, whole = curve.steps(search, above, last, math.inf, budget)
    if found:
        return found, whole
    if not whole:
        raise OutOfTime
    bound = curve.most(search, math.inf, budget.silent())
    message = f"nothing on offer guarantees {show(targets[0])}"
    if (best := search.best(math.inf)) is None:
        raise (
            _unmet(job, question) if bound < 0 else Infeasible(f"{message} under the requirements")
        )
    value = best.worst.value
    known = "can be guaranteed" if bound <= failures.up_to(value) else "was found"
    raise Infeasible(f"{message}; the most that {known} is {floor(number(value))}")


def _front(
    job: ReinforceJob, question: ReinforceQuestion, search: Reinforcement, budget: Budget
) -> tuple[list[dict[str, Any]], bool]:
    """The rows, and whether it is proven that none is missing."""
    if question.survive:
        found, whole = _for_targets(job, question, search, question.survive, budget)
        return [_row(search, each, budget) for each in found], whole
    counts = question.harden if isinstance(question.harden, list) else []
    first, *last = question.budget or [0]
    rows, whole = [], True
    for index, money in enumerate(counts or [first]):
        phase = budget.share(1 / max(len(counts) - index, 1))
        if last:
            phase = budget.during(_PHASES.least_budget)
        if last or counts[index + 1 :]:
            phase = phase.silent()
        step, bound = curve.within(search, money, phase)
        whole &= step is not None or bound < 0
        if step:
            limit = {"limit": money} if counts or question.require else {}
            rows.append(_row(search, step, budget) | limit)
    if last:
        above = search.failures.up_to(rows[0]["value"]) + 1e-300 if rows else -1.0
        found, rest = curve.steps(search, above, math.inf, last[0], budget)
        rows += [_row(search, each, budget) for each in found]
        whole &= rest
    if not rows:
        raise _unmet(job, question, " within the budget") if whole else OutOfTime
    return rows, whole


def _shopping_list(search: Reinforcement, plan: Purchase, budget: Budget) -> list[dict[str, Any]]:
    """Each thing that a plan buys, with its price and the guarantee without it."""
    offers, network = search.catalogue.offers, search.failures.network
    ends = offers.links.ends
    rows = []
    for action, field, prices in (
        ("harden", "hardened", offers.hardening),
        ("add", "added", offers.controller),
        ("build", "links", offers.links.cost),
    ):
        for each in np.sort(bought := getattr(plan, field)):
            item = network.named(ends[each]) if field == "links" else network.names[each]
            rest = plan._replace(**{field: bought[bought != each]})
            without = None if budget.expired else search.guarantee(rest, budget)
            figures = {"cost": number(prices[each]), "without": number(without)}
            rows.append({"action": action, "item": item} | figures)
    return rows


def _for_goal(
    job: ReinforceJob,
    question: ReinforceQuestion,
    search: Reinforcement,
    goal: Criterion,
    before: Assessed,
    budget: Budget,
) -> ReinforceResult:
    """The value is the goal's, and the `guarantee` has a field of its own."""
    money = question.harden if isinstance(question.harden, list) else question.budget or [0]
    found, key, bound = best_for_goal(search, money[0], budget)
    if found is None or key == math.inf:
        infinite = Infeasible(f"{goal.name} is infinite whatever the budget buys")
        proof = infinite if found else _unmet(job, question, " within the budget")
        raise proof if bound == math.inf else OutOfTime
    solution, patience = (
        _row(search, Step(found, math.inf), budget),
        job.budget.at_least(seconds=0.5),
    )
    solution["purchases"] = _shopping_list(search, solution.pop("plan"), patience.silent())
    solution |= {"guarantee": solution.pop("value"), "before": number(before.worst.value)}
    del solution["bound"], solution["status"]
    value, least = goal.sign * key, number(goal.sign * min(key, bound))
    return job.answer(question, value, least, solution, estimate=not found.proven)


def solve(
    job: ReinforceJob,
    question: ReinforceQuestion,
    failures: FailureModel,
    catalogue: Catalogue,
    demands: Demands | None,
    wanted: Nodes,
) -> ReinforceResult:
    failures.warn_if_disconnected()
    space, size = catalogue.space, question.attack_size
    assert size is not None
    budget = job.budget.during(_PHASES.search)
    first = opening(space, failures, None, wanted, budget)[1]
    if space.free_slots:  # the best that can be done with nothing bought
        adversary = FullAdversary(failures.sized(space.size), size, [], budget)
        first = max_min_placement(
            space, adversary, first, budget.during(_PHASES.placement).silent()
        )
    search = Reinforcement(
        failures, catalogue, size, demands, job.method, Purchase(first), budget.generator()
    )
    before = search.assess(search.last, -1.0, budget)
    if budget.has_side_constraints:
        search.plans.clear()
    if demands and demands.goal:
        return _for_goal(job, question, search, demands.optimized, before, budget)
    front, whole = _front(job, question, search, budget)
    *_, shown = [row.pop("plan") for row in front]
    solution = {key: each for key, each in front[-1].items() if key != "limit"}
    value, bound, status = map(solution.pop, ("value", "bound", "status"))
    solution["purchases"] = _shopping_list(search, shown, job.budget.at_least(seconds=0.5).silent())
    solution["before"] = number(before.worst.value)
    ranges = question.harden, question.budget, question.survive
    if any(isinstance(each, list) and each[1:] for each in ranges):
        solution["front"] = front
    settled = whole and all(row["status"] == Status.OPTIMAL for row in front)
    message = "" if settled or bound != value else "the curve is not proven whole"
    if question.survive and value <= failures.just_below(question.survive[-1]):
        message = f"nothing on offer guarantees more than {show(value)}"
        message = message if whole else f"{ending_of(budget).cause} before the end of the range"
    if question.budget and not (question.require or solution["purchases"]) and any(question.budget):
        warn(
            "no purchase was found that keeps more sites under control; to spend the budget on "
            f"another metric, use {option('optimize')}"
        )
    bound = bound if settled or bound != value else None
    return job.answer(
        question, value, bound, solution, estimate=status == Status.ESTIMATE, message=message
    )
