"""Generated networks of up to a million nodes, and TSPLIB's points."""

from statistics import fmean

import kmedoids
import numpy as np
import pytest

import fastplace as fp
from bench.processes import generated, measured
from bench.timing import timed
from tests.support import data_file, reference

ROADS = reference("large", "instances")


def most_memory(size):
    return 1024 if size <= 100_000 else 3072


@pytest.mark.parametrize("goal", ["avg-sc", "max-sc"])
def test_delays_on_roads(goal, once, report):
    def solve(row):
        asked = {"controllers": 100, "minimize": goal, "time_limit": row["seconds"]}
        return measured("delay", generated("road", row["size"]), **asked)

    runs = once(lambda: list(map(solve, ROADS)))
    wanted = [row["want"][goal.replace("-", "_")] for row in ROADS]
    for row, want, run in zip(ROADS, wanted, runs, strict=True):
        report(goal=goal, nodes=row["size"], wanted=want, **run)
    for row, want, run, smaller in zip(ROADS, wanted, runs, [runs[0], *runs], strict=False):
        assert run["value"] <= want
        assert run["MB"] <= min(most_memory(row["size"]), 12 * smaller["MB"])


@pytest.mark.parametrize("row", ROADS[1:], ids=lambda row: row["size"])
def test_critical_on_roads(row, once, report):
    path = generated("road", row["size"])
    run = once(lambda: measured("critical", path, attack_size=100, time_limit=row["seconds"]))
    report(nodes=row["size"], one_minimum_cut=row["want"]["pairs"], **run)
    assert run["value"] < row["want"]["pairs"]
    assert run["MB"] <= most_memory(row["size"])


@pytest.mark.parametrize(("size", "seconds"), [(10_000, 10), (100_000, 60)])
def test_place_among_hubs(size, seconds, once, report):
    asked = {"controllers": 20, "attack_size": 4, "time_limit": seconds}
    run = once(lambda: measured("place", generated("hubs", size), **asked))
    report(nodes=size, **run)
    assert run["status"] in ("feasible", "optimal")
    assert run["MB"] <= most_memory(size)


def rounded_total(points, sites):
    return sum(np.floor(np.hypot(*(points[sites] - each).T).min()) for each in points)


def by_fasterpam(points, count):
    """The best of as many starts as fit in 10 s. Its matrix is free."""
    matrix = np.array([np.hypot(*(points - each).T) for each in points], np.float32)
    runs = []
    while sum(seconds for _, seconds in runs) < 10:
        runs.append(timed(lambda: kmedoids.fasterpam(matrix, count, random_state=len(runs))))
    return rounded_total(points, min((run for run, _ in runs), key=lambda run: run.loss).medoids)


@pytest.mark.parametrize(("problem", "target"), [("p-median", 0.0005), ("p-center", 0.005)])
def test_points(problem, target, once, report):
    def solve(row):
        net = fp.read(data_file(row["points"]), direct=True)
        goal = "avg-sc" if problem == "p-median" else "max-sc"
        found = fp.delay(net, controllers=row["m"], minimize=goal, time_limit=60)
        value, peer = round(found.value, 2), ""
        if problem == "p-median":
            value = rounded_total(net.positions, net.indices(found.controllers))
            peer = f"{by_fasterpam(net.positions, row['m']) / row['value'] - 1:.2%}"
        gap = value / row["value"] - 1
        own = {"gap": f"{gap:.3%}", "bound_below": f"{1 - found.bound / found.value:.2%}"}
        report(points=row["points"][7:-4], problem=problem, m=row["m"], **own, FasterPAM=peer)
        return gap, found.bound

    rows = [row for row in reference("points", "instances") if row["problem"] == problem]
    gaps, bounds = zip(*once(lambda: list(map(solve, rows))), strict=True)
    assert fmean(gaps) <= target
    assert min(bounds) > 0
