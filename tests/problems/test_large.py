"""The searches for large networks, on networks that are small enough to check."""

import itertools

import networkx as nx
import numpy as np
import pytest

import fastplace as fp
from fastplace.attacks.kernels.long_cuts import grow_cuts, new_growth
from fastplace.delays import centres, large, matrix, medians, service
from fastplace.delays.shifts import ShiftSearch
from fastplace.failures.model import FailureModel
from fastplace.planning.parameters import PlanParameters
from fastplace.routing.balls import Balls
from fastplace.search.budget import Budget
from fastplace.search.space import Space
from tests import brute
from tests.support import checked, network, random_graph


@pytest.fixture
def no_matrix(monkeypatch):
    def refuse(*_):
        raise AssertionError("a matrix was built")

    monkeypatch.setattr(large, "DENSE_NODES", 0)
    for module in (matrix, service):
        monkeypatch.setattr(module, "matrix_of", refuse)
    with PlanParameters(matrix_nodes=0).applied():
        yield


def points(seed, size, axes=("x", "y")):
    graph = nx.Graph()
    spots = np.random.default_rng(seed).uniform((-170, -80), (170, 80), (size, 2))
    graph.add_nodes_from((i, dict(zip(axes, each, strict=True))) for i, each in enumerate(spots))
    return fp.read(graph, direct=True)


def grid(rows, columns):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
    lengths = np.random.default_rng(0).uniform(5, 15, len(graph.edges))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, lengths, strict=True)), "length")
    return graph


@pytest.mark.parametrize(
    "net", [points(0, 300), points(1, 300, ("lon", "lat")), fp.read(grid(15, 20))], ids=str
)
def test_balls_agree_with_the_matrix(net):
    budget, sites = Budget(), np.arange(3, 300, 17)
    rows = matrix.Delays(net, budget).matrix[sites]
    balls = Balls(net)
    assert balls.cells(sites).delay == pytest.approx(rows.min(axis=0), rel=1e-10)
    assert balls.nth_nearest(sites, 3, budget) == pytest.approx(np.sort(rows, axis=0)[2], rel=1e-10)


@pytest.mark.usefixtures("no_matrix")
@pytest.mark.parametrize("seed", range(60))
def test_least_delays_against_brute_force(seed, monkeypatch):
    graph, rng = random_graph(seed, 7, 13, connected=True, attributes=("candidate", "fixed"))
    count = rng.randint(1, 6)
    if seed % 3 == 0:  # as if the lists did not fit
        monkeypatch.setattr(medians, "_MAX_ENTRIES", 0)
        monkeypatch.setattr(centres, "_SITES", 2)
        monkeypatch.setattr(centres, "_LEAST_SITES", 0)
    bounds = rng.choice([{}, {}, {"max_sc": 200}, {"max_cc": 400}, {"max_sc": 300, "max_cc": 300}])
    allowed = brute.bounded(graph, count, **bounds).values()
    for goal, rounds in (("avg_sc", 8), ("max_sc", 40)):
        asked = {"controllers": count, "minimize": goal.replace("_", "-"), "iterations": rounds}
        found = checked(fp.delay(graph, **asked, **bounds))
        best = min((each[goal] for each in allowed), default=None)
        if found.value is None:
            assert bounds
            assert best is None or found.status == "unknown"
            continue
        assert found.bound <= best * (1 + 1e-8)
        if not bounds and seed % 3:
            assert found.value == pytest.approx(best)


def test_shifts_centre_the_free_controllers_and_keep_the_rules():
    balls, candidate = Balls(fp.read(grid(30, 90))), np.arange(2700) % 7 > 0
    start = np.array([15 * 90 + 15, 5 * 90 + 38, 24 * 90 + 69], np.int32)
    space = Space.of(3, candidate, start[:1])
    cells = balls.cells(start)
    *_, best = ShiftSearch(balls, space, Budget(iterations=15)).run(start, cells)
    middles = np.array([start[0], 15 * 90 + 45, 15 * 90 + 75], np.int32)
    assert best.radius <= 1.02 * balls.cells(middles).delay.max() < cells.delay.max()
    assert best.placement[0] == start[0]
    assert candidate[best.placement[1:]].all()


