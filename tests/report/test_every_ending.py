"""Every command's result, in every status that it can have, is saved in every format."""

import dataclasses

import networkx as nx
import pytest

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from fastplace.search.budget import Budget, OutOfTime

ENDINGS = ("json", "csv", "xlsx", "graphml", "svg", "png", "html")
NETWORK = fp.read([("a", "b", 90), ("b", "c", 70), ("c", "d", 80), ("d", "a", 60), ("b", "d", 50)])
TOO_NEAR = {"max_sc": 1}
# By command: arguments that have an answer, and those that make them infeasible.
QUESTIONS = {
    "plan": (
        {"today": ["a"], "controllers": 2, "attack_size": 1, "optimize": "survivors"},
        {"require": {"max_delay": 1}},
    ),
    "reinforce": ({"at": ["a"], "attack_size": 1, "harden": True, "survive": 3}, {"survive": 9}),
    "info": ({}, None),
    "evaluate": ({"at": ["a"], "attack": ["b"]}, None),
    "availability": ({"controllers": 2}, TOO_NEAR),
    "place": ({"controllers": 2, "attack_size": 1}, TOO_NEAR),
    "attack": ({"at": ["a", "c"], "attack_size": 1}, None),
    "critical": ({"attack_size": 1}, None),
    "dismantle": (
        {"largest": 2, "compare": "degree"},
        {"largest": 0, "target": "links", "compare": ()},
    ),
    "backup": ({"attack_size": 1, "backups": 1, "top": 2, "controllers": 2}, {"max_cc": 1}),
    "pareto": ({"controllers": 2, "attack_size": 1}, TOO_NEAR),
    "delay": ({"controllers": 2}, TOO_NEAR),
    "enumerate": ({"controllers": 2}, TOO_NEAR),
    "robust": ({"controllers": 2}, TOO_NEAR),
    "upgrade": ({"controllers": 2}, TOO_NEAR),
    "capacity": ({"capacity": 9, "load": 1}, {"capacity": 0.5}),
}


def save_all(result, folder):
    assert result.summary()
    for ending in ENDINGS:
        result.save(path := folder / f"a.{ending}", convergence=True)
        assert path.stat().st_size
    assert fp.load(folder / "a.json").status == result.status


def out_of_time(monkeypatch, solve):
    """Let the first step that the search takes under its budget run out of time."""

    def run(_budget, guarded):
        cells = dict(zip(guarded.__code__.co_freevars, guarded.__closure__, strict=True))
        cells["solve"].cell_contents = late
        return guarded()

    def late(*_arguments, **_keywords):
        raise OutOfTime

    with monkeypatch.context() as patch:
        patch.setattr(Budget, "run", run)
        return solve()


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_status_in_each_format(name, tmp_path, monkeypatch):
    solve, (asked, impossible) = PROBLEMS[name].solve, QUESTIONS[name]
    best = solve(NETWORK, **asked)
    results = [best, out_of_time(monkeypatch, lambda: solve(NETWORK, **asked))]
    results += (
        dataclasses.replace(best, status=each, bound=None) for each in ("feasible", "estimate")
    )
    if impossible:
        results.append(solve(NETWORK, **asked | impossible))
    statuses = ["optimal", "unknown", "feasible", "estimate", "infeasible"]
    assert [each.status for each in results] == statuses[: len(results)]
    for result in results:
        save_all(result, tmp_path)


def test_direct_delays_that_are_all_0(tmp_path):
    network = fp.read([(*pair, 0) for pair in nx.complete_graph(4).edges], direct=True)
    save_all(fp.delay(network, controllers=1), tmp_path)


def test_the_name_of_a_metric_is_text_in_a_chart(tmp_path):
    metric = fp.Metric("$ per % of $ <b>", lambda sites: sites.sum())
    front = fp.plan(NETWORK, controllers=2, optimize=[metric, "max_delay"], front=True)
    save_all(front, tmp_path)
    assert "<b>" not in (tmp_path / "a.html").read_text("utf-8").partition("<script")[0]
