"""`upgrade`."""

import math
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arrays import Reals, number
from fastplace.checking.audit import Audit
from fastplace.defence.placements import placements_of
from fastplace.delays.matrix import require_delays
from fastplace.errors import Infeasible, InputError, counted
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.jobs.unused import SITING
from fastplace.options.groups import Bound, Counts, DelayBounds, SearchOptions
from fastplace.options.ranges import counts
from fastplace.options.values import as_duration, as_probability, as_spacing
from fastplace.problems.upgrade import search
from fastplace.problems.upgrade.check import check
from fastplace.problems.upgrade.command import COMMAND
from fastplace.problems.upgrade.instance import (
    Instance,
    UpgradeSolution,
    unavailabilities,
    usable_placements,
)
from fastplace.problems.upgrade.result import Redundancy, UpgradeQuestion, UpgradeResult
from fastplace.results.result import Status, claim
from fastplace.search.budget import Budget, Options, OutOfTime
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_SEARCHES = ("auto", "local", "genetic")
Method = Literal["auto", "local", "genetic", "ilp", "disaggregated", "two-step"]
_MAX_NODES = 3000
_REPEATS = 12
_PHASES = Phases(annealing=0.5, ilp=0.8)
_ILP_VARIABLES_PER_SECOND = 2500  # the size of model whose root HiGHS solves in useful time


def _inherited(
    job: Job[UpgradeResult],
    question: UpgradeQuestion,
    instance: Instance,
    space: Space,
    start: Start,
) -> UpgradeSolution | None:
    """Turn a user's start into a plan. Whatever does not fit this problem is dropped."""
    placement = space.near(job.nodes(start), job.budget.generator(), job.budget)
    if start is None or placement is None:
        return None
    level = np.zeros(job.network.link_count, np.int32)
    plan = UpgradeSolution(job.network.node_count, np.inf, placement, level, {})
    if not isinstance(start, UpgradeResult) or start.network.fingerprint != job.network.fingerprint:
        return plan
    if any(start.parameters[key] != question[key] for key in ("redundancy", "levels", "max_sc")):
        return plan
    if not Audit(start).passes(check):
        raise InputError("the start does not pass its own check")
    for each in start.upgrades:
        level[instance.links_of(job.network.indices(each["link"]).tolist())] = each["level"]
    for route in start.routes:
        paths = (route["primary"], route["backup"])
        nodes = [job.network.indices(path).tolist() for path in paths if path]
        plan.routes[job.network.index(route["node"])] = nodes
    return plan


def _by_ilp(
    annealer: search.Annealer, known: UpgradeSolution, budget: Budget, method: str
) -> tuple[UpgradeSolution, float]:
    from fastplace.problems.upgrade import ilp

    start = None if known.unserved else known
    found, bound = ilp.solve(annealer.instance, annealer.space, start, budget, method)
    return found if found and found[:2] < known[:2] else known, bound


def _automatically(
    annealer: search.Annealer, best: UpgradeSolution, budget: Budget
) -> tuple[UpgradeSolution, float]:
    """Search until it keeps finding the same cost. Only then is the ILP a better use of time."""
    instance, bound = annealer.instance, 0.0
    variables = 2 * instance.network.node_count * instance.price.size * len(instance.kinds)
    if variables < _ILP_VARIABLES_PER_SECOND * min(budget.remaining, 600) and not budget.repeatable:
        best = search.by_annealing(annealer, best, 0.0, budget.during(_PHASES.annealing), _REPEATS)
        if best.key > (0, 0.0):
            best, bound = _by_ilp(annealer, best, budget.during(_PHASES.ilp), "auto")
    return best if bound == math.inf else search.by_annealing(annealer, best, bound, budget), bound


def _best_plan(
    job: Job[UpgradeResult],
    question: UpgradeQuestion,
    instance: Instance,
    anywhere: Space,
    start: Start,
    budget: Budget,
) -> tuple[UpgradeSolution, float]:
    method, network = job.method, job.network
    space, first = usable_placements(instance, anywhere, job.nodes(start), budget)
    if space.size == network.node_count:
        return UpgradeSolution(0, 0.0, first, np.zeros(network.link_count, np.int32), {}), 0.0
    annealer, given = (
        search.Annealer(instance, space),
        _inherited(job, question, instance, space, start),
    )
    best = given or annealer.blank(first, budget.generator())
    if given or method in _SEARCHES:
        best = annealer.anneal(best, 0, 1.0, 0.0, budget.rng(), budget)
    if method not in _SEARCHES:
        best, bound = _by_ilp(annealer, best, budget, method)
    elif method == "auto":
        best, bound = _automatically(annealer, best, budget)
    else:
        improve = search.by_genetic if method == "genetic" else search.by_annealing
        best, bound = improve(annealer, best, 0.0, budget), 0.0
    if best.unserved and bound == math.inf:
        raise Infeasible(
            f"no upgrade serves every node from {counted(space.size, 'controller')} within the "
            "bounds; another number of them, more levels or lower targets may work"
        )
    if best.unserved:
        raise OutOfTime
    return best, min(bound, best.cost)


