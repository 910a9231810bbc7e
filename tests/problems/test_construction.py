"""The greedy openings, and the searches of `plan` that are meant for large networks."""

import itertools
import json
import logging
import random

import networkx as nx
import numpy as np
import pytest

import fastplace as fp
from fastplace.defence.packing import packing_bound
from fastplace.failures.model import FailureModel
from fastplace.planning.parameters import PlanParameters
from fastplace.search.budget import Budget
from fastplace.search.set_cover import CoverSearch, Rows
from fastplace.search.space import Space
from tests.metrics import World
from tests.support import checked, network, random_graph

AS_IF_LARGE = PlanParameters(tiny=0, tiny_front=0, small_nodes=0, matrix_nodes=0, few_rounds=2)
BRIEFLY = {"iterations": 3, "time_limit": 100}


def grid(rows, columns):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
    return fp.read(graph, lengths="hops")


@pytest.mark.parametrize("seed", range(60))
def test_the_set_cover_against_brute_force(seed):
    rng, size = random.Random(seed), 10
    sets = [np.array(rng.sample(range(size), rng.randint(2, 5))) for _ in range(12)]
    rows = Rows.of(sets, np.array([rng.choice([1, 1, 2]) for _ in sets]))
    price = np.array(
        [rng.choice([[1], [1, 2, 7], [0, 0.3, 1.1]][seed % 3]) for _ in range(size)], float
    )
    fixed = np.arange(seed % 2, dtype=np.int32)
    space = Space.of(1, np.arange(size) != 9, fixed).with_sizes(range(1, rng.randint(5, 9)))

    def breaches(chosen, _budget):
        broken = rows.broken_by(chosen, size)
        return broken.at(np.arange(1)) if len(broken.demand) else None

    every = (np.array(each) for m in space.sizes for each in itertools.combinations(range(9), m))
    valid = (each for each in every if set(fixed) <= set(each) and breaches(each, None) is None)
    least = min((price[each].sum() for each in valid), default=np.inf)
    search, budget = CoverSearch(space, price, Rows.of([]), breaches), Budget(iterations=20)
    found = [each for each in search.covers(fixed, 1e9, 0, budget) if each is not None]
    assert all(breaches(each, None) is None and len(each) in space.sizes for each in found)
    assert min(map(search.cost_of, found), default=np.inf) == pytest.approx(least)
    search.raise_bound(min(least, 100), budget)
    assert search.bound <= least


@pytest.mark.parametrize("seed", range(300, 324))
def test_the_phases_for_large_networks_claim_nothing_false(seed):
    world = World(seed, ties=seed % 4 == 0)
    with AS_IF_LARGE.applied():
        for question in range(5):
            world.check_question(100 * seed + question, methods=["auto", "greedy"], iterations=2)


@pytest.mark.parametrize("seed", range(30))
def test_the_packing_bound_is_never_below_the_optimum(seed):
    graph, rng = random_graph(seed, 8, 14, attributes=("weight", "hardened", "candidate"))
    asked = {"controllers": rng.randint(1, 4), "attack_size": rng.randint(1, 4)}
    target = rng.choice(["nodes", "nodes", "links", "both"])
    best = fp.place(graph, **asked, target=target, method="exhaustive")
    failures = FailureModel(best.network, "nodes", target)
    bound = packing_bound(failures, *asked.values(), Budget(time_limit=0.2, iterations=1))
    assert best.status == "optimal"
    assert bound >= best.value - 1e-9


@pytest.mark.parametrize(
    ("solve", "asked", "sense"),
    [
        (fp.plan, {"controllers": 9, "optimize": "mean_delay"}, -1),
        (fp.plan, {"controllers": 9, "optimize": "cut_off", "attack_size": 2}, -1),
        (fp.plan, {"optimize": "controllers", "require": {"max_delay": 250}}, -1),
        (fp.plan, {"optimize": "controllers", "require": {"mean_delay": 100}}, -1),
        (fp.place, {"controllers": 6, "attack_size": 3}, 1),
        (fp.delay, {"controllers": 9}, -1),
        (fp.delay, {"controllers": 9, "minimize": "max-sc"}, -1),
        (fp.delay, {"controllers": 9, "minimize": "avg-cc"}, -1),
        (fp.critical, {"attack_size": 8}, -1),
    ],
)
def test_no_heuristic_is_worse_than_the_greedy(solve, asked, sense):
    net = network("sndlib/germany50")
    greedy = checked(solve(net, **asked, method="greedy"))
    assert greedy.status in ("feasible", "optimal")
    for method in ("auto", "local", "genetic"):
        found = solve(net, **asked, method=method, iterations=1)
        assert sense * found.value >= sense * greedy.value - 1e-9


