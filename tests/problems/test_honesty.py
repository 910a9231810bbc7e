"""Answers that once misled or crashed: estimates, ties, tolerances and raw errors."""

import dataclasses
import itertools
import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fastplace as fp
from fastplace.attacks.cut_off import _by_separators
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget
from tests.support import checked, data_file, random_graph


@pytest.mark.parametrize("seed", range(120))
def test_separators_find_the_most_that_is_cut_off(seed):
    graph, rng = random_graph(seed, 5, 13)
    if seed % 4 == 0:  # a hub, which brings in the sieve
        graph.add_edges_from(((0, leaf) for leaf in range(20, 40)), length=1)
    failures = FailureModel(fp.read(graph), target=rng.choice(["nodes", "nodes", "links", "both"]))
    placement = np.array(rng.sample(range(len(graph)), rng.randint(1, 4)), np.int32)
    size = min(rng.randint(1, 2 + (len(failures.targets) < 20)), len(failures.targets))
    attacks = (e for n in range(size + 1) for e in itertools.combinations(failures.targets, n))
    lost = (failures.cut_off(placement, np.array(each, np.int32)) for each in attacks)
    most = max(failures.arena.weight[each].sum() for each in lost)
    found = _by_separators(failures, placement, size, Budget(time_limit=100))
    assert found.weight == pytest.approx(most)
    assert found.proven
    assert len(found.attack) <= size


def test_cut_off_is_proven_on_real_roads_and_agrees_with_survivors():
    roads = data_file("dismantling/roads-california.txt.gz")
    network = fp.read(roads, lengths="hops", largest_component=True)
    sites = network.names[::210]
    card = fp.plan(network, today=sites, attack_size=2, require={"cut_off": 9}, time_limit=4)
    assert "cut_off" not in card.estimated
    assert card.metrics["cut_off"] == len(fp.attack(network, at=sites, attack_size=2).lost)


def test_an_estimate_is_never_called_right_or_met(tmp_path):
    asked = {"optimize": "max_delay", "require": {"cut_off": 3, "cost": 5}, "attack_size": 2}
    plan = fp.plan("sndlib/polska", controllers=3, **asked)
    assert "each requirement is met" in fp.validate(plan).holds
    solution = plan.solution | {"estimated": ["cut_off"]}
    doubtful = dataclasses.replace(plan, solution=solution, status=fp.Status.ESTIMATE)
    found = fp.validate(doubtful)
    assert found.ok
    assert "the requirement on cost is met" in found.holds
    assert not any("cut_off is" in each or "each requirement" in each for each in found.holds)
    assert "that the requirement on cut_off is met" in found.unchecked
    doubtful.save(tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv", index_col="metric").estimated["cut_off"] == "plan"


def test_a_proof_refutes_an_estimate_that_breaks_its_requirement():
    ring = nx.cycle_graph(300)
    nx.set_edge_attributes(ring, 1, "length")
    asked = {"optimize": "cost", "require": {"cut_off": 300}, "attack_size": 2}
    plan = fp.plan(ring, controllers=3, **asked)
    solution = plan.solution | {"estimated": ["cut_off"], "worst_cases": {"cut_off": []}}
    solution["metrics"] = plan.metrics | {"cut_off": 0}
    parameters = plan.parameters.changed(require={"cut_off": 5})
    lie = dataclasses.replace(
        plan, solution=solution, parameters=parameters, status=fp.Status.ESTIMATE
    )
    assert "the requirement on cut_off is met: a failure gives" in str(
        fp.validate(lie, proof=True).fails
    )


def test_a_failure_model_that_no_metric_uses_shows_its_survivors(cli):
    words = "plan sndlib/polska -m 3 -k 2 --quorum majority --optimize mean_delay --json"
    _, data, said = cli(*words.split())
    assert data["metrics"]["survivors"] == 0
    assert "the plan ignores -k, and the worst failure brings its survivors down to 0" in said


@pytest.mark.parametrize("direct", [False, True])
def test_delays_that_differ_by_rounding_tie(direct):
    links = [("a", "x", 0.1), ("x", "y", 0.2), ("y", "b", 0.3)]
    if direct:
        links = [("a", "x", 0.1), ("a", "y", 0.1 + 0.2), ("y", "b", 0.3), ("x", "b", 1)]
    network = fp.read(links, direct=direct)
    assert checked(fp.plan(network, today=["a", "b"])).metrics["max_load"] == 3
    assert checked(fp.evaluate(network, at=["a", "b"])).loads[0]["load"] == 3


def test_a_link_of_length_0_between_controllers():
    links = [("b", "f", 1), ("d", "e", 0), ("a", "d", 1), ("a", "c", 1), ("e", "f", 0)]
    found = checked(fp.evaluate(links, at=["e", "d"], attacks=[[each] for each in "abcdef"]))
    assert [each["load"] for each in found.loads] == [5, 1]


@pytest.mark.parametrize("method", ["auto", "ilp", "exhaustive"])
@pytest.mark.parametrize("heavy", [1e4, 1e6, 1e8, 1e11])
def test_no_tolerance_makes_the_bound_of_a_game_false(heavy, method):
    graph = nx.Graph([(0, 3), (1, 2), (2, 3)])
    graph.nodes[2]["weight"] = heavy
    asked = {"controllers": 3, "attack_size": 1, "target": "links"}
    game = checked(fp.place(graph, **asked, mixed=True, method=method))
    assert game.bound >= fp.place(graph, **asked).value == heavy + 3


def test_a_data_frame_is_chosen_from_by_its_rows():
    frame = pd.DataFrame({"price": [5, 1, 3], "adj": 0}, index=["x", "y", "z"])
    best = fp.optimize(lambda rows: frame.price.iloc[rows].sum(), among=frame, size=2)
    assert best.chosen == ["y", "z"]


@pytest.mark.parametrize("maximize", [False, True])
def test_a_metric_that_is_infinitely_good_is_an_error(maximize):
    metric = fp.Metric("odd", lambda _: np.inf if maximize else -np.inf, maximize)
    with pytest.raises(fp.InputError, match="better than any number"):
        fp.plan("sndlib/polska", controllers=2, optimize=metric)


def test_downtime_for_many_quorums_needs_little_address_space():
    pytest.importorskip("resource")
    script = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (3_000_000 * 1024,) * 2)
import fastplace as fp
asked = {"controllers": "1..8", "quorum": "majority", "optimize": "downtime"}
print(fp.plan("sndlib/polska", **asked, threads=2, time_limit=2).value > 0)
"""
    limited = {"OPENBLAS_NUM_THREADS": "2", "MALLOC_ARENA_MAX": "4"}
    output = subprocess.check_output([sys.executable, "-c", script], env=os.environ | limited)
    assert output.strip() == b"True"


def test_mistakes_get_messages():
    for other in (["Gdansk"], fp.optimize(sum, among=3, size=1)):
        with pytest.raises(fp.InputError, match="validate takes the result"):
            fp.validate(other)
    with pytest.raises(fp.InputError, match="beyond 1e308"):
        fp.optimize(lambda _: 10**400, among=3, size=1)
    with pytest.raises(TypeError, match=r"'m'; write controllers, and .*'k'; write attack_size"):
        fp.place("sndlib/polska", m=4, k=2)
    with pytest.raises(fp.InputError, match="progress is True"):
        fp.info("sndlib/polska", progress="yes")


def test_progress_true_shows_a_line(capsys):
    fp.optimize(lambda each: (each.sum(), 0), among=500, size=20, time_limit=0.3, progress=True)
    assert "best" in capsys.readouterr().err
