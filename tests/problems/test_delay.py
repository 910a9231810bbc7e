"""BoundedSolution delay, enumeration and robust placement."""

import csv
import math
import re

import networkx as nx
import pytest

import fastplace as fp
from tests import brute
from tests.support import checked, network, random_graph, reference, robust_arguments, row_id

ROWS = reference("robust", "instances")


def case(seed):
    graph, rng = random_graph(
        seed, least=5, most=10, connected=True, attributes=("candidate", "fixed")
    )
    count = rng.randint(1, 4)
    bounds = {"max_sc": rng.choice([None, 160, 300]), "max_cc": rng.choice([None, 200, 400])}
    return graph, rng, {"controllers": count, **bounds}, brute.bounded(graph, count, **bounds)


def as_sets(placements):
    assert len(set(map(frozenset, placements))) == len(placements)
    return set(map(frozenset, placements))


@pytest.mark.parametrize("seed", range(40))
def test_delay_by_search_and_ilp_equals_brute_force(seed):
    graph, _, asked, allowed = case(seed)
    for keys in (("avg_sc", "avg_cc"), ("avg_cc", "avg_sc"), ("max_sc",)):
        expected = min(([delays[key] for key in keys] for delays in allowed.values()), default=None)
        for method in ("auto", "exhaustive", "ilp", "local", "genetic"):
            found = checked(
                fp.delay(
                    graph, **asked, minimize=keys[0].replace("_", "-"), method=method, iterations=15
                )
            )
            if expected is None:
                assert found.status == "infeasible"
                continue
            assert [found.solution[key] for key in keys] == pytest.approx(expected), (keys, method)
            assert found.status == "optimal" or method in {"local", "genetic"}


@pytest.mark.parametrize("seed", range(40))
def test_enumerate_by_search_and_ilp_equals_brute_force(seed):
    graph, _, asked, allowed = case(seed)
    delay_only = seed % 3 == 0
    expected = as_sets(
        [each for each in allowed if delay_only or brute.has_path_property(graph, each)]
    )
    for method in (
        {"method": "exhaustive"},
        {"method": "ilp"},
        {"method": "walk", "restart": "ilp"},
    ):
        found = checked(
            fp.enumerate(graph, **asked, delay_only=delay_only, **method, time_limit=120)
        )
        assert as_sets(found.placements) == expected
        assert (found.complete, found.status) == (True, "optimal" if expected else "infeasible")


@pytest.mark.parametrize("seed", range(40))
def test_robust_equals_brute_force(seed):
    graph, rng, asked, allowed = case(seed)
    attacks, ties = rng.choices(brute.attacks(graph, 2), k=3), rng.choice(["avg_sc", "avg_cc"])
    matrices = [brute.distances(graph.subgraph(set(graph) - set(each))) for each in attacks]

    def key(placement):
        nearest = [
            [min(row.get(site, math.inf) for site in placement) for row in m.values()]
            for m in matrices
        ]
        counts = (
            min(sum(d <= limit for d in each) for each in nearest)
            for limit in (asked["max_sc"] or 1e9, 1e9)
        )
        return (*counts, -allowed[placement][ties])

    expected = max(
        (key(each) for each in allowed if brute.has_path_property(graph, each)), default=None
    )
    found = checked(fp.robust(graph, **asked, attacks=attacks, ties=ties.replace("_", "-")))
    assert found.status == ("optimal" if expected else "infeasible")
    assert not expected or (found.n_sc, found.n_s, -found.solution[ties]) == pytest.approx(expected)


@pytest.mark.parametrize("row", ROWS, ids=row_id)
def test_reference_rows(row):
    net, asked = network(row["network"], row["lengths"]), robust_arguments(row) | {"time_limit": 60}
    assert fp.enumerate(net, **asked, count_only=True).count == row["count"]
    assert (
        fp.enumerate(net, **asked, count_only=True, delay_only=True).count
        == row["count_delay_only"]
    )
    found = checked(fp.robust(net, **asked))
    assert (found.n_sc, found.n_s, found.status) == (row["n_sc"], row["n_s"], "optimal")
    (attacks,) = (
        a
        for a in reference("robust", "attacks")
        if (a["network"], a["k"]) == (row["network"], row["m"] - 1)
    )
    assert found.parameters["attacks"] == attacks["attacks"]
    for goal, beside in zip(("avg_sc", "avg_cc"), found.least_delay, strict=True):
        least = fp.delay(net, **asked, minimize=goal.replace("_", "-"))
        assert (least.value, least.status) == (pytest.approx(beside[goal]), "optimal")
        assert 100 * least.value / fp.info(net).diameter == pytest.approx(
            row[f"min_{goal}_pct"], abs=0.0051
        )


