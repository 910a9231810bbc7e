import csv
import gzip
import json
import warnings
from dataclasses import replace

import igraph
import networkx as nx
import pytest

import fastplace as fp
from tests import dismantling
from tests.support import checked, data_file, random_graph, records, reference

GOALS = ("count", "cost", "area")
pytestmark = pytest.mark.filterwarnings("ignore::fastplace.InputWarning")


@pytest.mark.parametrize("seed", range(40))
def test_no_false_optimum_or_bound(seed):
    dismantling.compare_with_brute_force(seed, GOALS[seed % 3])


def test_the_random_instances_have_each_goal_with_each_target():
    kinds = {(GOALS[seed % 3], dismantling.instance(seed)[1]["target"]) for seed in range(40)}
    assert len(kinds) == 9


def test_a_path_is_cut_in_the_middle_first():
    found = checked(fp.dismantle(nx.path_graph(15), largest=3, minimize="area"))
    assert (found.status, found.attack[0], sorted(found.attack)) == ("optimal", 7, [3, 7, 11])
    assert found.curve == {"largest": [15, 7, 7, 3], "pairs": [105, 42, 27, 12]}
    assert found.value == found.area == pytest.approx(17 / 15)
    assert found.robustness == pytest.approx((17 + 3 * 3 + 8) / 15**2)


@pytest.mark.parametrize("target", ["nodes", "links"])
def test_annealing_finds_planted_cuts(target):
    graph = nx.disjoint_union_all([nx.random_regular_graph(6, 40, seed=each) for each in range(6)])
    for block in range(6):
        following = 40 * ((block + 1) % 6)
        graph.add_edges_from([(40 * block, following + 1), (40 * block + 2, following + 3)])
    found = checked(fp.dismantle(graph, largest=40, target=target, iterations=3))
    assert found.value == 12


def test_trees_are_proven_by_the_packing_bound():
    found = checked(fp.dismantle(nx.random_labeled_tree(3000, seed=1), iterations=2))
    assert found.status == "optimal"


@pytest.mark.parametrize("goal", GOALS)
def test_a_search_is_repeatable_and_no_worse_than_a_rule(goal):
    graph = nx.random_geometric_graph(300, 0.1, seed=2)
    asked = {"largest": "5%", "minimize": goal, "iterations": 2, "compare": ["degree", "closeness"]}
    alone, together = (checked(fp.dismantle(graph, **asked, threads=each)) for each in (1, 2))
    assert alone.attack == together.attack
    assert all(alone.value < each["value"] for each in alone.compared.values())
    assert alone.value <= fp.dismantle(graph, **asked, method="greedy").value


@pytest.mark.parametrize("seed", range(8))
def test_rules_follow_networkx_by_hops(seed):
    graph = nx.Graph(list(random_graph(seed, least=10, most=20)[0].edges))
    measures = {
        "degree": lambda left: dict(left.degree),
        "closeness": nx.closeness_centrality,
        "betweenness": nx.betweenness_centrality,
    }
    for by, measure in measures.items():
        left, expected = graph.copy(), []
        while max(map(len, nx.connected_components(left))) > 2:
            scores = measure(left)
            expected.append(max(left, key=lambda node: round(scores[node], 12)))
            left.remove_node(expected[-1])
        assert checked(fp.dismantle(graph, largest=2, by=by)).attack == expected
        assert fp.critical(graph, attack_size=len(expected), by=by).attack == expected


@pytest.mark.parametrize("by", ["betweenness", "closeness"])
def test_a_centrality_that_does_not_fit_is_sampled_and_says_so(by):
    graph = nx.barabasi_albert_graph(3000, 2, seed=0)
    found = checked(fp.dismantle(graph, by=by, time_limit=2, iterations=1))
    assert "sampled" in found.message
    assert found.value < 1.3 * fp.dismantle(graph, by="degree").value
    critical = checked(fp.critical(graph, attack_size=200, by=by, time_limit=0.01))
    assert (len(critical.attack), critical.status) == (200, "feasible")
    assert f"{by} is not exact" in critical.message


def test_the_random_curve_is_a_mean():
    found = checked(fp.dismantle(nx.star_graph(9), largest=2, by="random"))
    expected = [(1 - i / 10) * (10 - i) + i / 10 for i in range(len(found.attack) + 1)]
    assert found.status == "estimate"
    assert found.curve["largest"] == pytest.approx(expected, rel=0.08)


def test_survivors_fall_along_the_curve():
    asked = {"largest": 3, "minimize": "area", "at": [0, 1, 14]}
    found = checked(fp.dismantle(nx.path_graph(15), **asked))
    assert found.curve["survivors"] == [15, 14, 10, 6]
    assert checked(fp.dismantle(nx.path_graph(15), **asked, quorum=2)).curve["survivors"][-1] == 3


def test_robustness_is_null_where_nodes_must_stay():
    graph = nx.cycle_graph(8)
    assert checked(fp.dismantle(graph, largest=3, target="links")).robustness is None
    graph.nodes[0]["hardened"] = True
    assert checked(fp.dismantle(graph, largest=3)).robustness is None


def test_a_cap_out_of_reach_names_what_is_left():
    graph = nx.path_graph("abcde")
    nx.set_node_attributes(graph, dict.fromkeys("bc", True), "hardened")
    found = checked(fp.dismantle(graph, largest=1))
    assert found.status == "infeasible"
    assert "b, c" in found.message


def test_nothing_is_removed_from_a_network_within_the_cap():
    found = checked(fp.dismantle(nx.path_graph(5), largest="100%", compare="random"))
    assert (found.value, found.status, found.attack) == (0, "optimal", [])
    assert "nothing needs to be removed" in found.summary()


