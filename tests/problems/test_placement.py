"""Max-min placement and the trade-off front."""

import networkx as nx
import pytest

import fastplace as fp
from tests import brute
from tests.support import checked, network, random_graph, reference, row_id

EVERYTHING = ("weight", "hardened", "candidate", "fixed")


@pytest.mark.parametrize("first", range(0, 240, 30))
def test_every_method_equals_brute_force(first):
    for seed in range(first, first + 30):
        graph, rng = random_graph(seed, least=5, most=11, attributes=EVERYTHING)
        measure, target = (
            rng.choice(["nodes", "nodes", "pairs"]),
            rng.choice(["nodes"] * 4 + ["links", "both"]),
        )
        count, size = rng.randint(1, 4), rng.randint(1, 3 if target == "nodes" else 2)
        attacks, asked = brute.attacks(graph, size, target), {"attack_size": size}
        if seed % 4 == 0:
            asked = {"attacks": (attacks := rng.choices(attacks, k=5))}
        expected = max(
            map(min, brute.table(graph, brute.placements(graph, count), attacks, measure))
        )
        asked |= {"controllers": count, "measure": measure, "target": target}
        for method in ("auto", "exhaustive"):
            plan = fp.place(graph, **asked, method=method)
            assert (plan.value, plan.status) == (pytest.approx(expected, abs=1e-9), "optimal"), (
                seed,
                method,
            )
        checked(plan)
        for method in ("local", "genetic")[seed % 2 :: 2]:
            plan = fp.place(graph, **asked, method=method, iterations=4)
            assert plan.value - 1e-9 <= expected <= plan.bound + 1e-9, (seed, method)


@pytest.mark.parametrize("seed", range(30))
def test_the_ilp_equals_brute_force(seed):
    graph, rng = random_graph(seed, least=5, most=7, attributes=EVERYTHING)
    measure, attacks = rng.choice(["nodes", "pairs"]), brute.attacks(graph, 2)
    asked = {"attack_size": 2} if seed % 3 else {"attacks": (attacks := attacks[::2])}
    expected = max(map(min, brute.table(graph, brute.placements(graph, 3), attacks, measure)))
    plan = checked(fp.place(graph, controllers=3, **asked, measure=measure, method="ilp"))
    assert (plan.value, plan.status) == (pytest.approx(expected, abs=1e-9), "optimal")


@pytest.mark.parametrize("method", ["auto", "exhaustive", "ilp"])
def test_the_nine_node_example(method):
    (row,) = reference("survival", "nine_node_example")
    graph, asked = (
        nx.Graph(row["links"]),
        {"controllers": row["m"], "attack_size": row["k"], "method": method},
    )
    plan, attack = fp.place(graph, **asked), fp.attack(graph, **asked)
    assert (plan.value, plan.status) == (row["max_min"], "optimal")
    assert (attack.value, attack.status) == (row["min_max"], "optimal")
    assert sorted(attack.attack) in row["optimal_attacks"]


@pytest.mark.parametrize(
    "row", [r for r in reference("survival", "max_min") if "value" in r], ids=row_id
)
def test_max_min_reference(row):
    asked = {"controllers": row["m"], "attack_size": row["k"], "measure": row["measure"]}
    plan = checked(fp.place(network(row["network"]), **asked, time_limit=30))
    assert (plan.value, plan.status) == (row["value"], "optimal")


@pytest.mark.parametrize("method", ["local", "genetic"])
@pytest.mark.parametrize(
    ("measure", "max_min", "min_max"), [("nodes", 29, 33), ("pairs", 226, 226)]
)
def test_the_searches_reach_the_cost266_values_on_ten_seeds(method, measure, max_min, min_max):
    asked = {"controllers": 6, "attack_size": 4, "measure": measure, "method": method}
    net, rounds = network("sndlib/cost266"), 60
    assert [fp.place(net, **asked, iterations=rounds, seed=s).value for s in range(10)] == [
        max_min
    ] * 10
    assert [fp.attack(net, **asked, iterations=3, seed=s).value for s in range(10)] == [
        min_max
    ] * 10


def test_interchangeable_leaves_do_not_stall_the_proof():
    graph = nx.path_graph(3)
    graph.add_edges_from((hub, (hub, leaf)) for hub in range(3) for leaf in range(30))
    plan = checked(fp.place(graph, controllers=5, attack_size=3, iterations=300))
    # Two leaves on each of two hubs outlast the attack on those hubs and on the fifth controller.
    assert (plan.value, plan.status) == (4, "optimal")


def test_too_few_controllers_are_all_taken_and_the_result_says_so():
    plan = fp.place("sndlib/polska", controllers=2, attack_size=2)
    assert (plan.value, plan.status) == (0, "optimal")
    assert "every controller" in plan.message


def test_warm_starts_go_both_ways_between_search_and_ilp():
    asked = {"controllers": 4, "attack_size": 2}
    heuristic = fp.place("sndlib/polska", **asked, method="local", iterations=30)
    exact = fp.place("sndlib/polska", **asked, method="ilp", start=heuristic)
    assert exact.status == "optimal"
    assert all(attack in exact.attacks for attack in heuristic.attacks)
    again = fp.place("sndlib/polska", **asked, method="local", start=exact, iterations=1)
    assert again.controllers == exact.controllers


@pytest.mark.parametrize("seed", range(60))
def test_delay_bounds_and_the_exact_front_equal_brute_force(seed):
    graph, rng = random_graph(seed, least=5, most=9, connected=True, attributes=EVERYTHING)
    bounds = {"max_sc": rng.choice([None, 160, 260]), "max_cc": rng.choice([None, 200, 340])}
    asked = {
        "controllers": 3,
        "attack_size": 2,
        "measure": rng.choice(["nodes", "pairs"]),
        **bounds,
    }
    allowed = brute.bounded(graph, 3, **bounds)
    plan, front = checked(fp.place(graph, **asked)), checked(fp.pareto(graph, **asked))
    if not allowed:
        assert plan.status == front.status == "infeasible"
        return

    def key(value, delays):
        return tuple(
            round(x, 6) for x in (-value, delays["avg_sc"], delays["max_sc"], delays["max_cc"])
        )

    values = map(min, brute.table(graph, allowed, brute.attacks(graph, 2), asked["measure"]))
    points = set(map(key, values, allowed.values()))
    best = [
        p
        for p in points
        if not any(q != p and all(a <= b for a, b in zip(q, p, strict=True)) for q in points)
    ]
    assert plan.value == pytest.approx(-min(points)[0], abs=1e-6)
    assert sorted(key(point["value"], point) for point in front.front) == sorted(best)
    assert plan.status == front.status == "optimal"
    searched = checked(fp.pareto(graph, **asked, method="local", iterations=30))
    assert sorted(key(point["value"], point) for point in searched.front) == sorted(best)