def later_if_large(row):
    is_large = row["m"] >= 8 and row["network"].endswith("germany50")
    return pytest.param(row, marks=[pytest.mark.later] if is_large else [])


@pytest.mark.parametrize(
    "row", [later_if_large(row) for row in ROWS if row["count"] <= 100], ids=row_id
)
def test_walk_and_ilp_list_what_exhaustive_lists(row):
    net, asked = network(row["network"], row["lengths"]), robust_arguments(row)
    lists = [
        fp.enumerate(net, **asked, method=m, time_limit=300) for m in ("exhaustive", "walk", "ilp")
    ]
    assert (
        as_sets(lists[0].placements) == as_sets(lists[1].placements) == as_sets(lists[2].placements)
    )
    assert all(each.complete for each in lists)


def test_a_walk_without_the_ilp_never_claims_to_be_complete():
    asked = {"controllers": 4, "max_sc": "40%", "max_cc": "60%"}
    found = checked(
        fp.enumerate("sndlib/cost266", **asked, method="walk", restart="search", iterations=40)
    )
    assert (found.complete, found.status, found.bound) == (False, "feasible", None)
    assert as_sets(found.placements) <= as_sets(fp.enumerate("sndlib/cost266", **asked).placements)


def test_long_lists_stream_to_csv_and_iterate_lazily(tmp_path):
    asked = {"controllers": 3, "delay_only": True}
    found = fp.enumerate("sndlib/cost266", **asked, to=tmp_path / "all.csv")
    rows = list(csv.reader((tmp_path / "all.csv").read_text().splitlines()))
    assert len(as_sets(rows)) == found.count == math.comb(37, 3) > len(found.placements)
    iterator = fp.iter_placements("sndlib/cost266", **asked)
    assert list(iterator) == rows
    assert iterator.complete
    endless = fp.iter_placements(network("backbone/europe"), controllers=30, delay_only=True)
    assert len(next(endless)) == 30
    assert not fp.enumerate("sndlib/cost266", **asked, limit=5).complete


def test_the_lagrangian_bound_never_passes_the_optimum():
    net = network("gabriel/175/1")
    found, exact = (
        fp.delay(net, controllers=3, iterations=2, time_limit=1),
        fp.delay(net, controllers=3, method="exhaustive", time_limit=60),
    )
    assert 0.95 * exact.value < found.bound <= exact.value + 1e-9 <= found.value + 2e-9


def test_each_remedy_for_infeasible_bounds_works_and_is_the_nearest():
    net, asked = (
        network("sndlib/polska", "geo-rounded"),
        {"controllers": 3, "max_sc": 330, "max_cc": 200},
    )
    found = fp.delay(net, **asked)
    assert found.status == "infeasible"
    for key in ("max_sc", "max_cc"):
        remedy = int(re.search(rf"(\d+) km \([\d.]+%\) for {key}", found.message)[1])
        assert fp.delay(net, **asked | {key: remedy}).status == "optimal"
        assert fp.delay(net, **asked | {key: remedy - 1}).status == "infeasible"


def test_bounds_take_units():
    bounds = ["2ms", "400 km", 400, "400"]
    assert {
        fp.delay("sndlib/polska", controllers=3, max_sc=b).parameters["max_sc"] for b in bounds
    } == {400}
    with pytest.raises(fp.InputError, match="not km or ms"):
        fp.delay(fp.read("sndlib/polska", lengths="hops"), controllers=3, max_sc="2ms")


@pytest.mark.parametrize(
    ("graph", "why"),
    [(nx.Graph([(0, 1), (2, 3)]), "disconnected"), (nx.path_graph(12_001), "too large")],
)
def test_networks_without_a_distance_matrix_are_refused(graph, why):
    with pytest.raises(fp.InputError, match=why):
        fp.delay(fp.read(graph, lengths="hops"), controllers=2, minimize="avg-cc")