def fields_of(job: Job[UpgradeResult], instance: Instance, plan: UpgradeSolution) -> dict[str, Any]:
    network = job.network

    def route(node: int, paths: list[list[int]]) -> dict[str, Any]:
        entry: dict[str, Any] = {"node": network.names[node], "primary": None, "backup": None}
        for kind, path in zip(("primary", "backup"), paths, strict=False):
            links = instance.links_of(path)
            entry[kind] = network.named(path)
            burden = instance.burden[links, plan.level[links]].sum()
            entry[f"{kind}_availability"] = math.exp(-burden)
        return entry

    return {
        "controllers": job.names(plan.placement),
        "upgrades": [
            {"link": network.named(network.ends[link]), "level": int(plan.level[link])}
            for link in np.flatnonzero(plan.level)
        ],
        "routes": [route(*each) for each in sorted(plan.routes.items())],
        "spine": [network.named(link) for link in instance.spine(plan.level)],
    }


@searching(COMMAND.options)
def upgrade(
    network: Source,
    *,
    controllers: Counts,
    max_sc: Bound = None,
    max_cc: Bound = None,
    redundancy: Redundancy = "controller",
    levels: int = 4,
    reduction: float | str = 0.5,
    primary: float | str = 0.999,
    backup: float | str = 0.99,
    mttr: float | str = 24.0,
    cut_distance: float | str = 450.0,
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> UpgradeResult:
    """Place `controllers` and upgrade links at least cost (Santos and Gomes, 2021).

    Every other node needs a path to a controller within `max_sc`, of availability `primary`.
    With "controller" or "path" `redundancy` it needs a disjoint one of availability `backup` to
    another or the same controller, and the upgraded links hold no cycle. A link of l km is down
    with probability mttr * l / (cut_distance * 8760), unless it has its own `availability`. Level j
    multiplies that by (1 - reduction)^j, and costs -l * j * ln(1 - reduction).

    For a range of controller counts the time limit is shared.

    >>> upgrade("sndlib/polska", controllers=11, redundancy="none").value
    0
    """
    how = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    honours = (*SITING, "link availability")
    job = Job(UpgradeResult, network, how, honours=honours, sources={"start": start})
    net = job.network
    spaces = [placements_of(net, each) for each in counts("controllers", controllers, 1)]
    question = UpgradeQuestion(
        controllers=spaces[0].size if len(spaces) == 1 else [each.size for each in spaces],
        redundancy=redundancy,
        levels=levels,
        reduction=as_probability("reduction", reduction),
        primary=as_probability("primary", primary),
        backup=as_probability("backup", backup),
        mttr=as_duration("mttr", mttr, "h"),
        cut_distance=as_spacing("cut_distance", cut_distance),
        bounds=DelayBounds(max_sc=max_sc, max_cc=max_cc),
    )
    net.require_links("upgrade")
    require_delays(net)
    if net.unit != "km" and net.link_count:
        raise InputError(
            f"upgrade needs lengths in km; those of {net.name} are in {net.unit or 'no unit'}"
        )
    if net.node_count > _MAX_NODES:
        raise InputError(f"upgrade takes at most {_MAX_NODES:,} nodes")
    down = unavailabilities(net, question.mttr, question.cut_distance)
    return job.run(_solve, question, spaces, down, start)


def _solve(
    job: Job[UpgradeResult],
    question: UpgradeQuestion,
    spaces: list[Space],
    down: Reals,
    start: Start,
) -> UpgradeResult:
    budget = job.budget
    delays = job.delays(question.bounds)
    instance = Instance.of(delays, down, question, budget)
    settings = question.changed(max_sc=number(delays.max_sc))
    front, failures = [], []
    for index, space in enumerate(spaces):
        phase = budget.share(1 / (len(spaces) - index)).silent() if len(spaces) > 1 else budget
        entry: dict[str, Any] = {"count": space.size, "value": None, "bound": None}
        try:
            plan, bound = _best_plan(job, settings, instance, space, start, phase)
            entry |= claim(plan.cost, bound, 1e-9 * plan.cost) | fields_of(job, instance, plan)
        except (Infeasible, OutOfTime) as failure:
            failures.append(failure)
            status = Status.INFEASIBLE if isinstance(failure, Infeasible) else Status.UNKNOWN
            entry |= {"status": status, "message": str(failure)}
        front.append(entry)
    solved = [each for each in front if each["value"] is not None]
    open_ended = OutOfTime in map(type, failures)
    if not solved:
        raise OutOfTime if open_ended else failures[0]
    best = min(solved, key=lambda each: each["value"])
    solution = {key: best[key] for key in UpgradeResult._unanswered} | (
        {"front": front} if len(front) > 1 else {}
    )
    bound = 0 if open_ended else min(each["bound"] for each in solved)
    return job.answer(question, best["value"], bound, solution)