def test_a_cap_below_one_node_gets_a_warning():
    with pytest.warns(fp.InputWarning, match="less than any one node"):
        assert fp.dismantle("sndlib/polska").value == 12


def test_a_group_may_have_the_name_of_a_node():
    found = checked(fp.dismantle(nx.path_graph("abcdefg"), largest=1, risks={"b": ["d", "f"]}))
    assert (found.attack, found.groups) == (["b", "b"], ["b"])
    assert sorted(found.taken) == [["b"], ["d", "f"]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"largest": -1}, "largest"),
        ({"largest": "120%"}, "at most 100%"),
        ({"largest": "3km"}, "a weight, or a share"),
        ({"minimize": "volume"}, "count"),
        ({"compare": ["pagerank"]}, "degree"),
        ({"by": "degree", "method": "ilp"}, "no search"),
        ({"compare": "degree", "target": "links"}, "ranks nodes"),
        ({"quorum": 2}, "needs controllers"),
        ({"disaster": 100}, "disaster"),
    ],
)
def test_bad_options_name_their_cause(options, words):
    with pytest.raises(fp.InputError, match=words):
        fp.dismantle("sndlib/polska", **options)


def test_costs_come_from_a_node_table(write):
    links = write("source,target\na,b\nb,c\nc,d\nd,e\n", "links.csv")
    nodes = write("node,Removal cost,cost\nc,9,1\nb,2,5\n", "nodes.csv")
    network = fp.read(links, nodes=nodes)
    found = checked(fp.dismantle(network, largest=2, minimize="cost"))
    assert (found.value, sorted(found.attack)) == (2, ["a", "d"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert fp.dismantle(network, largest=2).attack == ["c"]
    assert any("removal_cost" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        (lambda own: {"attack": own["attack"][::-1]}, "the curve"),
        (lambda own: {"attack": own["attack"][:-1]}, "no component is above the cap"),
        (lambda own: {"curve": own["curve"] | {"pairs": [105, 42, 26, 12]}}, "the curve"),
        (lambda own: {"area": own["area"] - 0.1}, "the area"),
        (lambda own: {"robustness": 0.1}, "the robustness"),
    ],
)
def test_the_checker_sees_a_false_figure(change, claim):
    found = fp.dismantle(nx.path_graph(15), largest=3)
    lie = replace(found, solution=found.solution | change(found.solution))
    assert any(each.startswith(claim) for each in fp.validate(lie).fails)


def test_the_command_with_controllers_files_and_a_start(cli, tmp_path):
    plan, saved, table, page = (tmp_path / each for each in ("p.json", "d.json", "d.csv", "d.html"))
    cli("place", "sndlib/cost266", "-m", 3, "-k", 1, "--out", plan)
    words = ["dismantle", "sndlib/cost266", "--largest", "30%", "--iterations", 1]
    outputs = ["--out", saved, "--out", table, "--out", page]
    code, text, _ = cli(
        *words, "--from", plan, "--compare", "degree", "--compare", "random", *outputs
    )
    result = json.loads(saved.read_text())
    assert code == 0
    assert f"removing {result['value']} sites" in text
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [row["removed"] for row in rows] == result["attack"]
    assert [int(row["survivors"]) for row in rows] == result["curve"]["survivors"][1:]
    assert "survivors against removals" in page.read_text()
    assert cli("check", saved, "--ilp")[0] == 0
    cli(*words, "--out", saved)
    assert (
        cli(*words, "--from", saved, "--method", "greedy", "--json")[1]["value"] == result["value"]
    )


def test_links_survive_saving(tmp_path):
    found = fp.dismantle("sndlib/polska", largest=6, target="links", compare="random")
    found.save(tmp_path / "d.json")
    assert checked(fp.load(tmp_path / "d.json")).solution == found.solution


def test_a_study_and_spread_runs(write):
    study = 'command = "dismantle"\nnetworks = "sndlib/polska"\n[grid]\nlargest = [3, "50%"]\n'
    rows = fp.sweep(write(study, "study.toml"), workers=1)
    assert [(row["value"], row["status"]) for row in rows] == [(4, "optimal"), (3, "optimal")]
    assert rows[0]["area"] > 0
    assert fp.spread("dismantle", "sndlib/polska", runs=1, largest=3).value == 4


@pytest.mark.parametrize(
    "record", [each for each in records() if "goal" in each], ids=lambda e: e["network"][12:-7]
)
def test_the_records_beat_the_published_values(record):
    rows = reference("dismantling", f"{record['goal']}s")
    (row,) = (each for each in rows if each["network"] == record["network"])
    with gzip.open(data_file(row["network"]), "rt") as file:
        links = [line.split()[:2] for line in file if line[0].isdigit()]
    graph = igraph.Graph.TupleList(links)
    assert graph.vcount() == row["nodes"]
    largest = dismantling.largest_after_each(graph, list(map(str, record["attack"])))
    assert largest[-1] <= row["largest"]
    assert dismantling.as_published(record["goal"], largest, row["nodes"]) == record["value"]
    assert record["value"] < row["published"]


def test_a_large_critical_attack_starts_from_a_separator():
    graph = nx.gnm_random_graph(10_000, 17_500, seed=0)
    asked = {"attack_size": 1850, "time_limit": 5, "iterations": 1}
    greedy = fp.critical(graph, **asked, method="greedy")
    assert fp.critical(graph, **asked).history[0][1] < greedy.value / 2
