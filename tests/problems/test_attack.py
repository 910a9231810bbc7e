"""Worst attacks, min-max attacks and critical nodes."""

from itertools import combinations

import networkx as nx
import pytest

import fastplace as fp
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.separators import SeparatorSearch
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget
from tests import brute
from tests.support import checked, data_file, network, random_graph, records, reference, row_id


@pytest.mark.parametrize("first", range(0, 500, 50))
def test_separators_equal_brute_force_and_the_ilp(first):
    for seed in range(first, first + 50):
        graph, rng = random_graph(seed, most=11)
        target = rng.choice(["nodes", "nodes", "links", "both"])
        size = min(rng.randint(1, 4 if target == "nodes" else 2), len(graph) - 1)
        at = rng.sample(list(graph), rng.randint(1, min(5, len(graph))))
        expected = min(brute.table(graph, [at], brute.attacks(graph, size, target))[0])
        for method in ("separators", "ilp"):
            found = fp.attack(graph, attack_size=size, at=at, target=target, method=method)
            assert (found.value, found.status) == (pytest.approx(expected), "optimal"), (
                seed,
                method,
            )
            assert brute.value(graph, at, found.attack) == pytest.approx(expected)


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_separators_equal_exhaustive_search_on_larger_graphs(first):
    for seed in range(first, first + 100):
        graph, rng = random_graph(seed, least=20, most=36)
        asked = {"attack_size": rng.randint(3, 5), "at": rng.sample(list(graph), rng.randint(4, 9))}
        proven, tried = (fp.attack(graph, **asked, method=m) for m in ("separators", "exhaustive"))
        assert (proven.value, proven.status) == (pytest.approx(tried.value), "optimal"), seed


@pytest.mark.parametrize("first", range(0, 200, 100))
def test_the_sieve_keeps_the_regions_of_a_worst_attack(first, monkeypatch):
    monkeypatch.setattr("fastplace.attacks.regions._HUB_DEGREE", 0)
    monkeypatch.setattr("fastplace.attacks.regions._SERIAL_QUOTA", -(10**9))
    for seed in range(first, first + 100):
        graph, rng = random_graph(seed, least=16, most=32)
        target = rng.choice(["nodes", "nodes", "nodes", "links", "both"])
        size = rng.randint(2, 5 if target == "nodes" else 3)
        at = rng.sample(list(graph), rng.randint(4, 9))
        asked = {"attack_size": size, "at": at, "target": target}
        proven, tried = (fp.attack(graph, **asked, method=m) for m in ("separators", "exhaustive"))
        assert (proven.value, proven.status) == (pytest.approx(tried.value), "optimal"), seed


def test_the_worst_attack_among_hubs_is_proven():
    graph = nx.barabasi_albert_graph(10_000, 2, seed=0)
    found = fp.attack(graph, attack_size=4, at=range(20), time_limit=60)
    assert found.status == "optimal"
    assert brute.value(graph, range(20), found.attack) == found.value


@pytest.mark.parametrize("least_carried", [0, 0.8])
def test_regions_carried_from_placement_to_placement_stay_exact(least_carried, monkeypatch):
    monkeypatch.setattr("fastplace.attacks.separators._LEAST_CARRIED", least_carried)
    for seed in range(40):
        graph, rng = random_graph(seed, least=14, most=28)
        net, budget, target = fp.read(graph), Budget(seed=seed), rng.choice(["nodes", "links"])
        failures, size = FailureModel(net, target=target), rng.randint(2, 3)
        search, at = SeparatorSearch(failures, budget.generator()), []
        for _ in range(8):
            at = list(dict.fromkeys([*rng.sample(list(graph), rng.randint(1, 2)), *at[:4]]))
            problem = Interdiction.against(failures, [net.indices(at)], size)
            quota = rng.choice([10**9, 10**9, 50])
            regions = search.find_regions(net.indices(at), size, budget, quota)
            scored = regions.worst(problem, problem.opening(), budget)
            tried = fp.attack(net, attack_size=size, at=at, target=target, method="exhaustive")
            assert scored.bound - 1e-9 <= tried.value <= scored.value + 1e-9, seed
            if quota > 50:
                assert (scored.bound, scored.value) == pytest.approx((tried.value,) * 2), seed


@pytest.mark.parametrize("quotas", [(30, 10**9), (3000, 10**9), (10**9, 10), (10**9, 200)])
def test_a_proof_that_is_cut_short_still_gives_a_valid_bound(quotas):
    gaps = []
    for seed in range(12):
        net, budget = network(f"gabriel/100/{seed % 10}"), Budget(seed=seed)
        at = net.names[seed :: 9 + seed]
        problem = Interdiction.against(FailureModel(net), [net.indices(at)], 6)
        regions = SeparatorSearch(problem.failures, budget.generator()).find_regions(
            net.indices(at), 6, budget, quotas[0]
        )
        scored = regions.worst(problem, problem.opening(), budget, quotas[1])
        assert scored.bound <= fp.attack(net, attack_size=6, at=at).value <= scored.value
        gaps.append(scored.value - scored.bound)
    assert max(gaps) > 0


