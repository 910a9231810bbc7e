"""`capacity`."""

import contextlib
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arrays import Array, Mask, Weights, number
from fastplace.delays.matrix import SLACK, Delays
from fastplace.errors import Infeasible, InputError, counted, listed, named, option, warn
from fastplace.failures.precision import EXACT_BELOW
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.jobs.unused import SITING
from fastplace.network import Network
from fastplace.network.placements import sites
from fastplace.options.groups import Bound, DelayBounds, SearchOptions
from fastplace.options.values import as_amount_or_none, as_probability
from fastplace.problems.capacity import search
from fastplace.problems.capacity.command import COMMAND
from fastplace.problems.capacity.kernels.assignment import Facilities
from fastplace.problems.capacity.result import CapacityQuestion, CapacityResult, Statistics
from fastplace.search.budget import Options, OutOfTime
from fastplace.search.phases import Phases

Method = Literal["auto", "local", "genetic", "ilp"]
_PHASES = Phases(opening=0.2, lagrangian=0.4, ilp=0.7)
_ILP_VARIABLES = 12_000


def _column(network: Network, attribute: str, default: Any, wanted: Mask) -> Weights:
    """A node attribute, with the default where the network gives none."""
    column = network.column(attribute)
    if default is not None:
        if not np.isnan(column).any() and np.ndim(default) == 0:
            warn(f"every node has its own {attribute}, so the single number is not used")
        column = np.where(np.isnan(column), default, column)
    if (missing := np.isnan(column) & wanted).any():
        names = listed(network.named(np.flatnonzero(missing)), 3)
        raise InputError(
            f"no {attribute} for {names}; give {option(attribute)}, or a column of the node table"
        )
    return np.nan_to_num(column)


def facilities_of(
    network: Network, delays: Delays, columns: list[Weights], asked: CapacityQuestion
) -> Facilities:
    load, capacity, cost = columns
    failure, levels = asked.failure_probability, np.arange(asked.backups + 1)
    scale = asked.delay_weight / (load.sum() * delays.diameter or 1.0)
    exact = (load % 1 == 0).all() and load.sum() < EXACT_BELOW
    return Facilities(
        matrix=delays.matrix,
        load=load,
        capacity=capacity * (1 if exact else 1 + 1e-14),  # 0.1 + 0.2 must fit into 0.3
        cost=cost / (cost.max() or 1.0),
        rate=scale * failure**levels * (1 - failure),
        limit=delays.max_sc * SLACK,
        sites=np.flatnonzero(sites(network)[0]).astype(np.int32),
        fixed=network.column("fixed"),
    )


def _require_room(network: Network, delays: Delays, facilities: Facilities) -> None:
    levels, capacity = len(facilities.rate), facilities.capacity[facilities.sites]
    for node, load in enumerate(facilities.load):
        distances = np.sort(facilities.matrix[node, facilities.sites[capacity >= load]])
        need = f'node "{network.names[node]}" needs {counted(levels, "site")}'
        if len(distances) < levels:
            able = f"only {len(distances)}" if len(distances) else "none"
            raise Infeasible(f"{need} that can carry its load of {load:g}, and {able} can")
        if distances[levels - 1] > facilities.limit:
            raise Infeasible(
                f"{need} within {named('max_sc')}, which takes {delays.show(distances[levels - 1])}"
            )
    demand, usable = levels * facilities.load.sum(), capacity.clip(max=facilities.load.sum())
    if np.ptp(facilities.load) == 0 and facilities.load[0] > 0:
        usable = np.floor(usable / facilities.load[0] * SLACK) * facilities.load[0]
    if usable.sum() * SLACK < demand:
        raise Infeasible(
            f"too little capacity: the assignments need {demand:g} and all sites together can take "
            f"{usable.sum():g}, which is {demand - usable.sum():g} short"
        )