@pytest.mark.parametrize(("goal", "rounds"), [("avg-sc", 10), ("max-sc", 100)])
@pytest.mark.parametrize("net", [points(2, 160), points(3, 160, ("lon", "lat"))], ids=str)
def test_lists_reach_what_the_matrix_proves(net, goal, rounds, request):
    exact = fp.delay(net, controllers=8, minimize=goal, time_limit=60)
    request.getfixturevalue("no_matrix")
    found = checked(fp.delay(net, controllers=8, minimize=goal, iterations=rounds, time_limit=60))
    assert (exact.status, found.value) == ("optimal", pytest.approx(exact.value))
    assert 0.8 * exact.value <= found.bound <= exact.value * (1 + 1e-8)


@pytest.mark.usefixtures("no_matrix")
@pytest.mark.parametrize(
    "bounds", [{"max_sc": "45%"}, {"max_cc": "60%"}, {"max_sc": 1500, "max_cc": 3000}]
)
def test_bounds_hold_and_nothing_is_called_best(bounds):
    net, asked = network("sndlib/cost266"), {"controllers": 4, "iterations": 3, **bounds}
    for found in (
        fp.place(net, attack_size=2, **asked),
        fp.place(net, attack_size=2, mixed=True, **asked),
        fp.pareto(net, attack_size=1, method="local", **asked),
        fp.backup(net, attack_size=2, top=2, backups=1, **asked),
    ):
        assert (checked(found).status, found.bound) == ("feasible", None)
        assert all(bound is None for *_, bound in found.history) or found.problem == "backup"


@pytest.mark.usefixtures("no_matrix")
@pytest.mark.parametrize("goal", ["mean_delay", "max_delay"])
def test_plan_has_these_engines(goal):
    graph = grid(4, 5)
    nx.set_node_attributes(graph, {node: 1 + node % 3 for node in graph}, "weight")
    rows = brute.distances(graph)

    def value(placement):
        delays = [min(rows[site][node] for site in placement) for node in graph]
        return (
            max(delays)
            if goal == "max_delay"
            else np.average(delays, weights=np.arange(20) % 3 + 1)
        )

    found = checked(fp.plan(graph, controllers=3, optimize=goal, time_limit=60))
    best = min(map(value, itertools.combinations(graph, 3)))
    assert (found.value, found.status) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize("seed", range(12))
def test_each_long_cut_cuts_off_its_weight(seed):
    graph, generator = grid(9, 14), np.random.default_rng(seed)
    graph.remove_edges_from([link for link in graph.edges if generator.random() < 0.15])
    nx.set_node_attributes(graph, {node: generator.random() < 0.1 for node in graph}, "hardened")
    first = min(max(nx.connected_components(graph), key=len))
    reach = nx.single_source_shortest_path_length(graph, first)
    hops = np.array([reach.get(node, 99) for node in graph], np.int32)
    band, far = (np.flatnonzero(each).astype(np.int32) for each in (hops < 15, hops == 15))
    arena, budget = FailureModel(fp.read(graph)).arena, Budget(seed=seed)
    growth = new_growth(arena, hops, band, far, 8)
    grow_cuts(arena, growth, first, budget.rng(), budget.stop)
    assert growth.weights.any()
    for index in np.flatnonzero(growth.weights):
        cut = growth.cuts[index, : index + 1].tolist()
        parts = [each for each in brute.components(graph, cut) if each <= set(band.tolist())]
        assert sum(map(len, parts)) == growth.weights[index]
        assert not any(graph.nodes[node]["hardened"] for node in cut)


def test_a_long_strip_is_cut_across():
    found = checked(fp.critical(grid(30, 200), attack_size=30, iterations=6))
    assert found.value < 0.6 * 6000 * 5999 / 2
