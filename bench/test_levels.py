"""The service levels of `plan`: the reference, brute force, and coverage beside its peers."""

import heapq

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, csr_array, eye_array, hstack
from scipy.sparse.csgraph import dijkstra

import fastplace as fp
from bench.generated import generate, save
from bench.timing import timed
from tests import levels
from tests.support import checked, network, plan_is_right, reference, solve_plan_question


@pytest.mark.parametrize("study", reference("sla", "studies"), ids=lambda study: study["shape"])
def test_the_reference(study, report):
    runs = [timed(lambda q=each: solve_plan_question(study, q)) for each in study["questions"]]
    right = list(map(plan_is_right, study["questions"], (found for found, _ in runs)))
    slowest = max(seconds for _, seconds in runs)
    report(network=study["shape"], questions=len(runs), proven=sum(right), slowest=slowest)
    assert all(right)


def test_against_brute_force(report):
    seeds = range(100, 300)
    for seed in seeds:
        levels.compare_with_brute_force(seed, questions=4)
    report(questions=4 * len(seeds))


def test_a_carriers_service_level(report):
    graph, generator = network("backbone/north_america").to_networkx(), np.random.default_rng(0)
    for _, attributes in graph.nodes(data=True):
        weight, cost, capacity = generator.integers((1, 10, 200), (10, 100, 500)).tolist()
        attributes.update(
            weight=weight, cost=cost, capacity=capacity, region=str(generator.choice(list("abcd")))
        )
    require = ["p95_delay_after=10ms", "utilization_after=100%", "min_per_region=1"]
    asked = {"controllers": "3..8", "attack_size": 1, "optimize": "cost", "time_limit": 30}
    found = checked(fp.plan(graph, **asked, require=require))
    report(status=found.status, cost=found.value, bound=found.bound, sites=len(found.controllers))
    assert found.status in ("feasible", "optimal")


def test_coverage_of_points_beside_the_ilp(report):
    size, count, radius = 3000, 50, 0.06
    generator = np.random.default_rng(0)
    points, weight = generator.random((size, 2)), generator.integers(1, 10, size)
    graph = nx.Graph()
    for node, (x, y) in enumerate(points.tolist()):
        graph.add_node(node, x=x, y=y, weight=int(weight[node]))
    asked = {"controllers": count, "optimize": "coverage", "radius": radius}
    found = fp.plan(fp.read(graph, direct=True), **asked)
    near = csr_array(np.linalg.norm(points[:, None] - points, axis=2) <= radius, dtype=float)
    is_site = np.repeat([1, 0], size)
    rows = [
        LinearConstraint(hstack([near, -eye_array(size)]), lb=0),
        LinearConstraint(is_site, count, count),
    ]
    costs, options = np.append(np.zeros(size), -weight), {"time_limit": 60, "mip_rel_gap": 0}
    peer, seconds = timed(
        lambda: milp(
            costs, constraints=rows, integrality=is_site, bounds=Bounds(0, 1), options=options
        )
    )
    report(ours=found.value, highs=-peer.fun, its_bound=-peer.mip_dual_bound, its_seconds=seconds)
    assert found.value >= -0.998 * peer.mip_dual_bound


def by_lazy_greedy(net, count, radius):
    size = net.node_count
    links = coo_array((net.lengths, net.ends.T), (size, size)).tocsr()
    links, is_open = links + links.T, np.ones(size, bool)

    def ball(site):
        return dijkstra(links, indices=site, limit=radius) <= radius

    heap = [(-ball(site).sum(), site) for site in range(size)]
    heapq.heapify(heap)
    while count:
        site = heapq.heappop(heap)[1]
        gain = (is_open & ball(site)).sum()
        if -gain > heap[0][0]:
            heapq.heappush(heap, (-gain, site))
        else:
            is_open, count = is_open & ~ball(site), count - 1
    return int(size - is_open.sum())


def test_coverage_of_roads_beside_the_greedy(report, tmp_path, peak_bytes):
    save(tmp_path / "road.csv", *generate("road", 100_000, 1))
    net = fp.read(tmp_path / "road.csv")
    found = fp.plan(net, controllers=100, optimize="coverage", radius=200, time_limit=30)
    megabytes = peak_bytes() / 1e6
    greedy, seconds = timed(lambda: by_lazy_greedy(net, 100, 200))
    report(ours=found.value, greedy=greedy, its_seconds=seconds, megabytes=megabytes)
    assert found.value > greedy
    assert megabytes < 2000


@pytest.mark.parametrize(
    ("name", "asked", "seconds"),
    [
        ("backbone/world", {"attack_size": 1}, 10),
        ("backbone/world", {"attack_size": 1, "target": "both"}, 10),
        ("backbone/europe", {"attack_size": 2, "top": 50}, 30),
        ("backbone/europe", {"attack_size": 2, "top": 50, "require": "p95_delay_after=5ms"}, 30),
    ],
    ids=["world", "world-links-too", "europe", "europe-service-level"],
)
def test_the_failure_table(name, asked, seconds, report, peak_bytes):
    at = fp.delay(network(name), controllers=20, time_limit=2).controllers
    fp.evaluate("sndlib/polska", at=["Warsaw"], **asked)
    found, taken = timed(lambda: fp.evaluate(network(name), at=at, **asked, time_limit=seconds))
    megabytes = peak_bytes() / 1e6
    report(network=name, asked=str(asked), failures=found.failure_count, s=taken, mb=megabytes)
    assert found.status == "optimal"
    assert taken < seconds
    assert megabytes < 2000