def _best_assignment(
    job: Job[CapacityResult], facilities: Facilities, start: Start
) -> tuple[search.CostedAssignment, float]:
    budget, method, levels = job.budget, job.method, len(facilities.rate)
    given = np.intersect1d(job.nodes(start), facilities.sites)
    given = given if len(given) else search.cheap_sites(facilities, budget.generator())
    first = search.opening(facilities, given)
    best, bound = search.CostedAssignment(np.inf, first), 0.0
    variables = len(facilities.load) * len(facilities.sites) * levels
    small = variables <= _ILP_VARIABLES and not budget.repeatable
    if method != "ilp" or start is not None:
        best = search.anneal(facilities, first, 0, 1.0, budget.rng(), budget)
    if method in ("auto", "local") or (method == "genetic" and best.cost == np.inf):
        best = search.improve(
            facilities, best, bound, budget.during(_PHASES.opening).with_rounds(6)
        )
    if method != "ilp" and best.cost < np.inf:
        phase = budget.during(_PHASES.lagrangian)
        bound, favoured = search.lower_bound(facilities, best.cost, phase)
        rival = search.opening(facilities, favoured)
        best = min(best, search.anneal(facilities, rival, 200, 0.01, budget.rng(), budget))
    if method == "ilp" or (method == "auto" and small and bound * SLACK < best.cost):
        from fastplace.problems.capacity import ilp

        warm = best.assignment.site.reshape(-1, levels) if best.cost < np.inf else None
        with contextlib.suppress(OutOfTime):
            phase = budget if method == "ilp" else budget.during(_PHASES.ilp)
            chosen, proven = ilp.solve(facilities, warm, phase)
            bound = max(bound, proven)
            best = best if chosen is None else min(best, search.assigned(facilities, chosen))
    if method != "ilp" and bound < np.inf:
        improve = search.breed if method == "genetic" else search.improve
        best = improve(facilities, best, bound, budget)
    if best.cost < np.inf:
        return best, min(bound, best.cost)
    if bound == np.inf:
        raise Infeasible(
            "the loads cannot be packed into the capacities; raise them, or lower the backups"
        )
    raise OutOfTime


def _statistics(values: Array) -> dict[str, Any]:
    figures = values.min(), values.max(), values.mean(), values.std()
    return dict(zip(Statistics.__annotations__, map(number, figures), strict=True))


@searching(COMMAND.options)
def capacity(
    network: Source,
    *,
    backups: int = 0,
    load: float | str | None = None,
    capacity: float | str | None = None,
    cost: float | str | None = None,
    failure_probability: float | str = 0.05,
    delay_weight: float = 1.0,
    max_sc: Bound = None,
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> CapacityResult:
    """Open sites and assign each node to `backups` + 1 of them (Tanha, Sajjadi and Pan, 2016).

    Minimises sum(f_c) / max f + w * sum(l_s * d * p^r * (1 - p)) / (sum(l) * diameter), where w is
    `delay_weight`, p the `failure_probability` and r the level. Every assignment counts in full
    against capacity. `load`, `capacity` and `cost` stand in for nodes that have none of their own,
    and cost defaults to 1 / degree. `max_sc` bounds the delay of every assignment.

    >>> len(capacity("topozoo/Sprint", backups=2, load=500, capacity=5000).controllers)
    4
    """
    how = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    honours = (*SITING, "load", "capacity", "cost")
    job = Job(CapacityResult, network, how, honours=honours, sources={"start": start})
    question = CapacityQuestion(
        backups=backups,
        failure_probability=as_probability("failure_probability", failure_probability),
        delay_weight=delay_weight,
        load=as_amount_or_none("load", load),
        capacity=as_amount_or_none("capacity", capacity),
        cost=as_amount_or_none("cost", cost),
        bounds=DelayBounds(max_sc=max_sc, max_cc=None, keys=("max_sc",)),
    )
    net = job.network
    everywhere = np.ones(net.node_count, bool)
    by_degree = 1 / np.diff(net.wiring.arcs.start)[: net.node_count].clip(1)
    columns = [
        _column(net, "load", question.load, everywhere),
        _column(net, "capacity", question.capacity, sites(net)[0]),
        _column(net, "cost", by_degree if cost is None else question.cost, everywhere),
    ]
    return job.run(_solve, question, columns, start)


def _solve(
    job: Job[CapacityResult], question: CapacityQuestion, columns: list[Weights], start: Start
) -> CapacityResult:
    net = job.network
    delays = job.delays(question.bounds, "max_sc")
    facilities = facilities_of(net, delays, columns, question)
    _require_room(net, delays, facilities)
    best, bound = _best_assignment(job, facilities, start)
    return answer(job, question, facilities, best, bound)


def answer(
    job: Job[CapacityResult],
    question: CapacityQuestion,
    facilities: Facilities,
    best: search.CostedAssignment,
    bound: float,
) -> CapacityResult:
    net = job.network
    chosen = best.assignment.site.reshape(net.node_count, -1)
    opened = np.flatnonzero(best.assignment.opened)
    demands = facilities.load.repeat(len(facilities.rate))
    loads = np.bincount(chosen.ravel(), demands, net.node_count)[opened]
    rows = zip(net.names, chosen, strict=True)
    by_level = np.take_along_axis(facilities.matrix, chosen, axis=1).T
    solution = {
        "controllers": net.named(opened),
        "assignments": [{"node": name, "sites": net.named(row)} for name, row in rows],
        "loads": [number(each) for each in loads],
        "load_statistics": _statistics(loads),
        "delay_statistics": list(map(_statistics, by_level)),
    }
    return job.answer(question, best.cost, bound, solution, margin=1e-9 * best.cost)
