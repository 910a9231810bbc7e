"""`availability`."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.matrix import Bound, delays_of
from fastplace.errors import InputError, exactly_one, named, one_of, option
from fastplace.failures.model import FailureModel, Quorum
from fastplace.io import Source
from fastplace.io.risks import Risks
from fastplace.job import SURVIVAL, Job, Start
from fastplace.problems.availability.causes import likely_causes
from fastplace.problems.availability.engine import EXACT, Engine
from fastplace.problems.availability.outages import HOURS, Outages, stated_for
from fastplace.problems.availability.result import AvailabilityResult
from fastplace.problems.availability.search import least_downtime, summarise
from fastplace.problems.place import search
from fastplace.search.budget import Options
from fastplace.search.optimise import SearchMethod
from fastplace.search.space import Space, placements_of
from fastplace.values import as_duration, as_km, as_number

Aggregate = Literal["worst", "avg"]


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
    group_availability: Mapping[str, float | str] | None = None,
    max_sc: Bound = None,
    max_cc: Bound = None,
    method: SearchMethod = "auto",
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
    job = Job(
        AvailabilityResult,
        network,
        options,
        honours=SURVIVAL,
        method=method,
        methods=SearchMethod,
        given=(at, risks),
    )
    if at is not None and (max_sc, max_cc) != (None, None):
        raise InputError(
            f"delay bounds guide a placement; give {named('controllers')}, or no bounds"
        )
    if not job.network.column("weight").any():
        raise InputError("every node has weight 0, so none counts")
    mttr, cut_distance = as_duration("mttr", mttr, "h"), as_km("cut_distance", cut_distance)
    if cut_distance == 0:
        raise InputError(f"{option('cut_distance')} must be above 0")
    sited = placements_of(job.network, controllers) if at is None else job.placement(at)
    failures = FailureModel(
        job.network, target="both", quorum=quorum, risks=risks, for_downtime=True
    )
    failures = failures.sized(sited.size)
    groups = stated_for(job.network, risks, group_availability)
    outages = Outages(failures, mttr, cut_distance, node_availability, groups)
    job.parameters = (
        {"controllers": sited.size} if isinstance(sited, Space) else {"at": job.names(sited)}
    )
    job.parameters |= failures.parameters | {
        "aggregate": one_of("aggregate", aggregate, Aggregate),
        "node_availability": as_number(node_availability, option("node_availability")),
        "mttr": mttr,
        "cut_distance": cut_distance,
    }
    job.parameters |= {"group_availability": groups} if groups else {}
    job.blank |= {"nodes": [], "causes": []}
    return job.run(_solve, job, outages, sited, (max_sc, max_cc))


def _solve(
    job: Job[AvailabilityResult],
    outages: Outages,
    sited: Space | Nodes,
    bounds: tuple[Bound, Bound],
) -> AvailabilityResult:
    budget, network, worst = job.budget, job.network, job.parameters["aggregate"] == "worst"
    outages.failures.warn_if_disconnected()
    engine = Engine(outages, budget, sited.fixed if isinstance(sited, Space) else sited)
    weight, proven = network.wiring.column("weight"), True
    if isinstance(sited, Space):
        delays = None if bounds == (None, None) else job.delays(*bounds)
        space, first = search.opening(sited, outages.failures, delays, NO_NODES, budget)
        sited, proven = least_downtime(engine, space, first, worst, job.method, budget.share(0.8))
    found = engine.intervals(sited, budget.share(0.9))
    (low_worst, low_mean), (high_worst, high_mean) = (summarise(each, weight) for each in found)
    low, high = (low_worst, high_worst) if worst else (low_mean, high_mean)
    exact = high_worst - low_worst <= EXACT * low_worst and high_mean - low_mean <= EXACT * low_mean
    lows, highs = found.low.tolist(), found.high.tolist()
    rows = [
        {
            "node": network.names[node],
            "unavailability": highs[node],
            "low": lows[node],
            "high": highs[node],
            "minutes": 60 * HOURS * highs[node],
        }
        for node in np.lexsort((-found.low, -found.high)).tolist()
        if node < network.node_count
    ]
    solution: dict[str, Any] = {
        "controllers": job.names(sited),
        "nodes": rows,
        "worst": [float(low_worst), float(high_worst)],
        "mean": [float(low_mean), float(high_mean)],
    }
    solution["causes"] = likely_causes(outages, sited, float(found.low @ weight), budget.grace(0.2))
    solution |= delays_of(network, sited, budget.grace(0.3)) | {"rates": outages.rates}
    if network.direct:  # the hub and its spokes never fail
        solution["rates"] |= {"nodes": outages.rates["nodes"][:-1], "links": []}
    return job.answer(
        high, low if proven else None, solution, margin=EXACT * high, estimate=not exact
    )
