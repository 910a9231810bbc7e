"""`plan`, against the reference and brute force."""

import itertools
import json

import networkx as nx
import numba
import numpy as np
import pytest

import fastplace as fp
from fastplace.planning.parameters import PlanParameters
from tests.metrics import SCHEDULES, Metrics, World, draw_ties
from tests.support import (
    checked,
    network,
    plan_is_right,
    random_graph,
    reference,
    solve_plan_question,
    study_network,
)

STUDIES = reference("plan", "studies")
TODAY = ["Berlin", "Frankfurt", "Munich"]


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study["shape"])
def test_the_reference(study):
    model = {key: study[key] for key in ("today", "target", "quorum")}
    card = checked(fp.plan(study_network(study), attack_size=study["k"], **model))
    assert {name: card.metrics[name] for name in study["today_metrics"]} == pytest.approx(
        study["today_metrics"]
    )
    for question in study["questions"]:
        assert plan_is_right(question, solve_plan_question(study, question, time_limit=60)), (
            question
        )


@pytest.mark.parametrize("seed", range(30))
def test_every_metric_against_brute_force(seed):
    world = World(seed)
    with SCHEDULES[seed % len(SCHEDULES)].applied():
        for question in range(6):
            world.check_question(100 * seed + question, validate=question < 2)


@pytest.mark.parametrize("seed", range(200, 224))
def test_lengths_of_0_decimal_ties_and_weights_of_0(seed):
    world = World(seed, ties=True)
    with (PlanParameters() if seed % 3 else PlanParameters(matrix_nodes=0)).applied():
        for question in range(4):
            world.check_question(100 * seed + question, validate=True, methods=["auto"])


@pytest.mark.parametrize("seed", range(40))
def test_evaluate_with_ties_against_brute_force(seed):
    graph, rng = random_graph(seed, 5, 9, connected=True, attributes=())
    draw_ties(graph, rng)
    at = sorted(rng.sample(list(graph), 3))
    metrics = Metrics(graph, {}, 1, 1)
    found = checked(fp.evaluate(graph, at=at, attacks=[[node] for node in graph]))
    loads = metrics.serve(metrics.matrix, at, 1)[1]
    assert {each["controller"]: each["load"] for each in found.loads} == loads
    assert max(found.max_load_after, *loads.values()) == metrics.worst(at)["max_load_after"]


