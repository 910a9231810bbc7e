"""`place --mixed`, against the reference and the LP over the whole matrix."""

from collections import Counter

import pulp
import pytest

import fastplace as fp
from tests import brute
from tests.metrics import Metrics
from tests.support import checked, network, random_graph, reference, row_id


def value_of_game(payoffs):
    model = pulp.LpProblem("game", pulp.LpMaximize)
    make = getattr(model, "add_variable", pulp.LpVariable)
    odds, value = [make(f"p{i}", 0) for i in range(len(payoffs))], make("value")
    model += value
    model += pulp.lpSum(odds) == 1
    for column in set(zip(*payoffs, strict=True)):
        model += pulp.lpDot(column, odds) >= value
    model.solve(pulp.HiGHS(msg=False))
    return value.value()


@pytest.mark.parametrize("row", reference("mixed", "instances"), ids=row_id)
def test_the_reference(row):
    asked = {"controllers": row["m"], "attack_size": row["k"], "mixed": True, "time_limit": 60}
    game = checked(fp.place(network(row["network"]), **asked))
    assert (game.value, game.status) == (pytest.approx(row["value"], rel=1e-6), "optimal")


@pytest.mark.parametrize("seed", range(40))
def test_against_the_whole_matrix(seed):
    attributes = ("weight", "hardened", "candidate", "fixed")
    graph, rng = random_graph(seed, 5, 8, connected=True, attributes=attributes)
    model = {"target": rng.choice(["nodes", "nodes", "links", "both"])}
    if rng.random() < 0.3:
        for node in graph:
            graph.nodes[node].update(x=rng.randint(0, 9), y=rng.randint(0, 9))
        model = {"disaster": rng.choice([0.5, 1.7])}
    if rng.random() < 0.4:
        model["risks"] = {f"g{i}": rng.sample([*graph, *graph.edges], 2) for i in range(2)}
    count, size, quorum = rng.randint(2, 3), rng.randint(1, 2), rng.choice([1, 1, "majority"])
    measure = rng.choice(["nodes", "nodes", "pairs"])
    radii = [each["max_sc"] for each in brute.bounded(graph, count).values()]
    max_sc = rng.choice([None, rng.choice(radii)])
    world = Metrics(graph, model, size, quorum)
    splits = [{frozenset(row) for row in matrix.values()} for matrix in world.damaged]

    def payoff(placement, parts):
        served = (each for each in parts if len(each & set(placement)) >= world.needed(placement))
        return sum(brute.worth(graph, each, measure) for each in served)

    payoffs = [[payoff(p, each) for each in splits] for p in brute.bounded(graph, count, max_sc)]
    asked = {"controllers": count, "attack_size": size, "quorum": quorum, "measure": measure}
    method = rng.choice(["auto", "auto", "ilp", "exhaustive"])
    game = fp.place(
        graph, **model, **asked, max_sc=max_sc, mixed=True, method=method, time_limit=60
    )
    assert game.status == "optimal"
    assert game.value == pytest.approx(value_of_game(payoffs), rel=1e-6, abs=1e-9)
    found = fp.validate(game, proof=True)
    assert (found.fails, found.unchecked) == ([], [])


def test_draws_follow_the_strategy_and_the_result_reopens(tmp_path):
    game = fp.place("sndlib/polska", controllers=2, attack_size=2, mixed=True)
    game.save(tmp_path / "a.json")
    game = checked(fp.load(tmp_path / "a.json"))
    drawn = Counter(tuple(game.draw(seed)) for seed in range(3000))
    odds = {tuple(row["controllers"]): row["probability"] for row in game.strategy}
    assert {key: count / 3000 for key, count in drawn.items()} == pytest.approx(odds, abs=0.03)
    assert (game.draw(7), game.to_dict()["format"]) == (game.draw(7), 3)


@pytest.mark.parametrize("method", ["auto", "local", "genetic", "ilp"])
def test_the_bounds_hold_at_any_time(method):
    asked = {"controllers": 6, "attack_size": 4, "mixed": True, "method": method}
    game = checked(fp.place(network("sndlib/cost266"), **asked, time_limit=0.05))
    assert game.value <= 31.08 + 1e-6 <= game.bound + 2e-6
