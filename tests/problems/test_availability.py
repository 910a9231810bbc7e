"""`availability`, against the reference and the enumeration of all states."""

import functools
import itertools
import math
import random

import networkx as nx
import pytest

import fastplace as fp
from fastplace.downtime import engine
from fastplace.problems.availability import causes
from tests import brute
from tests.support import checked, network, reference, row_id


@pytest.mark.parametrize("row", reference("availability", "given"), ids=row_id)
def test_given_controllers(row):
    net, asked = (
        network(row["network"], "geo"),
        {k: row[k] for k in ("quorum", "node_availability")},
    )
    at = net.named(net.ids.index(str(each)) for each in row["controller_ids"])
    found = checked(fp.availability(net, at=at, **asked))
    assert (found.status, found.nodes[0]["node"]) == (
        "optimal",
        net.names[net.ids.index(str(row["worst_id"]))],
    )
    assert (found.value, found.mean[0]) == pytest.approx(
        (row["worst"], row["mean"]), rel=1e-6, abs=0
    )


@pytest.mark.parametrize("row", reference("availability", "best"), ids=row_id)
@pytest.mark.parametrize(("aggregate", "key"), [("worst", "worst"), ("avg", "mean")])
def test_best_placements(row, aggregate, key):
    asked = {k: row[k] for k in ("quorum", "node_availability")} | {"aggregate": aggregate}
    found = checked(fp.availability(network(row["network"], "geo"), controllers=row["m"], **asked))
    assert (found.status, found.value) == ("optimal", pytest.approx(row[key], rel=1e-6, abs=0))


def random_case(seed):
    """A multigraph, the options, and each state's probability and components."""
    rng, graph = random.Random(seed), nx.MultiGraph()
    graph.add_nodes_from(range(rng.randint(4, 6)))
    rates, things = rng.choice([[0.5, 0.8, 0.97], [0.99, 0.9999, 1]]), []
    for _ in range(rng.randint(4, 8)):
        (u, v), up = rng.sample(list(graph), 2), rng.choice(rates)
        things.append((up, [(u, v, graph.add_edge(u, v, availability=up))]))
    for node in rng.sample(list(graph), 2):
        graph.nodes[node].update(availability=rng.choice(rates), weight=rng.choice([0, 1, 3]))
        things.append((graph.nodes[node]["availability"], [node]))
    asked = {"quorum": rng.choice([1, 2, 3]), "aggregate": rng.choice(["worst", "avg"])}
    if seed % 2:
        links, node = rng.sample(list(graph.edges), 2), rng.choice(list(graph))
        nx.set_edge_attributes(graph, dict.fromkeys(links, "duct"), "srlg")
        asked |= {"risks": {"duct": [node]}, "group_availability": {"duct": "90%"}}
        things.append((0.9, [*links, node]))
    states = []
    for downs in itertools.product([False, True], repeat=len(things)):
        chance = math.prod(
            1 - up if down else up for (up, _), down in zip(things, downs, strict=True)
        )
        failed = {
            each for (_, taken), down in zip(things, downs, strict=True) if down for each in taken
        }
        states += [(chance, brute.components(graph, failed))] if chance else []
    return graph, rng, asked, states


def unavailabilities(graph, states, at, quorum):
    down = dict.fromkeys(graph, 0.0)
    for chance, components in states:
        for node in set(graph).difference(*(c for c in components if len(c & set(at)) >= quorum)):
            down[node] += chance
    return down


@pytest.mark.filterwarnings("ignore::fastplace.InputWarning")
@pytest.mark.parametrize("seed", range(40))
def test_every_node_equals_the_enumeration(seed, monkeypatch):
    graph, rng, asked, states = random_case(seed)
    at = rng.sample(list(graph), 3)
    true = unavailabilities(graph, states, at, asked["quorum"])
    found = checked(fp.availability(graph, at=at, **asked))
    assert found.status == "optimal"
    assert {row["node"]: row["unavailability"] for row in found.nodes} == pytest.approx(
        true, rel=1e-8, abs=0
    )
    monkeypatch.setattr(engine, "_FIRST_STATES", 1)
    monkeypatch.setattr(engine, "_LEAST", rng.choice([30, 1, 0.01]))
    monkeypatch.setattr(engine, "MEMORY", rng.choice([100, 10**6, 10**6]))
    early = checked(fp.availability(graph, at=at, **asked, iterations=1))
    for row in early.nodes:
        assert row["low"] * (1 - 1e-9) <= true[row["node"]] <= row["high"] * (1 + 1e-9)
    assert early.status == "estimate" or early.value == pytest.approx(found.value)


