"""The service levels of `plan`."""

import networkx as nx
import numpy as np
import pytest

import fastplace as fp
from fastplace.planning.parameters import PlanParameters
from tests import levels
from tests.support import checked, plan_is_right, reference, solve_plan_question, study_network

STUDIES = reference("sla", "studies")
POLSKA = study_network(STUDIES[0])


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study["shape"])
def test_todays_figures_of_the_reference(study):
    model = {key: study[key] for key in ("today", "target", "quorum", "radius")}
    named = dict.fromkeys(study["today_metrics"], 1)
    card = fp.plan(study_network(study), attack_size=study["k"], require=named, **model)
    assert {name: card.metrics[name] for name in named} == pytest.approx(study["today_metrics"])


def test_the_questions_on_the_smallest_network():
    for question in STUDIES[0]["questions"]:
        assert plan_is_right(question, solve_plan_question(STUDIES[0], question, time_limit=60))


@pytest.mark.parametrize("seed", range(8))
def test_against_brute_force(seed):
    with PlanParameters(**({"matrix_nodes": 0} if seed > 5 else {})).applied():
        levels.compare_with_brute_force(seed, questions=3)


@pytest.mark.parametrize("goal", ["coverage", "min_per_region"])
def test_the_ilp_validates(goal):
    found = fp.plan(POLSKA, controllers=3, optimize=goal, radius="1ms")
    validation = fp.validate(found, ilp=True)
    assert (validation.ok, validation.ilp.value, validation.gap) == (True, found.value, 0)
    assert found.to_dict()["format"] == 4


def test_coverage_on_many_nodes_beats_its_greedy():
    points = np.random.default_rng(0).random((1000, 2))
    graph = nx.Graph()
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate(points.tolist()))
    asked = {"controllers": 12, "optimize": "coverage", "radius": 0.16}
    greedy = fp.plan(fp.read(graph, direct=True), **asked, method="greedy")
    found = checked(fp.plan(greedy.network, **asked, iterations=1))
    assert found.value > greedy.value


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("max_delay=95%", "p95_delay"),
        ("max_delay_after=99.9%", "p99.9_delay_after"),
        ("per_region=1", "min_per_region"),
        ("max_load_after=100%", "utilization_after"),
    ],
)
def test_a_look_alike_gets_a_note(written, meant):
    with pytest.warns(fp.InputWarning, match=f"require {meant}$"):
        fp.plan(POLSKA, today=[0, 3], attack_size=1, require=iter([written]))


def test_a_sign_must_agree_with_its_metric():
    asked = ["utilization<=80%", "coverage>=50%", "p90-delay <= 2ms"]
    card = fp.plan(POLSKA, today=[0, 3], radius=200, require=asked)
    assert card.parameters.require == {"utilization": 0.8, "coverage": 25.5, "p90_delay": 400}
    assert "at most 80%" in card.summary()
    with pytest.raises(fp.InputError, match=r"takes no >=; did you mean min_per_region\?"):
        fp.plan(POLSKA, today=[0, 3], require="per_region>=1")


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("coverage", "needs a radius"),
        ("utilization", "none for 12 sites"),
        ("p0_delay", "above 0"),
        ("p101_delay", "up to 100"),
        ("pNN_delay", "as in p95_delay"),
        ("min_per_region", 'needs a node column "region"'),
    ],
)
def test_what_a_level_lacks_is_named(goal, message):
    with pytest.raises(fp.InputError, match=message):
        fp.plan("sndlib/polska", controllers=2, optimize=goal)


def test_a_callers_metric_keeps_a_name_that_is_now_ours():
    own = fp.Metric("coverage", np.sum)
    found = checked(fp.plan(POLSKA, controllers=2, optimize=own, radius=100))
    assert (found.value, found.controllers) == (1, [0, 1])