def test_the_greedy_for_the_mean_delay_is_the_textbook_one():
    net = network("sndlib/germany50")
    apart = nx.floyd_warshall_numpy(net.to_networkx(), net.names, weight="length")
    nearest = np.full(50, 1e9)
    for _ in range(7):
        nearest = min(np.minimum(nearest, apart), key=np.sum)
    found = fp.plan(net, controllers=7, optimize="mean_delay", method="greedy")
    assert found.value == pytest.approx(nearest.mean())


def test_the_hub_of_a_star_is_found():
    star = fp.read(nx.star_graph(30_000), lengths="hops")
    assert 0 in fp.plan(star, controllers=5, optimize="mean_delay", **BRIEFLY).controllers


def test_a_network_whose_matrix_takes_too_long_is_answered():
    found = fp.plan(grid(77, 77), controllers=5, optimize="mean_delay", time_limit=0.3)
    assert found.status == "feasible"


def test_few_candidates_are_brought_together_without_a_matrix():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(80, 80))
    nx.set_node_attributes(graph, {v: v in (0, 1, 80, 3240, 6399) for v in graph}, "candidate")
    found = fp.delay(fp.read(graph, lengths="hops"), controllers=3, max_cc=2, **BRIEFLY)
    assert found.controllers == [0, 1, 80]


@pytest.mark.parametrize("most", [12, pytest.param(60, marks=pytest.mark.later)])
def test_a_range_is_as_good_as_its_best_size(most):
    net, asked = grid(35, 35), {"optimize": "mean_delay", **BRIEFLY, "iterations": 1}
    ranged = fp.plan(net, controllers=f"2..{most}", **asked)
    assert ranged.value == fp.plan(net, controllers=most, **asked).value


def test_a_front_over_the_size_has_every_size():
    goals = ["controllers", "mean_delay"]
    found = fp.plan(grid(35, 35), controllers="5..25", optimize=goals, front=True, iterations=1)
    assert [len(row["controllers"]) for row in checked(found).front] == list(range(5, 26))


def test_the_number_of_controllers_may_be_left_out(tmp_path):
    path = fp.read(nx.path_graph(1400), lengths="hops")
    found = checked(fp.plan(path, optimize="controllers", require={"max_delay": 3}, time_limit=60))
    assert (found.value, found.status) == (200, "optimal")
    found.save(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["format"] == 4
    assert fp.load(tmp_path / "plan.json").value == 200


def test_too_few_controllers_for_a_large_network_are_proven_so():
    path = fp.read(nx.path_graph(1400), lengths="hops")
    found = fp.plan(path, controllers="1..150", require={"max_delay": 3}, time_limit=2)
    assert found.status == "infeasible"


@pytest.mark.filterwarnings("ignore:.*disconnected")
@pytest.mark.parametrize("parameters", [PlanParameters(), AS_IF_LARGE])
def test_each_part_of_a_disconnected_network_gets_a_controller(parameters):
    parts = fp.read(nx.disjoint_union(nx.path_graph(9), nx.path_graph(3)), lengths="hops")
    with parameters.applied():
        fewest = checked(
            fp.plan(parts, optimize="controllers", require={"max_delay": 1}, **BRIEFLY)
        )
        nearest = checked(fp.plan(parts, controllers=2, optimize="mean_delay", **BRIEFLY))
        lightest = checked(fp.plan(parts, controllers=2, optimize="max_load", **BRIEFLY))
    assert fewest.controllers == [1, 4, 7, 10]
    assert (nearest.controllers, nearest.components, lightest.value) == ([4, 10], 2, 9)
    assert checked(fp.plan(parts, today=[4])).metrics["max_delay"] is None
    with pytest.raises(fp.InputError, match="it takes 2 controllers to reach them all"):
        fp.plan(parts, controllers=1, optimize="mean_delay")


def test_the_log_names_each_phase_and_its_reason(caplog):
    with caplog.at_level(logging.DEBUG, "fastplace"):
        fp.plan(network("sndlib/germany50"), controllers=5, optimize="max_delay")
    assert "construction, as there are too many placements to list at once" in caplog.text
    assert "engine, as the engine of max_delay answers the question" in caplog.text


def test_a_plan_for_one_metric_is_the_search_of_optimize():
    def roughness(chosen):
        return float(np.sin(np.sort(chosen) * np.arange(1, 7)).sum())

    metric = fp.Metric("roughness", roughness)
    planned = fp.plan(network("sndlib/germany50"), controllers=6, optimize=metric, iterations=8)
    alone = fp.optimize(roughness, among=50, size=6, iterations=8)
    assert planned.value == pytest.approx(alone.value, rel=0.003)