@pytest.mark.filterwarnings("ignore::fastplace.InputWarning")
@pytest.mark.parametrize("seed", range(100, 112))
def test_the_placement_equals_the_enumeration(seed):
    graph, _, asked, states = random_case(seed)
    weight = dict(graph.nodes(data="weight", default=1))

    def value(at):
        down = unavailabilities(graph, states, at, asked["quorum"])
        mean = sum(down[v] * weight[v] for v in graph) / sum(weight.values())
        return mean if asked["aggregate"] == "avg" else max(down[v] for v in graph if weight[v])

    method = ("auto", "exhaustive", "local", "genetic")[seed % 4]
    found = checked(fp.availability(graph, controllers=3, **asked, method=method, iterations=5))
    assert found.value == pytest.approx(min(map(value, itertools.combinations(graph, 3))), rel=1e-8)
    assert found.status == ("optimal" if seed % 4 < 2 else "feasible")


def test_files_causes_and_outputs(write, cli, tmp_path):
    links = write("source,target,km,availability\nA,B,100,\nA,B,900,\nB,C,50,99.9%\n", "links.csv")
    nodes = write("node,availability\nC,99.99%\n", "nodes.csv")
    risks = write("group,source,target,availability\nroad,A,B,0.999999\n", "risks.csv")
    outs = [
        word
        for end in ("json", "csv", "png", "html", "graphml")
        for word in ("--out", tmp_path / f"a.{end}")
    ]
    code, text, _ = cli(
        "availability", links, "--at", "A", "--nodes", nodes, "--risks", risks, *outs
    )
    assert (code, "one cut a year in 450 km" in " ".join(text.split())) == (0, True)
    found, per_km = fp.load(tmp_path / "a.json"), 24 / 450 / 8760
    assert found.nodes[1]["high"] == pytest.approx(
        1 - 0.999999 * (1 - 90_000 * per_km**2), rel=1e-6
    )
    assert [each["failed"] for each in found.causes] == [
        [["B", "C"]],
        ["C"],
        [["A", "B"]] * 2,
        ["road"],
    ]
    assert (fp.validate(found).fails, fp.validate(found).unchecked) == ([], [])
    found.nodes[1].update(low=1e-9, high=1e-9, unavailability=1e-9)
    assert any("interval" in each for each in fp.validate(found).fails)


@pytest.mark.parametrize("few", [0, 10**6], ids=["by-hierarchy", "by-likelihood"])
@pytest.mark.parametrize("seed", range(6))
def test_the_causes_are_the_costliest_joint_failures(seed, few, monkeypatch):
    monkeypatch.setattr(causes, "_FEW_SETS", few)
    rng, graph = random.Random(seed), nx.gnm_random_graph(9, 15, seed)
    down = {link: 10 ** rng.uniform(-3, -1) for link in graph.edges}
    nx.set_edge_attributes(graph, {link: 1 - p for link, p in down.items()}, "availability")
    found = fp.availability(graph, at=[0, 1])

    @functools.cache
    def served(failed):
        left = nx.restricted_view(graph, [], failed)
        return len(nx.node_connected_component(left, 0) | nx.node_connected_component(left, 1))

    shares = [
        math.prod(map(down.get, failed)) * (served(()) - served(failed)) / (9 * found.mean[0])
        for size in range(1, 5)
        for failed in itertools.combinations(down, size)
        if all(served(failed) < served(part) for part in itertools.combinations(failed, size - 1))
    ]
    expected = sorted((each for each in shares if each > 1e-4), reverse=True)[:8]
    assert [each["share"] for each in found.causes] == pytest.approx(expected)


def test_a_wide_network_gets_an_interval():
    graph = nx.random_regular_graph(4, 1000, seed=1)
    nx.set_edge_attributes(graph, 0.999, "availability")
    found = fp.availability(graph, at=[0, 1], time_limit=2)
    assert (found.status, 0 < found.bound < found.value < 0.02) == ("estimate", True)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("sndlib/polska", {"node_availability": 99.99}, 'write "99.99%"'),
        ("sndlib/polska", {"mttr": 10**6}, "would never be up"),
        ("sndlib/polska", {"group_availability": {"x": 0.9}}, "no risk group"),
        (nx.path_graph(3), {}, "neither a length nor an availability for 0--1"),
    ],
)
def test_bad_input(source, options, message):
    with pytest.raises(fp.InputError, match=message):
        fp.availability(source, controllers=1, **options)


def test_a_study(write):
    study = write(
        'command = "availability"\nnetworks = "sndlib/polska"\n[grid]\nm = [1, 2]\n', "s.toml"
    )
    first, second = fp.sweep(study, workers=1)
    assert 0 < second["value"] < first["value"] < 1e-4
