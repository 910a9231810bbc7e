"""`delay`."""

from typing import Any, Unpack

import numpy as np

from fastplace.arrays import Nodes
from fastplace.defence.placements import placements_of
from fastplace.delays.feasibility import first_placement
from fastplace.delays.greedy import greedy_on_matrix
from fastplace.delays.large import LargeDelays, needs_no_matrix, suits_lists
from fastplace.delays.least import BoundedSolution, DelayObjective, least_delay
from fastplace.delays.matrix import Delays
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.jobs.unused import SITING
from fastplace.options.groups import Bound, DelayBounds, SearchOptions
from fastplace.problems.delay.command import COMMAND
from fastplace.problems.delay.result import DelayQuestion, DelayResult, Goal
from fastplace.search.budget import Budget, Options
from fastplace.search.local import best_of
from fastplace.search.optimise import MethodOrGreedy
from fastplace.search.space import Space


@searching(COMMAND.options)
def delay(
    network: Source,
    *,
    controllers: int,
    minimize: Goal = "avg-sc",
    max_sc: Bound = None,
    max_cc: Bound = None,
    method: MethodOrGreedy = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> DelayResult:
    """Place `controllers` for the least delay within the bounds.

    `minimize` is the average delay to controller ("avg-sc", over the nodes without one), the
    average between controllers ("avg-cc") or the worst to controller ("max-sc"). Each average
    breaks the other's ties (Santos, de Sousa and Mas Machuca, 2019). A bound is a length, or text:
    "30%", "900km", "5ms".

    >>> delay("sndlib/polska", controllers=2, minimize="max-sc").status.value
    'optimal'
    """
    search = SearchOptions(method=method, methods=MethodOrGreedy, solver=solver, budget=options)
    job = Job(DelayResult, network, search, honours=SITING, sources={"start": start})
    space = placements_of(job.network, controllers)
    bounds = DelayBounds(max_sc=max_sc, max_cc=max_cc)
    question = DelayQuestion(controllers=space.size, minimize=minimize, bounds=bounds)
    return job.run(_solve, question, space, job.nodes(start))


def _solve(
    job: Job[DelayResult], question: DelayQuestion, space: Space, wanted: Nodes
) -> DelayResult:
    goal, network, method = question.minimize, job.network, job.method
    prefers_lists = suits_lists(network, space, method) and not question.bounds
    has_lists = goal != "avg-cc" and method in ("auto", "local", "greedy")
    delays: Delays | LargeDelays
    if has_lists and (prefers_lists or needs_no_matrix(network, method, job.budget)):
        delays = job.large_delays(question.bounds)
        placement, bound = _without_matrix(delays, space, goal, wanted, method, job.budget)
    else:
        delays = job.delays(question.bounds, "max_cc" if goal == "avg-cc" else "max_sc")
        placement, bound = _on_matrix(delays, space, goal, wanted, method, job.budget)
    return answer(job, question, delays, BoundedSolution(placement, bound))


def answer(
    job: Job[DelayResult],
    question: DelayQuestion,
    delays: Delays | LargeDelays,
    found: BoundedSolution,
) -> DelayResult:
    placement, bound = found
    solution: dict[str, Any] = {"controllers": job.names(placement), **delays.describe(placement)}
    value = solution[question.minimize.replace("-", "_")]
    return job.answer(question, value, min(bound, value), solution, margin=4e-9 * value)


def _on_matrix(
    delays: Delays, space: Space, goal: str, wanted: Nodes, method: str, budget: Budget
) -> BoundedSolution:
    """Every heuristic opens with the greedy placement, or with the start if that is better."""
    if method in ("ilp", "exhaustive"):
        first = first_placement(delays, space, budget, wanted)
        return least_delay(delays, space, goal, first, budget, method)
    weight = np.ones(len(delays.matrix))
    greedy = greedy_on_matrix(delays.matrix, space, space.fixed, weight, goal, budget)
    hints = [greedy, wanted] if len(wanted) else [greedy]
    firsts = [first_placement(delays, space, budget, each) for each in hints]
    first = best_of(DelayObjective(delays, goal).keys(np.array(firsts)), np.array(firsts)).nodes
    if method == "greedy":
        return BoundedSolution(first, 0.0 if space.free_slots else np.inf)
    return least_delay(delays, space, goal, first, budget, method)


def _without_matrix(
    delays: LargeDelays, space: Space, goal: str, wanted: Nodes, method: str, budget: Budget
) -> BoundedSolution:
    budget = delays.leaving_time(space.size, budget)
    if goal == "max-sc":
        return delays.least_radius(space, wanted, budget, is_greedy=method == "greedy")
    size = delays.network.node_count
    others = max(size - space.size, 1)
    found = delays.least_total(
        space, wanted, np.ones(size), budget.scaled(1 / others), is_greedy=method == "greedy"
    )
    return found._replace(bound=found.bound / others)
