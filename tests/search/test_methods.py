import random
from functools import partial

import matplotlib.figure
import networkx as nx
import numpy as np
import pytest
from deap import tools

import fastplace as fp
from tests import brute
from tests.support import checked, network, random_graph

pytestmark = pytest.mark.filterwarnings("ignore::fastplace.InputWarning")
POLSKA = "sndlib/polska"
CALLS = {
    "place": lambda **more: checked(
        fp.place(network(POLSKA), controllers=3, attack_size=2, **more)
    ),
    "critical": lambda **more: checked(fp.critical(network(POLSKA), attack_size=3, **more)),
    "plan": lambda **more: checked(
        fp.plan(
            network(POLSKA),
            controllers=3,
            attack_size=1,
            optimize="mean_delay",
            require={"max_delay_after": 500},
            **more,
        )
    ),
    "optimize": lambda **more: fp.optimize(
        lambda each: np.sin(each).sum(), among=12, size=3, **more
    ),
}


def random_search(task):
    free = task.size - len(task.fixed)
    while task.running():
        task.evaluate(
            [
                [*task.fixed, *task.rng.choice(task.candidates, free, replace=False)]
                for _ in range(64)
            ]
        )


OPERATORS = {
    "select": tools.selRoulette,
    "mate": tools.cxTwoPoint,
    "mutate": partial(tools.mutUniformInt, low=0, up=20, indpb=0.3),
}
METHODS = {
    "genetic": fp.Genetic(population=20, **OPERATORS),
    "anneal": fp.Annealing(hot=0.4),
    "local": fp.LocalSearch(kick=2, patience=3),
    "random_search": random_search,
}


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("command", CALLS)
def test_each_method_reaches_the_optimum_and_is_repeatable(command, name):
    states = random.getstate(), np.random.get_state()[1].tolist()
    rounds = 3 if name == "anneal" and command != "place" else 25
    found, again = (CALLS[command](method=METHODS[name], iterations=rounds) for _ in range(2))
    assert found.value == pytest.approx(CALLS[command]().value)
    assert (found.method, found.evaluations) == (name, again.evaluations)
    assert states == (random.getstate(), np.random.get_state()[1].tolist())


@pytest.mark.parametrize("command", CALLS)
def test_an_own_method_is_counted_exactly_and_stopped(command):
    found = CALLS[command](method=random_search, max_evaluations=200, time_limit=60)
    assert 256 <= found.evaluations <= 258
    assert "200 solutions were scored" in found.message or found.status == "optimal"
    assert 0 <= found.time_to_best <= found.seconds
    assert "random_search" in found.phases


LARGE = {
    "place": {"controllers": 12, "attack_size": 8},
    "critical": {"attack_size": 15},
    "dismantle": {"largest": 9},
    "delay": {"controllers": 9},
    "plan": {"controllers": 9, "optimize": "imbalance"},
    "capacity": {"load": 3, "capacity": 40, "backups": 1},
    "upgrade": {"controllers": 30, "redundancy": "none", "primary": 0.9999},
    "pareto": {"controllers": 5, "attack_size": 2},
    "robust": {"controllers": 5},
}


@pytest.mark.parametrize("command", LARGE)
def test_max_evaluations_ends_every_search(command):
    solve = getattr(fp, command)
    found = solve(
        network("topozoo/TataNld"),
        **LARGE[command],
        method="local",
        max_evaluations=5,
        time_limit=600,
    )
    assert found.evaluations >= 5
    assert not found.interrupted


@pytest.mark.parametrize("method", ["auto", "anneal", "local", "genetic"])
def test_optimize_passes_max_evaluations_by_one_batch_at_most(method):
    calls = []
    asked = {"among": 100, "size": 8, "method": method, "max_evaluations": 3000}
    found = fp.optimize(lambda each: calls.append(1) or np.sin(each).sum(), **asked)
    assert 3000 <= found.evaluations == len(calls) <= 3300


