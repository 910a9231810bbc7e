"""`dismantle` beside published values, and beside removal by degree on a million nodes."""

import heapq
import json
import os
from statistics import fmean

import pytest

import fastplace as fp
from bench.processes import generated, measured
from bench.timing import timed
from tests import dismantling
from tests.support import checked, network, reference

MOST_MB = 2048


@pytest.mark.parametrize("section", ["counts", "areas"])
def test_published_values(section, once, report, peak_bytes):
    """With FASTPLACE_RECORDS set to a file, the removals are added to it, one row on each line."""
    rows, goal = reference("dismantling", section), section.removesuffix("s")

    def solve(row):
        asked = {"largest": row["largest"], "minimize": goal, "time_limit": row["seconds"]}
        return fp.dismantle(network(row["network"]), **asked, threads=2)

    results, values = once(lambda: list(map(solve, rows))), []
    assert peak_bytes() <= MOST_MB * 2**20
    for row, result in zip(rows, map(checked, results), strict=True):
        values.append(dismantling.as_published(goal, result.curve["largest"], row["nodes"]))
        figures = {key: row[key] for key in ("network", "largest", "published", "sketch")}
        report(**figures, ours=values[-1], seconds=result.seconds)
        if path := os.environ.get("FASTPLACE_RECORDS"):
            record = {"network": row["network"], "goal": goal, "value": values[-1]}
            with open(path, "a") as file:
                print(json.dumps(record | {"attack": result.attack}), file=file)
    assert all(value <= row["published"] for row, value in zip(rows, values, strict=True))
    assert fmean(values) <= fmean(row["sketch"] for row in rows)
    assert fmean(value / row["sketch"] for row, value in zip(rows, values, strict=True)) <= 1


def test_a_random_graph(once, report):
    run = once(
        lambda: measured("dismantle", generated("uniform", 100_000), largest=999, time_limit=30)
    )
    report(**run)
    assert run["value"] <= 17_800
    assert run["MB"] <= MOST_MB


def by_degree_with_reinsertion(net, cap):
    """Remove every node by its remaining degree, keep those that break the cap, and put back the
    one that makes the smallest component while any fits."""
    start, heads = (each.tolist() for each in net.arcs[:2])
    near = [heads[start[node] : start[node + 1]] for node in range(net.node_count)]
    degree, order = list(map(len, near)), []
    heap = sorted((-count, node) for node, count in enumerate(degree))
    while heap:
        stated, node = heapq.heappop(heap)
        if -stated > degree[node]:
            heapq.heappush(heap, (-degree[node], node))
            continue
        order.append(node)
        for other in near[node]:
            degree[other] -= 1
    parent, size = {}, {}

    def root(node):
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    def roots(node):
        return {root(other) for other in near[node] if other in parent}

    def formed(node):
        return 1 + sum(size[each] for each in roots(node))

    def put_back(node):
        size[node], joined = formed(node), roots(node)
        parent.update(dict.fromkeys([*joined, node], node))

    while formed(order[-1]) <= cap:
        put_back(order.pop())
    heap, kept_out = sorted((formed(node), node) for node in order), 0
    while heap:
        stated, node = heapq.heappop(heap)
        if (now := formed(node)) > cap:
            kept_out += 1
        elif now > stated:
            heapq.heappush(heap, (now, node))
        else:
            put_back(node)
    return kept_out


@pytest.mark.parametrize("family", ["road", "hubs", "leaves", "uniform"])
def test_a_million_nodes(family, once, report):
    path = generated(family, 1_000_000)
    run = once(lambda: measured("dismantle", path, time_limit=60))
    net = fp.read(path)
    peer = by_degree_with_reinsertion(net, net.node_count // 100)
    report(family=family, by_degree=peer, **run)
    assert run["value"] < peer
    assert run["MB"] <= MOST_MB


@pytest.mark.parametrize("family", ["road", "hubs", "leaves", "uniform"])
def test_rules_on_a_million_nodes(family, once, report):
    fp.dismantle("sndlib/polska", largest=3, by="degree", compare="random")  # loads the kernels
    path = generated(family, 1_000_000)
    net, reading = once(lambda: timed(lambda: fp.read(path)))
    seconds = [timed(lambda by=by: fp.dismantle(net, by=by))[1] for by in ("degree", "random")]
    report(family=family, reading_s=reading, degree_s=seconds[0], random_s=seconds[1])
    assert sum(seconds) < 3 * reading


@pytest.mark.filterwarnings("ignore::fastplace.InputWarning")
@pytest.mark.parametrize("goal", ["count", "cost", "area"])
def test_against_brute_force(goal, once):
    once(lambda: [dismantling.compare_with_brute_force(seed, goal) for seed in range(300)])
