"""`capacity`."""

from typing import Any, Unpack

import numpy as np

from fastplace.errors import InputError, amount, counted, listed, probability, warn, whole
from fastplace.io import Source
from fastplace.kernels.assignment import Market
from fastplace.network import Array, Network
from fastplace.problems.capacity import search
from fastplace.problems.distances import SLACK, Bound, Delays
from fastplace.problems.job import SITING, Infeasible, Job, Start, sites
from fastplace.problems.precision import EXACT_BELOW
from fastplace.result import Result, number
from fastplace.search.budget import Options, OutOfTime

METHODS = ("auto", "local", "ilp")
_ILP_VARIABLES = 12_000


def _column(network: Network, attribute: str, default: Any, wanted: Array) -> Array:
    """A node attribute, with the default where the network gives none."""
    column = network.column(attribute)
    if default is not None:
        if not np.isnan(column).any() and np.ndim(default) == 0:
            warn(f"every node has its own {attribute}, so the single number is not used")
        column = np.where(np.isnan(column), default, column)
    if (missing := np.isnan(column) & wanted).any():
        names = listed(network.named(np.flatnonzero(missing)), 3)
        raise InputError(
            f"no {attribute} for {names}; give --{attribute}, or a column of the node table"
        )
    return np.nan_to_num(column)


def _market(
    network: Network, delays: Delays, columns: list[Array], settings: dict[str, Any]
) -> Market:
    load, capacity, cost = columns
    failure, levels = settings["failure_probability"], np.arange(settings["backups"] + 1)
    scale = settings["delay_weight"] / (load.sum() * delays.diameter or 1.0)
    exact = (load % 1 == 0).all() and load.sum() < EXACT_BELOW
    return Market(
        matrix=delays.matrix,
        load=load,
        capacity=capacity * (1 if exact else 1 + 1e-14),  # 0.1 + 0.2 must fit into 0.3
        cost=cost / (cost.max() or 1.0),
        rate=scale * failure**levels * (1 - failure),
        limit=delays.max_sc * SLACK,
        sites=np.flatnonzero(sites(network)[0]).astype(np.int32),
        fixed=network.column("fixed"),
    )


def _require_room(network: Network, delays: Delays, market: Market) -> None:
    levels, capacity = len(market.rate), market.capacity[market.sites]
    for node, load in enumerate(market.load):
        distances = np.sort(market.matrix[node, market.sites[capacity >= load]])
        need = f'node "{network.names[node]}" needs {counted(levels, "site")}'
        if len(distances) < levels:
            raise Infeasible(
                f"{need} that can carry its load of {load:g}, and only {len(distances)} can"
            )
        if distances[levels - 1] > market.limit:
            raise Infeasible(
                f"{need} within the SC bound, which takes {delays.show(distances[levels - 1])}"
            )
    demand, usable = levels * market.load.sum(), capacity.clip(max=market.load.sum())
    if np.ptp(market.load) == 0 and market.load[0] > 0:
        usable = np.floor(usable / market.load[0] * SLACK) * market.load[0]
    if usable.sum() * SLACK < demand:
        raise Infeasible(
            f"too little capacity: the assignments need {demand:g} and all sites together can take "
            f"{usable.sum():g}, which is {demand - usable.sum():g} short"
        )