@pytest.mark.parametrize("seed", range(6))
def test_a_task_gives_true_values(seed):
    graph, _ = random_graph(
        seed, least=7, most=9, attributes=("weight", "hardened", "fixed", "candidate")
    )
    placements, attacks = list(brute.placements(graph, 3)), list(brute.attacks(graph, 2))
    truth = {frozenset(s): min(brute.value(graph, s, a) for a in attacks) for s in placements}
    nodes = list(graph)

    def method(task):
        rows = [list(map(nodes.index, each)) for each in placements]
        assert task.evaluate(rows) == pytest.approx(list(truth.values()))
        for (slot, node), value in np.ndenumerate(task.swaps(rows[0])):
            swapped = frozenset([*placements[0][:slot], nodes[node], *placements[0][slot + 1 :]])
            is_move = swapped in truth and nodes[node] not in placements[0]
            assert value == (pytest.approx(truth[swapped]) if is_move else -np.inf)

    for solve in (fp.place, partial(fp.plan, optimize="survivors")):
        found = checked(solve(graph, controllers=3, attack_size=2, method=method))
        assert found.value == pytest.approx(max(truth.values()))


def test_an_own_method_with_rules_and_a_front():
    asked = {"among": 10, "size": "1..3", "front": True, "conflicts": [(0, 1)]}

    def goals(chosen):
        return chosen.sum(), -len(chosen)

    def method(task):
        assert task.maximize == [False, False]
        assert task.evaluate([[0], [0, 1], [0, 2], [3, 4]]).tolist()[:2] == [[0, -1], [np.inf] * 2]

    assert [each["chosen"] for each in fp.optimize(goals, **asked, method=method).front] == [
        [0],
        [0, 2],
    ]


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda task: task.evaluate([[0, 1]]), "size 2; the size must be 3"),
        (lambda task: task.evaluate([[0, 1, 5]]), "position 5, which is no candidate"),
        (lambda task: task.evaluate([[0, 1, 1]]), "position 1 twice"),
        (lambda task: task.evaluate([[0, 1, 99]]), "outside 0 to 7"),
        (lambda task: task.evaluate([[1, 2, 3]]), "fixed positions"),
        (lambda task: task.evaluate([0, 1, 2]), "list of sets"),
        (lambda task: task.evaluate([["a", "b", "c"]]), "whole positions"),
        (lambda task: 1 / 0, "raised ZeroDivisionError"),
        (lambda task: None, "evaluated no set"),
        (fp.Genetic(mutation=1, mutate=lambda each: each), "mutate must return a tuple"),
        (fp.Genetic(select=tools.selTournament), r"select \(selTournament\) raised TypeError"),
        ({"name": "genetic", "size": 3}, 'no setting "size"'),
        ("genetic(mutation=2)", "from 0 to 1"),
    ],
)
def test_a_misbehaving_method_gets_a_clear_error(method, words):
    graph = nx.cycle_graph(8)
    graph.nodes[0]["fixed"], graph.nodes[5]["candidate"] = True, False
    with pytest.raises(fp.InputError, match=words):
        fp.place(graph, controllers=3, attack_size=2, method=method, iterations=5)


def test_a_method_that_never_asks_whether_to_go_on_is_ended():
    def stubborn(task):
        while True:
            task.evaluate([task.candidates[: task.size]])

    assert CALLS["critical"](method=stubborn, max_evaluations=10).evaluations == 11


def test_settings_reach_the_result_and_its_command(cli):
    found = CALLS["place"](method=fp.Genetic(population=8, select="selRoulette"), iterations=2)
    assert (found.parameters["tuning"]["population"], found.to_dict()["format"]) == (8, 4)
    words = ["place", POLSKA, "-m", 3, "-k", 2, "--iterations", 2, "--json"]
    assert (
        cli(*words, "--method", found._options()["method"])[1]["controllers"] == found.controllers
    )
    with pytest.raises(fp.InputError, match="plain name"):
        fp.delay(POLSKA, controllers=2, method=fp.Genetic())