@pytest.mark.parametrize("seed", range(40))
def test_each_kind_of_attack_by_each_method_equals_brute_force(seed):
    graph, rng = random_graph(seed, most=7, attributes=("weight", "hardened", "candidate", "fixed"))
    measure, size = rng.choice(["nodes", "pairs"]), rng.randint(1, 2)
    everything = brute.placements(graph, count := rng.randint(1, 3))
    some = rng.choices(everything, k=2)
    for asked, placements in (
        ({"at": some[0]}, some[:1]),
        ({"placements": some}, some),
        ({"controllers": count}, everything),
    ):
        values = brute.table(graph, placements, brute.attacks(graph, size), measure)
        expected = min(map(max, zip(*values, strict=True)))
        for method in ("auto", "exhaustive", "ilp", "local", "genetic"):
            found = fp.attack(
                graph, attack_size=size, **asked, measure=measure, method=method, iterations=2
            )
            assert checked(found).value == pytest.approx(expected, abs=1e-9), (asked, method)
            assert found.status == "optimal" or method in {"local", "genetic"}


@pytest.mark.parametrize("row", reference("survival", "min_max"), ids=row_id)
def test_min_max_reference(row):
    found = fp.attack(
        network(row["network"]), attack_size=row["k"], controllers=row["m"], measure=row["measure"]
    )
    assert (checked(found).value, found.status) == (row["value"], "optimal")


@pytest.mark.parametrize("row", reference("survival", "worst_attack"), ids=row_id)
def test_worst_attack_reference(row):
    found = fp.attack(network(row["network"]), attack_size=row["k"], at=row["controller_ids"])
    assert (checked(found).value, found.status) == (row["value"], "optimal")


def test_parallel_links_must_each_be_cut():
    graph = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c"), ("c", "d")])
    values = [fp.attack(graph, attack_size=k, at=["a"], target="links") for k in (1, 2)]
    assert [checked(each).value for each in values] == [2, 1]
    assert fp.evaluate(graph, at=["a"], attack=["b--a"], target="links").value == 4
    assert fp.evaluate(graph, at=["a"], attack=[("a", "b")] * 2, target="links").lost == [
        "b",
        "c",
        "d",
    ]


@pytest.mark.parametrize("seed", range(25))
def test_critical_ranking_equals_brute_force(seed):
    graph, rng = random_graph(seed, most=8)
    size = rng.randint(1, 3)
    expected = sorted(brute.table(graph, [list(graph)], brute.attacks(graph, size), "pairs")[0])[:4]
    for method in ("auto", "ilp"):
        found = checked(fp.critical(graph, attack_size=size, top=4, method=method))
        assert [each["value"] for each in found.attacks] == pytest.approx(expected, abs=1e-9)
        assert found.status == "optimal"
    searched = checked(fp.critical(graph, attack_size=size, top=4, method="local", iterations=3))
    assert searched.value == pytest.approx(expected[0], abs=1e-9)
    assert searched.status == "feasible"


def test_the_twelve_most_damaging_attacks_on_cost266():
    (row,) = reference("backup", "attacks")
    found = checked(fp.critical("sndlib/cost266", attack_size=6, top=12))
    assert [each["value"] for each in found.attacks] == row["connected_pairs"]
    assert (sorted(found.attack), found.status) == (row["first"], "optimal")


@pytest.mark.parametrize("seed", range(20))
def test_centrality_attacks_follow_networkx(seed):
    graph, _ = random_graph(seed, least=8, most=16, attributes=("hardened",))
    measures = {
        "degree": lambda left: dict(left.degree),
        "closeness": lambda left: nx.closeness_centrality(left, distance="length"),
        "betweenness": lambda left: nx.betweenness_centrality(left, weight="length"),
    }
    for by, measure in measures.items():
        left, expected = graph.copy(), []
        for _ in range(4):
            scores = measure(left)
            expected.append(max(brute.targets(left), key=lambda node: round(scores[node], 12)))
            left.remove_node(expected[-1])
        assert checked(fp.critical(graph, attack_size=4, by=by)).attack == expected


def test_the_memetic_search_finds_a_planted_cut():
    graph = nx.disjoint_union_all([nx.random_regular_graph(5, 60, seed=seed) for seed in range(3)])
    gates = [f"gate {index}" for index in range(6)]
    for index, gate in enumerate(gates):
        blocks = list(combinations(range(3), 2))[index % 3]
        graph.add_edges_from(
            (gate, 60 * block + 3 * index + step) for block in blocks for step in range(2)
        )
    assert fp.critical(graph, attack_size=6, method="local", iterations=15).attack == gates


@pytest.mark.parametrize("record", [each for each in records() if "goal" not in each], ids=row_id)
def test_the_recorded_attacks_beat_or_tie_the_best_known_values(record):
    rows = reference("critical", "instances") + reference("critical", "large")
    (row,) = (r for r in rows if r["network"] == record["network"])
    lines = data_file(row["network"]).read_text().replace(":", " ").strip().splitlines()[1:]
    graph = nx.parse_adjlist(lines, nodetype=int)
    assert len(set(record["attack"])) == row["k"]
    sizes = map(len, brute.components(graph, record["attack"]))
    assert sum(size * (size - 1) // 2 for size in sizes) == record["value"]
    assert (record["value"] < row["best_known"]) == ("grqc" not in row["network"])
    assert record["value"] <= row["best_known"]