def _best_layout(
    job: Job, market: Market, start: Start, solver: Any
) -> tuple[search.Solution, float]:
    budget, method, levels = job.budget, job.method, len(market.rate)
    given = np.intersect1d(job.nodes(start), market.sites)
    first = search.opening(
        market, given if len(given) else search.cheap_sites(market, budget.generator())
    )
    best, bound = search.Solution(np.inf, first), 0.0
    small = (
        len(market.load) * len(market.sites) * levels <= _ILP_VARIABLES and not budget.repeatable
    )
    if method != "ilp" or start is not None:
        best = search.anneal(market, first, 0, 1.0, budget.rng(), budget)
    if method != "ilp":
        best = search.improve(market, best, bound, budget.share(0.2).aside(rounds=6))
    if method != "ilp" and best.cost < np.inf:
        bound, favoured = search.lower_bound(market, best.cost, budget.share(0.4))
        rival = search.anneal(
            market, search.opening(market, favoured), 200, 0.01, budget.rng(), budget
        )
        best = min(best, rival, key=lambda each: each.cost)
    if method == "ilp" or (method == "auto" and small and bound * SLACK < best.cost):
        from fastplace.problems.capacity import ilp

        warm = best.layout.site.reshape(-1, levels) if best.cost < np.inf else None
        chosen, proven = ilp.solve(
            market, warm, budget if method == "ilp" else budget.share(0.7), solver
        )
        bound = max(bound, proven)
        if chosen is not None:
            order = np.argsort(
                np.take_along_axis(market.matrix, chosen, axis=1), axis=1, kind="stable"
            )
            layout = search.opening(market, chosen.ravel())
            layout.site[:] = np.take_along_axis(chosen, order, axis=1).ravel()
            best = min(
                best,
                search.Solution(search.cost_of(market, layout), layout),
                key=lambda each: each.cost,
            )
    if method != "ilp" and bound < np.inf:
        best = search.improve(market, best, bound, budget)
    if best.cost < np.inf:
        return best, min(bound, best.cost)
    if bound == np.inf:
        raise Infeasible(
            "the loads cannot be packed into the capacities; raise them, or lower the backups"
        )
    raise OutOfTime


def _statistics(values: Array) -> dict[str, Any]:
    figures = {
        "min": values.min(),
        "max": values.max(),
        "mean": values.mean(),
        "deviation": values.std(),
    }
    return {name: number(figure) for name, figure in figures.items()}


def capacity(
    network: Source,
    *,
    backups: int = 0,
    load: float | None = None,
    capacity: float | None = None,
    cost: float | None = None,
    failure_probability: float = 0.05,
    delay_weight: float = 1.0,
    max_sc: Bound = None,
    method: str = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Open sites and assign each node to `backups` + 1 of them (Tanha, Sajjadi and Pan, 2016).

    Minimises sum(f_c) / max f + w * sum(l_s * d * p^r * (1 - p)) / (sum(l) * diameter), where w is
    `delay_weight`, p the `failure_probability` and r the level. Every assignment counts in full
    against capacity. `load`, `capacity` and `cost` stand in for nodes that have none of their own,
    and cost defaults to 1 / degree. `max_sc` bounds the delay of every assignment.

    The result has `controllers`, `assignments`, the `loads` on the controllers with their
    `load_statistics`, and the `delay_statistics` of each level.

    >>> len(capacity("topozoo/Sprint", backups=2, load=500, capacity=5000).controllers)
    4
    """
    honours = (*SITING, "load", "capacity", "cost")
    job = Job(
        "capacity",
        network,
        options,
        honours=honours,
        method=method,
        methods=METHODS,
        given=(start,),
    )
    net, given = job.network, {"load": load, "capacity": capacity, "cost": cost}
    given = {name: None if value is None else amount(name, value) for name, value in given.items()}
    job.parameters = {
        "backups": whole("backups", backups, 0, 100),
        "failure_probability": probability("the failure probability", failure_probability),
        "delay_weight": amount("the delay weight", delay_weight),
        **given,
    }
    everywhere, by_degree = np.ones(net.node_count, bool), 1 / np.diff(net.arcs.start).clip(1)
    columns = [
        _column(net, "load", load, everywhere),
        _column(net, "capacity", capacity, sites(net)[0]),
        _column(net, "cost", by_degree if cost is None else cost, everywhere),
    ]
    job.blank["assignments"] = []

    def solve() -> Result:
        delays = Delays(net, job.budget, max_sc)
        job.parameters["max_sc"] = number(delays.max_sc)
        market = _market(net, delays, columns, job.parameters)
        _require_room(net, delays, market)
        (value, layout), bound = _best_layout(job, market, start, solver)
        chosen, opened = layout.site.reshape(net.node_count, -1), np.flatnonzero(layout.opened)
        loads = np.bincount(layout.site, market.load.repeat(backups + 1), net.node_count)[opened]
        solution = {
            "controllers": net.named(opened),
            "assignments": [
                {"node": name, "sites": net.named(row)}
                for name, row in zip(net.names, chosen, strict=True)
            ],
            "loads": [number(each) for each in loads],
            "load_statistics": _statistics(loads),
            "delay_statistics": [
                _statistics(each) for each in np.take_along_axis(market.matrix, chosen, axis=1).T
            ],
        }
        return job.answer(value, bound, solution, margin=1e-9 * value)

    return job.run(solve)