@pytest.mark.parametrize("case", [101028, 112617, 125508, 130136])
def test_the_ilp_keeps_plans_that_meet_a_level_exactly(case):
    World(case // 100).check_question(case)


@pytest.mark.parametrize("seed", range(40, 46))
def test_without_a_matrix(seed):
    world = World(seed)
    with PlanParameters(matrix_nodes=0, tiny=0).applied():
        for question in range(6):
            world.check_question(100 * seed + question, methods=["auto", "local"])


@pytest.mark.parametrize("seed", range(10))
def test_direct_delays_under_failures(seed):
    points = np.random.default_rng(seed).integers(0, 20, (7, 2))
    graph = nx.Graph()
    graph.add_nodes_from((i, {"x": x, "y": y}) for i, (x, y) in enumerate(points.tolist()))
    apart = np.linalg.norm(points[:, None] - points, axis=2)

    def worst(placement):
        pairs = [
            ([c for c in placement if c != down], np.arange(7) != down) for down in range(-1, 7)
        ]
        rows = [apart[live][:, up] for live, up in pairs]
        return max(each.min(axis=0).max() for each in rows)

    found = fp.plan(
        fp.read(graph, direct=True),
        controllers=3,
        attack_size=1,
        optimize=["max_delay_after", "max_load_after"],
    )
    best = min(map(worst, itertools.combinations(range(7), 3)))
    assert (checked(found).value, found.status) == (pytest.approx(best), "optimal")


def test_questions_of_place_and_delay_get_their_answers():
    net = network("sndlib/cost266")
    safest = fp.plan(net, controllers=6, attack_size=4, optimize="survivors")
    assert (safest.value, safest.status) == (29, "optimal")
    for goal, name in (("max-sc", "max_delay"), ("avg-sc", "mean_delay")):
        theirs = fp.delay(net, controllers=4, minimize=goal, max_cc="60%")
        ours = fp.plan(net, controllers=4, optimize=name, require={"max_delay_between": "60%"})
        scale = 1 if goal == "max-sc" else 33 / 37
        assert (ours.value, ours.status) == (pytest.approx(theirs.value * scale), "optimal")
    both = fp.plan(
        net,
        controllers=6,
        attack_size=4,
        optimize="mean_delay",
        require={"survivors": 27},
        time_limit=100,
    )
    assert (round(both.value * 37 / 31, 2), both.status) == (502.56, "optimal")


@pytest.mark.parametrize("compiled", [False, True])
def test_a_metric_of_your_own(compiled, tmp_path):
    def north(chosen, latitudes):
        return latitudes[chosen].min()

    net = network("sndlib/polska")
    metric = fp.Metric(
        "north", numba.njit(north) if compiled else north, True, data=net.positions[:, 1].copy()
    )
    best = checked(fp.plan(net, controllers=2, optimize=metric))
    assert (best.controllers, best.status) == (["Gdansk", "Kolobrzeg"], "optimal")
    held = fp.plan(net, controllers=2, optimize="max_delay", require={metric: 52})
    assert held.metrics["north"] >= 52
    held.save(tmp_path / "a.json")
    found = fp.validate(fp.load(tmp_path / "a.json"), proof=True)
    assert (found.ok, "north" in str(found.unchecked)) == (True, True)
    with pytest.raises(ZeroDivisionError):
        fp.plan(net, controllers=2, optimize=fp.Metric("bad", lambda _: 1 // 0))


def test_the_command_with_today_and_a_saved_plan(cli, tmp_path):
    today = [word for name in TODAY for word in ("--today", name)]
    words = [
        "plan",
        "sndlib/cost266",
        "-k",
        1,
        "--optimize",
        "max_delay_after",
        "--require",
        "moves=1",
    ]
    code, text, _ = cli(*words, *today, "--quorum", "majority", "--out", tmp_path / "a.json")
    saved = json.loads((tmp_path / "a.json").read_text())
    assert (code, saved["format"], saved["metrics"]["moves"], saved["today"]["moves"]) == (
        0,
        3,
        1,
        0,
    )
    assert "no longer at" in text
    _, card, said = cli("plan", "sndlib/cost266", "-k", 1, "--from", tmp_path / "a.json", "--json")
    assert (card["metrics"]["max_delay_after"], "--quorum majority" in said) == (
        saved["value"],
        True,
    )
    assert cli("check", tmp_path / "a.json", "--proof", "--json")[1]["unchecked"] == []


def test_a_conflict_is_named_with_what_can_be_had(cli):
    levels = ("max_delay=300km", "max_delay_between=200km", "controllers=9")
    words = [word for each in levels for word in ("--require", each)]
    code, text, _ = cli("plan", "sndlib/polska", "-m", 3, "--optimize", "cost", *words)
    assert code == 3
    assert "keeps the worst delay to controller at or below 300 km" in text
    assert "loosen max_delay to" in text
    assert "number of controllers" not in text


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("-m 3 --optimize survivors", "say how much fails with -k"),
        ("-m 3 --optimize max_dealy", "did you mean max_delay"),
        ("-m 3 --optimize moves", "--today"),
        ("-m 3 --optimize per_provider", 'node column "provider"'),
        ("-m 3 --optimize cost --front", "two or more goals"),
        ("-m 3 --optimize cost --require cost", "METRIC=LEVEL"),
        ("-m 3 --optimize cost --require cost=5%", "cannot be a share"),
        ("-m 3 --optimize cost --require max_delay=soon", "not a length"),
        ("-m 3 --optimize cost --require cost=5 --require cost=6", "twice"),
        ("-m 3 --optimize max_load --method ilp", "max_load is not linear"),
        ("--optimize mean_delay", "-m"),
        ("-m 3", "name a goal"),
    ],
)
def test_bad_input(cli, words, why):
    code, _, said = cli("plan", "sndlib/polska", *words.split())
    assert (code, why in said) == (2, True), said