def test_an_unfinished_ilp_certifies_its_answer():
    net = network("sndlib/germany50")
    found = fp.place(net, controllers=6, attack_size=4, method="ilp", time_limit=1)
    assert found.status == "feasible"
    assert found.value == fp.attack(net, at=found.controllers, attack_size=4).value
    assert found.gap == pytest.approx(found.bound / found.value - 1)


def test_a_saved_result_names_its_effort(tmp_path):
    found = CALLS["place"](threads=1)
    found.save(tmp_path / "a.json")
    loaded = checked(fp.load(tmp_path / "a.json"))
    assert (loaded.version, loaded.threads, loaded.gap) == (fp.__version__, 1, 0)
    assert (loaded.evaluations, loaded.time_to_best) == (found.evaluations, found.time_to_best)


def test_the_result_of_optimize_prints_draws_and_saves(tmp_path):
    found = fp.optimize(lambda each: float(each.sum()), among=["=a", ("b", 1), "c"], size=2)
    assert found.summary().startswith("2 items with the value 1\n  optimal")
    for ending in ("json", "csv", "png", "svg", "pdf"):
        found.save(tmp_path / f"a.{ending}")
    assert (tmp_path / "a.csv").read_text().splitlines()[1] == "1,'=a,0,1.0"
    axes = matplotlib.figure.Figure().subplots()
    assert found.plot(ax=axes) is axes.figure
    assert axes.lines


def test_a_result_draws_into_the_callers_axes():
    left, right = matplotlib.figure.Figure().subplots(1, 2)
    fp.dismantle(POLSKA, largest=3).plot(ax=[left, right])
    assert left.collections
    assert right.get_xlabel() == "removals"
    with pytest.raises(fp.InputError, match="0 charts"):
        CALLS["place"]().plot(ax=[left, right])


def test_the_evaluator_attacks_and_measures():
    graph = nx.path_graph(6)
    nx.set_edge_attributes(graph, 10, "length")
    evaluator = fp.Evaluator(graph)
    attack, value, is_proven = evaluator.worst_attack([0, 1], 1)
    assert (attack.tolist(), value, is_proven) == ([1], 1, True)
    assert evaluator.delays([0], [3]).tolist() == [0, 10, 20, *[np.inf] * 3]


def test_a_metric_with_a_unit_in_batches():
    height = fp.Metric("height", lambda rows: rows.max(axis=1) * 1.0, unit="ms", batch=True)
    found = fp.plan(POLSKA, controllers=2, optimize="mean_delay", require={height: "600km"})
    assert found.parameters["require"] == {"height": pytest.approx(3)}
    assert found.metrics["height"] <= 3
    assert "at most 600 km (3 ms)" in found.summary()


@pytest.mark.parametrize("seed", range(12))
def test_plan_asks_whatever_place_can(seed):
    graph, rng = random_graph(seed, least=7, most=9, connected=True)
    graph.nodes[0]["weight"] = 1
    target = rng.choice(["nodes", "links"])
    asked = {"controllers": 3, "measure": rng.choice(["nodes", "pairs"]), "target": target}
    asked |= {"quorum": rng.choice([1, 1, 2])}
    things = brute.targets(graph) if target == "nodes" else list(graph.edges)
    asked |= rng.choice(
        [{"attack_size": 2}, {"attacks": [rng.sample(things, 2) for _ in range(4)]}]
    )
    value = fp.place(graph, **asked).value
    for method in ("auto", "ilp"):
        found = checked(fp.plan(graph, **asked, optimize="survivors", method=method))
        assert (found.value, found.status) == (pytest.approx(value), "optimal")
    card = checked(fp.plan(graph, **asked, today=found.controllers))
    assert card.metrics["survivors"] == pytest.approx(value)
    assert card._repr_html_() if seed < 2 else card.summary()
