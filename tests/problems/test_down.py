"""What is `down` is out before anything else fails."""

import shlex

import networkx as nx
import pytest

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from tests.support import checked, random_graph

POLSKA = "sndlib/polska"
QUESTIONS = {
    "plan": {"controllers": 2, "attack_size": 1, "optimize": ["survivors", "max_delay_after"]},
    "reinforce": {"at": [0, 1], "attack_size": 2, "harden": 1},
    "evaluate": {"at": [0, 1], "attack_size": 2},
    "availability": {"at": [0, 1]},
    "place": {"controllers": 3, "attack_size": 2, "target": "both"},
    "attack": {"at": [0, 1], "attack_size": 2, "target": "links"},
    "critical": {"attack_size": 2},
    "dismantle": {"largest": 9},
    "backup": {"at": [0], "backups": 1, "attack_size": 1, "top": 20, "aggregate": "worst"},
    "pareto": {"controllers": 2, "attack_size": 1},
}


def test_each_command_with_a_failure_model_takes_it():
    for name, problem in PROBLEMS.items():
        assert (
            ("down" in problem.parameters) == ("risks" in problem.parameters) == (name in QUESTIONS)
        )


@pytest.mark.parametrize("name", QUESTIONS)
@pytest.mark.parametrize("seed", range(2))
def test_it_is_the_answer_on_the_network_without_it(name, seed, tmp_path):
    graph, rng = random_graph(seed, 8, 9, attributes=("weight",))
    nx.add_cycle(graph, range(7), length=50)
    nx.add_star(graph, [0, *range(7, len(graph))], length=70)
    graph.add_edge(2, 5, length=30)
    graph.add_edge(1, 4, length=90)
    graph.graph["length_unit"] = "km"
    node = rng.randrange(7, len(graph))
    left = nx.restricted_view(graph, [node], [(2, 5), (1, 4)]).copy()
    groups = {"duct": [(1, 4)], "hall": [node, 3, (2, 5)]}
    solve, asked = PROBLEMS[name].solve, QUESTIONS[name] | {"time_limit": 60}

    found = solve(graph, **asked, risks=groups, down=[node, "duct", (2, 5)])
    expected = solve(left, **asked, risks={"hall": [3]})
    assert (found.value, found.status) == (pytest.approx(expected.value), expected.status)
    assert found.network.node_count == len(graph)
    found.save(tmp_path / "a.json")
    loaded = checked(fp.load(tmp_path / "a.json"))
    assert (loaded.to_dict()["format"], "out of service" in loaded.summary()) == (4, True)


def test_a_controller_that_is_down_still_counts_for_a_majority():
    ring, asked = nx.cycle_graph(8), {"at": [0, 2, 4, 6], "quorum": "majority"}
    with pytest.warns(fp.InputWarning, match="down, and are left out: 6"):
        found = checked(fp.attack(ring, **asked, attack_size=1, down=[6]))
    assert (found.value, found.parameters.quorum) == (0, 3)
    with pytest.raises(fp.InputError, match="leaves 2 of 4 controllers, which is no majority"):
        fp.evaluate(ring, **asked, down=[0, 2])


def test_each_mention_takes_one_of_some_parallel_links():
    links = [("a", "b", 10), ("a", "b", 30), ("b", "c", 5), ("a", "c", 100)]
    delays = [
        checked(fp.plan(links, today=["a"], down=[("a", "b")] * count)).metrics["max_delay"]
        for count in range(3)
    ]
    assert delays == [15, 35, 105]


def test_the_command_checks_its_files_and_runs_again(cli, write, tmp_path):
    ducts = write("group,source,target\neast,Warsaw,Bialystok\neast,Warsaw,Krakow\n", "ducts.csv")
    words = "place", POLSKA, "-m", 3, "-k", 2, "--risks", ducts, "--down", "east", "--down", "Lodz"
    path = tmp_path / "a.json"
    saved = cli(*words, "--down", "Gdansk--Kolobrzeg", "--out", path, "--json")[1]
    assert saved["parameters"]["down"] == ["east", "Lodz", ["Gdansk", "Kolobrzeg"]]
    assert cli("check", path, "--proof", "--ilp")[0] == 0
    again = shlex.split(fp.load(path)._view().command)[1:]
    assert cli(*again, "--json")[1]["value"] == saved["value"]
    assert (
        "not taken over from the saved result: --down"
        in cli("attack", POLSKA, "--from", path, "-k", 1)[2]
    )


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"down": ["Lods"]}, "no node, link or risk group; did you mean Lodz"),
        ({"down": ["Lodz--Gdansk"]}, 'has no link "Lodz--Gdansk"'),
        ({"down": ["Lodz", "lodz"]}, "listed twice"),
        ({"down": "Lodz"}, "is a list"),
        ({"down": ["Warsaw"]}, "every controller is down"),
        ({"down": ["Lodz"], "attack": ["Lodz"]}, '"Lodz" is down'),
    ],
)
def test_a_slip_is_named(asked, message):
    with pytest.raises(fp.InputError, match=message):
        fp.evaluate(POLSKA, at=["Warsaw"], **asked)
