"""The default search beside the textbook greedy, on real and on generated networks."""

from functools import cache
from statistics import fmean

import networkx as nx
import numba
import numpy as np
import pytest

import fastplace as fp
from bench import baselines
from bench.generated import generate, save
from bench.timing import timed
from tests.support import checked, data_file, network, reference

PLANS = reference("greedy", "plans")
ROADS = PLANS[1]
RADII = {"road": 200, "hubs": 40, "leaves": 25, "uniform": 70}  # km


def name_of(row):
    return row["network"].removeprefix("dismantling/").removesuffix(".txt.gz")


@cache
def real(name):
    return fp.read(data_file(name), lengths="hops", largest_component=True)


def planned(net, time_limit=10, **asked):
    found = fp.plan(net, time_limit=time_limit, threads=2, **asked)
    assert found.seconds <= 1.1 * time_limit
    return checked(found)


def test_the_fewest_controllers(once, report, peak_bytes):
    def solve(row):
        require = {"max_delay": row["radius"]}
        return planned(real(row["network"]), optimize="controllers", require=require)

    plans = once(lambda: list(map(solve, PLANS)))
    for row, found in zip(PLANS, plans, strict=True):
        report(network=name_of(row), greedy=row["fewest"], ours=found.value, bound=found.bound)
        assert found.bound <= found.value <= row["fewest"]
    assert plans[0].value <= 85
    assert (
        fmean(found.value / row["fewest"] for row, found in zip(PLANS, plans, strict=True)) <= 0.9
    )
    assert peak_bytes() < 2 * 2**30


@pytest.mark.parametrize("row", PLANS, ids=name_of)
def test_the_mean_delay(row, once, report, peak_bytes):
    net, goals = real(row["network"]), ["controllers", "mean_delay"]
    front = once(lambda: planned(net, controllers="50..200", optimize=goals, front=True)).front
    on_front = {len(each["controllers"]): each["metrics"]["mean_delay"] for each in front}
    for size, greedy in row["mean_delay"].items():
        alone = planned(net, controllers=int(size), optimize="mean_delay").value
        listed = on_front[int(size)]
        report(network=name_of(row), m=size, greedy=greedy, ours=alone, on_the_front=listed)
        assert max(alone, listed) <= greedy + 5e-5
    assert peak_bytes() < 2 * 2**30


@pytest.mark.parametrize("row", PLANS[:2], ids=name_of)
def test_what_is_cut_off(row, once, report):
    net, asked = real(row["network"]), {"controllers": 100, "attack_size": 2}
    least = once(lambda: planned(net, **asked, optimize="cut_off"))
    mixed = planned(net, **asked, optimize="mean_delay", require={"cut_off": row["cut_off"]})
    figures = {"by_place": row["place_cut_off"], "cut_off": least.value, "status": least.status}
    report(network=name_of(row), **figures, greedy=row["mean_delay_under_it"], ours=mixed.value)
    assert least.value <= 1.05 * row["place_cut_off"]
    assert (mixed.status, mixed.estimated) == ("feasible", [])
    assert mixed.value <= row["mean_delay_under_it"]


def test_a_front_of_delay_and_survivors(once, report):
    net, asked = real(ROADS["network"]), {"controllers": 100, "attack_size": 2}
    goals = ["mean_delay", "survivors"]
    rows = once(lambda: planned(net, **asked, optimize=goals, front=True)).front
    delay = fp.delay(net, controllers=100).value * (1 - 100 / net.node_count)
    survivors = fp.place(net, **asked).value
    ends = rows[0]["metrics"]["mean_delay"], rows[-1]["metrics"]["survivors"]
    report(rows=len(rows), least_delay=ends[0], by_delay=delay, most=ends[1], by_place=survivors)
    assert len(rows) >= 5
    assert ends[0] <= 1.01 * delay
    assert ends[1] >= 0.99 * survivors


