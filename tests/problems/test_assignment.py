"""Who serves whom, before and after an attack."""

import csv
import random

import networkx as nx
import pytest

import fastplace as fp
from tests.support import checked


def test_a_ring_by_hand(cli, write, tmp_path):
    links = write("source,target,km\nA,B,1\nB,C,2\nC,D,4\nD,E,8\nE,A,16\nE,F,1\n", "links.csv")
    words = "evaluate", links, "--at", "A", "--at", "D", "--target", "both"
    words += "--attack", "A--B", "--attack", "E"
    data = cli(*words, "--json", "--out", tmp_path / "a.csv")[1]
    assert [list(each.values()) for each in data["sites"]] == [
        ["A", "A", 0, "A", 0],
        ["B", "A", 1, "D", 6],
        ["C", "A", 3, "D", 4],
        ["D", "D", 0, "D", 0],
        ["E", "D", 8, None, None],
        ["F", "D", 9, None, None],
    ]
    assert [list(each.values()) for each in data["loads"]] == [["A", 3, 1], ["D", 3, 3]]
    assert [data[key] for key in ("imbalance", "imbalance_after", "worst_delay_after")] == [0, 2, 6]
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows[0][:4] == ["node", "controller", "attacked", "lost"]
    assert (rows[1][4:], rows[2][4:]) == (
        ["A", "0", "A", "0", "3", "1"],
        ["A", "1", "D", "6", "", ""],
    )
    text = " ".join(cli(*words)[1].split())
    for part in (
        "the worst delay is 6 km",
        "the loads differ by up to 2",
        "B A 1 D 6",
        "F D 9 cut off",
    ):
        assert part in text


@pytest.mark.parametrize("seed", range(60))
def test_the_plain_checker_agrees_and_notices_an_edit(seed):
    rng, graph = random.Random(seed), nx.MultiGraph()
    graph.add_nodes_from((node, {"weight": rng.choice([0, 1, 2.5])}) for node in range(9))
    for _ in range(14):
        graph.add_edge(
            *rng.sample(range(9), 2), **({"length": rng.randint(0, 3)} if seed % 4 else {})
        )
    attack = [*rng.sample(range(9), rng.randint(0, 2)), *rng.sample(list(graph.edges()), 3)]
    asked = {"at": rng.sample(range(9), 4), "quorum": rng.choice([1, 2, "majority"])}
    result = checked(fp.evaluate(graph, attack=attack, target="both", **asked))
    assert sum(each["load_after"] or 0 for each in result.loads) == result.value
    result.loads[0]["load"] += 1
    assert any("each load" in each for each in fp.validate(result).fails)
