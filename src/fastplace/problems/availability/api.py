"""`availability`."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from fastplace.arrays import Nodes
from fastplace.defence import search
from fastplace.defence.placements import placements_of
from fastplace.delays.matrix import delays_of
from fastplace.downtime.engine import EXACT, Engine, Intervals
from fastplace.downtime.objective import summarise
from fastplace.downtime.outages import MINUTES, Outages
from fastplace.errors import InputError, exactly_one, named
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import OUTAGES, SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.network import Network
from fastplace.options.groups import (
    Bound,
    DelayBounds,
    Down,
    OutageRates,
    Quorum,
    Risks,
    SearchOptions,
)
from fastplace.problems.availability.causes import likely_causes
from fastplace.problems.availability.command import COMMAND
from fastplace.problems.availability.result import (
    Aggregate,
    AvailabilityQuestion,
    AvailabilityResult,
    NodeDowntime,
)
from fastplace.problems.availability.search import least_downtime
from fastplace.search.budget import Options
from fastplace.search.optimise import SearchMethod
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_PHASES = Phases(search=0.8, intervals=0.9)


@searching(COMMAND.options)
@inheriting
def availability(
    network: Source,
    *,
    at: Start = None,
    controllers: int | None = None,
    aggregate: Aggregate = "worst",
    node_availability: float | str = 1.0,
    mttr: float | str = 24.0,
    cut_distance: float | str = 450.0,
    quorum: Quorum = 1,
    risks: Risks = None,
    down: Down = None,
    group_availability: Mapping[str, float | str] | None = None,
    max_sc: Bound = None,
    max_cc: Bound = None,
    method: SearchMethod = "auto",
    start: Start = None,
    **options: Unpack[Options],
) -> AvailabilityResult:
    """Find how likely each node is to be down or unserved, over all paths.

    The controllers are `at` some nodes, or a number of them is placed for the least "worst" or
    "avg" unavailability. A link of l km is down with probability mttr * l / (cut_distance * 8760),
    unless it has its own `availability`. A risk group fails only if it has an availability, from
    its table or from `group_availability`. An unfinished interval is an `estimate`.

    >>> round(availability("sndlib/polska", at=["Gdansk", "Krakow"]).nodes[0]["minutes"])
    1
    """
    exactly_one(at=at, controllers=controllers)
    how = SearchOptions(method=method, methods=SearchMethod, budget=options)
    sources = {"at": at, "start": start, "risks": risks}
    job = Job(
        AvailabilityResult, network, how, honours=(*SURVIVAL, *OUTAGES), sources=sources, down=down
    )
    bounds = DelayBounds(max_sc=max_sc, max_cc=max_cc)
    if at is not None and bounds:
        raise InputError(
            f"delay bounds guide a placement; give {named('controllers')}, or no bounds"
        )
    if not job.network.column("weight").any():
        raise InputError("every node has weight 0, so none counts")
    sited = placements_of(job.network, controllers) if at is None else job.placement(at)
    question = AvailabilityQuestion(
        controllers=sited.size if isinstance(sited, Space) else None,
        at=None if isinstance(sited, Space) else job.names(sited),
        aggregate=aggregate,
        bounds=bounds,
    )
    rates = OutageRates(
        node_availability=node_availability,
        mttr=mttr,
        cut_distance=cut_distance,
        group_availability=group_availability,
    )
    outages = job.outages(rates, quorum, risks).sized(sited.size)
    return job.run(_solve, question, outages, sited, job.nodes(start))


def _worst_first(network: Network, found: Intervals) -> list[NodeDowntime]:
    order = np.lexsort((-found.low, -found.high))
    order = order[order < network.node_count]
    names = np.fromiter(network.names, object)[order].tolist()
    lows, highs = found.low[order].tolist(), found.high[order].tolist()
    return [
        {"node": name, "unavailability": high, "low": low, "high": high, "minutes": MINUTES * high}
        for name, low, high in zip(names, lows, highs, strict=True)
    ]


def _solve(
    job: Job[AvailabilityResult],
    question: AvailabilityQuestion,
    outages: Outages,
    sited: Space | Nodes,
    wanted: Nodes,
) -> AvailabilityResult:
    budget, network = job.budget, job.network
    worst = question.aggregate == "worst"
    outages.failures.warn_if_disconnected()
    engine = Engine(outages, budget, sited.fixed if isinstance(sited, Space) else sited)
    weight, proven = network.wiring.column("weight"), True
    if isinstance(sited, Space):
        delays = job.any_delays(question.bounds) if question.bounds else None
        space, first = search.opening(sited, outages.failures, delays, wanted, budget)
        phase = budget.during(_PHASES.search)
        sited, proven = least_downtime(engine, space, first, worst, job.method, phase)
        proven &= space.is_whole
    found = engine.intervals(sited, budget.at_least(seconds=0).during(_PHASES.intervals))
    (low_worst, low_mean), (high_worst, high_mean) = (summarise(each, weight) for each in found)
    low, high = (low_worst, high_worst) if worst else (low_mean, high_mean)
    exact = high_worst - low_worst <= EXACT * low_worst and high_mean - low_mean <= EXACT * low_mean
    for_causes, for_delays = budget.at_least(seconds=0.2), budget.at_least(seconds=0.5)
    solution: dict[str, Any] = {
        "controllers": job.names(sited),
        "nodes": _worst_first(network, found),
        "worst": [float(low_worst), float(high_worst)],
        "mean": [float(low_mean), float(high_mean)],
    }
    solution["causes"] = likely_causes(outages, sited, float(found.low @ weight), for_causes)
    site = next(filter(weight.item, (network.index(each["node"]) for each in solution["nodes"])))
    own = float(found.low[site])
    solution["worst_causes"] = likely_causes(outages, sited, own, for_causes, site)
    solution |= delays_of(network, sited, for_delays) | {"rates": outages.rates}
    if network.direct:  # the hub and its spokes never fail
        solution["rates"] |= {"nodes": outages.rates["nodes"][:-1], "links": []}
    bound = low if proven else None
    return job.answer(question, high, bound, solution, margin=EXACT * high, estimate=not exact)