def with_attributes(family):
    """The largest component, with weights, site costs, lengths and five fixed sites."""
    links, lengths = generate(family, 100_000, 1)
    graph = nx.Graph(length_unit="km")
    graph.add_weighted_edges_from(zip(*links.T.tolist(), lengths.tolist(), strict=True), "length")
    largest = graph.subgraph(max(nx.connected_components(graph), key=len))
    graph = nx.convert_node_labels_to_integers(largest)
    generator = np.random.default_rng(1)
    weight = generator.lognormal(0, 1, len(graph)).round(3) + 0.001
    cost = generator.integers(1, 11, len(graph))
    fixed = generator.choice(len(graph), 5, replace=False).tolist()
    for node, own in graph.nodes(data=True):
        own.update(weight=weight[node], cost=cost[node], fixed=node in fixed)
    return fp.read(graph), nx.to_scipy_sparse_array(graph, weight="length"), weight, cost, fixed


@pytest.mark.parametrize("family", RADII)
def test_with_weights_costs_and_fixed_sites(family, once, report, peak_bytes):
    net, adjacency, weight, cost, fixed = with_attributes(family)
    within = {"require": {"max_delay": RADII[family]}, "time_limit": 30}
    ours = {
        "controllers": once(lambda: planned(net, optimize="controllers", **within)).value,
        "cost": planned(net, optimize="cost", **within).value,
        "mean_delay": planned(net, controllers=100, optimize="mean_delay", time_limit=30).value,
    }
    assert peak_bytes() < 2 * 2**30
    greedy = {
        "controllers": len(baselines.cover(adjacency, RADII[family], np.ones(len(cost)), fixed)),
        "cost": int(cost[baselines.cover(adjacency, RADII[family], cost, fixed)].sum()),
        "mean_delay": float(baselines.medians(adjacency, weight, 100, fixed)),
    }
    for goal, value in ours.items():
        report(
            family=family, goal=goal, greedy=greedy[goal], ours=value, ratio=value / greedy[goal]
        )
    assert all(ours[goal] <= greedy[goal] * (1 + 1e-6) for goal in ours)


@pytest.mark.parametrize(
    "row", reference("greedy", "critical"), ids=lambda e: f"{e['family']}-{e['k']}"
)
def test_critical_nodes(row, once, report, tmp_path):
    save(tmp_path / "links.csv", *generate(row["family"], row["size"], row["seed"]))
    net, asked = fp.read(tmp_path / "links.csv"), {"attack_size": row["k"], "threads": 2}
    found = checked(once(lambda: fp.critical(net, **asked)))
    own = fp.critical(net, **asked, method="greedy")
    figures = {"greedy": row["greedy"], "our_greedy": own.value, "ours": found.value}
    report(family=row["family"], k=row["k"], **figures, s=found.seconds)
    assert found.value <= min(row["greedy"], own.value)
    assert found.seconds <= 11


def test_the_bound_at_large_k(once, report):
    found = once(lambda: fp.place(network("backbone/world"), controllers=24, attack_size=12))
    report(value=checked(found).value, bound=found.bound, status=found.status)
    assert found.bound <= 3687


@numba.njit(nogil=True)
def total_delay(chosen, apart):
    nearest = apart[chosen[0]].copy()
    for site in chosen[1:]:
        for node in range(len(nearest)):
            nearest[node] = min(nearest[node], apart[site, node])
    return nearest.sum()


@pytest.mark.parametrize("seed", range(3))
def test_a_metric_of_your_own(seed, once, report):
    net = network("backbone/europe")
    points = np.random.default_rng(seed).random((net.node_count, 2))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    asked = {"time_limit": 5, "seed": seed}
    metric = fp.Metric("total_delay", total_delay, data=apart)
    ours = once(lambda: fp.plan(net, controllers=20, optimize=metric, **asked))
    theirs = fp.optimize(total_delay, among=net.node_count, size=20, data=apart, **asked)
    report(seed=seed, plan=ours.value, optimize=theirs.value, ratio=ours.value / theirs.value)
    assert ours.value <= 1.003 * theirs.value


def test_checking_takes_time_near_linear(once, report):
    def seconds(side):
        net = fp.read(
            nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)), lengths="hops"
        )
        found = fp.plan(net, controllers=100, optimize="mean_delay", method="greedy")
        return timed(lambda: checked(found))[1]

    small, large = once(lambda: (seconds(71), seconds(142)))
    report(nodes=142**2, check_s=large, times_that_of_a_quarter=large / small)
    assert large / small < 8
