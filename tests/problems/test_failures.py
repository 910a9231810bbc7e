"""Quorum, risk groups and disasters, against brute force and the reference."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

import fastplace as fp
from fastplace.attacks import compound
from fastplace.checking.causes import disk_members
from tests import brute
from tests.support import checked, network, random_graph, reference, solve_failure_row

ROWS = [row for kind in ("quorum", "risks", "disaster") for row in reference("failures", kind)]


@pytest.mark.parametrize("row", ROWS, ids=range(len(ROWS)))
def test_the_reference(row):
    plan = checked(solve_failure_row(row, time_limit=60))
    assert (plan.value, plan.status) == (row["value"], "optimal")


class Case:
    """A random network and failure model, with everything that an attack can take."""

    def __init__(self, seed):
        attributes = ("weight", "hardened", "candidate", "fixed")
        self.graph, rng = random_graph(seed, 5, 8, connected=True, attributes=attributes)
        self.rng, graph, self.count = rng, self.graph, rng.randint(2, 4)
        self.size, self.measure = rng.randint(1, 2), rng.choice(["nodes", "nodes", "pairs"])
        self.model = {"target": rng.choice(["nodes", "nodes", "links", "both"])}
        if rng.random() < 0.35:
            for node in graph:
                graph.nodes[node].update(x=rng.randint(0, 9), y=rng.randint(0, 9))
            self.model = {"disaster": rng.choice([0.5, 1, 1.7])}
        if rng.random() < 0.5:
            everything = [*graph, *graph.edges]
            groups = {f"g{i}": rng.sample(everything, rng.randint(1, 3)) for i in range(3)}
            self.model["risks"] = groups
        self.quorum = rng.choice([1, 2, "majority", "majority"])
        self.asked = self.model | {"quorum": self.quorum, "measure": self.measure}
        self.attack_on(graph)

    def attack_on(self, graph):
        """List what each attack leaves of this graph, which may be a reinforced one."""
        things = [{each} for each in brute.targets(graph, self.model.get("target", "nodes"))]
        if "disaster" in self.model:
            disks = fp.Evaluator(graph, disaster=self.model["disaster"])
            things = [set(disks.describe([each])["attack"]) for each in disks.targets]
        spared = {node for node, hardened in graph.nodes(data="hardened") if hardened}
        things += [set(each) - spared for each in self.model.get("risks", {}).values()]
        sets = itertools.combinations(things, min(self.size, len(things)))
        self.left = [brute.components(graph, set().union(*each)) for each in sets]

    def value(self, placement, components):
        quorum = len(placement) // 2 + 1 if self.quorum == "majority" else self.quorum
        served = (each for each in components if len(each & set(placement)) >= quorum)
        return sum(brute.worth(self.graph, each, self.measure) for each in served)

    def worst(self, placement):
        return min(self.value(placement, each) for each in self.left)

    def expect(self, result, value, method):
        checked(result)
        if method in ("local", "genetic"):
            assert result.status != "optimal" or result.value == pytest.approx(value)
        else:
            assert (result.value, result.status) == (pytest.approx(value), "optimal")


def method_for(seed):
    method = ("auto", "exhaustive", "ilp", "local", "auto", "genetic")[seed % 6]
    return method, {"method": method, "time_limit": 60} | (
        {"iterations": 4} if method in ("local", "genetic") else {}
    )


@pytest.mark.parametrize("seed", range(90))
def test_place(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(compound, "_FEW_TARGETS", 60 * (seed % 4 == 1))
    case, (method, options) = Case(seed), method_for(seed)
    bounds = case.rng.choice([{}, {}, {"max_sc": 400, "max_cc": 500}])
    best = max(map(case.worst, brute.bounded(case.graph, case.count, **bounds)), default=None)
    plan = fp.place(
        case.graph, controllers=case.count, attack_size=case.size, **case.asked, **bounds, **options
    )
    if best is None:
        assert plan.value is None
        return
    case.expect(plan, best, method)
    assert plan.status == "estimate" or plan.value == pytest.approx(case.worst(plan.controllers))
    plan.save(tmp_path / "plan.json")
    assert fp.validate(fp.load(tmp_path / "plan.json"), ilp=seed % 9 == 0).fails == []
    assert plan.summary()


@pytest.mark.parametrize("seed", range(100, 160))
def test_attack_and_evaluate(seed):
    case, (method, options) = Case(seed), method_for(seed)
    placements = brute.placements(case.graph, case.count)
    at, asked = list(case.rng.choice(placements)), case.asked | {"attack_size": case.size}
    worst = fp.attack(case.graph, at=at, **asked, **options)
    case.expect(worst, case.worst(at), method)
    again = checked(fp.evaluate(case.graph, at=at, attack=worst.attack, **case.asked))
    assert (again.value, again.lost) == (pytest.approx(worst.value), worst.lost)
    least = min(max(case.value(each, left) for each in placements) for left in case.left)
    case.expect(fp.attack(case.graph, controllers=case.count, **asked, **options), least, method)


@pytest.mark.parametrize("seed", range(200, 236))
def test_pareto_backup_and_critical(seed):
    case, (method, options) = Case(seed), method_for(seed)
    graph, size, placements = case.graph, case.size, brute.placements(case.graph, case.count)
    front = checked(fp.pareto(graph, controllers=case.count, attack_size=size, **case.asked))
    assert front.value == pytest.approx(max(map(case.worst, placements)))
    for point in front.front:
        assert point["value"] == pytest.approx(case.worst(point["controllers"]))
    pairs = sorted(sum(brute.worth(graph, c, "pairs") for c in each) for each in case.left)
    ranked = fp.critical(graph, attack_size=size, top=min(3, len(pairs)), **case.model, **options)
    case.expect(ranked, pairs[0], method)
    if ranked.status == "optimal":
        assert [each["value"] for each in ranked.attacks] == pytest.approx(pairs[:3])
    at = list(case.rng.choice(brute.placements(graph, 2)))
    plan = fp.backup(graph, at=at, backups="0..2", attack_size=size, top=4, **case.asked, **options)
    left = [brute.components(graph, each) for each in plan.parameters["attacks"]]
    wider = (each for each in brute.placements(graph, 4) if set(at) <= set(each))
    best = max(np.mean([case.value(each, components) for components in left]) for each in wider)
    case.expect(plan, best, method)


@pytest.mark.parametrize("seed", range(300, 320))
def test_the_evaluator(seed):
    case = Case(seed)
    asked = {key: value for key, value in case.asked.items() if key != "target"}
    evaluator, at = fp.Evaluator(case.graph, **asked), case.rng.sample(range(len(case.graph)), 3)
    names, attacks = (
        evaluator.network.names,
        np.random.default_rng(seed).choice(evaluator.targets, (600, 2)),
    )
    left = [
        brute.components(case.graph, evaluator.describe(each)["attack"]) for each in attacks[-40:]
    ]
    values = [case.value([names[node] for node in at], each) for each in left]
    assert evaluator.survivors_batch(at, attacks)[-40:] == pytest.approx(values)
    assert evaluator.survivors(at, attacks[-1]) == pytest.approx(values[-1])
    if attacks[-1, 0] != attacks[-1, 1]:
        assert evaluator.attack_swaps(at, attacks[-1])[0, attacks[-1, 0]] == pytest.approx(
            values[-1]
        )
    assert evaluator.placement_swaps(at, attacks[-40:])[0, at[0]] in (
        pytest.approx(min(values)),
        -np.inf,
    )


@pytest.mark.parametrize("seed", range(12))
def test_no_disk_on_a_fine_grid_takes_more(seed):
    rng, graph = random.Random(seed), nx.gnm_random_graph(7, 8, seed=seed)
    x, y, span, radius = [(0, 0, 10, 2), (8, 48, 2, 30), (180, -20, 20, 400), (0, 60, 28, 900)][
        seed % 4
    ]
    axes = ("x", "y") if seed % 4 == 0 else ("lon", "lat")

    def point(across, up):
        return dict(zip(axes, ((x + span * across + 180) % 360 - 180, y + span * up), strict=True))

    for node in graph:
        graph.nodes[node].update(point(rng.uniform(-0.6, 0.6), rng.uniform(-0.6, 0.6)))
    evaluator = fp.Evaluator(graph, disaster=radius)
    plain, disks = evaluator.network.to_networkx(), []
    for target in evaluator.targets:
        found = evaluator.describe([target])
        disks.append({(frozenset(e), 1) if isinstance(e, tuple) else e for e in found["attack"]})
        inner, outer = (
            disk_members(plain, found["disasters"][0], radius * f) for f in (0.999999, 1.000001)
        )
        assert inner <= disks[-1] <= outer
    assert not any(a <= b for a, b in itertools.permutations(disks, 2))
    for across, up in itertools.product(np.linspace(-1, 1, 70), repeat=2):
        taken = disk_members(plain, point(across, up), radius)
        assert any(taken <= each for each in disks)


def test_a_disk_that_just_touches_two_nodes_takes_both():
    graph = nx.empty_graph(3)
    nx.set_node_attributes(graph, {node: {"x": 2 * node, "y": 0} for node in graph})
    assert fp.attack(graph, at=[0, 1, 2], attack_size=1, disaster=1).value == 1
    assert fp.attack(graph, at=[0, 1, 2], attack_size=1, disaster=0.999).value == 2


def test_parallel_links_keep_their_own_ducts(tmp_path):
    (path := tmp_path / "links.csv").write_text(
        "source,target,SRLG\nA,B,north\nA,B,south; bridge\nB,C,bridge\n"
    )
    values = [
        fp.evaluate(path, at=["A"], attack=each).value
        for each in (["north"], ["south"], ["north", "bridge"])
    ]
    assert values == [3, 3, 1]
    (table := tmp_path / "risks.csv").write_text("Group,From,To\nroad,B,A\n")
    cut = checked(fp.evaluate(path, at=["A"], attack=["road"], risks=table))
    assert (cut.value, cut.groups, cut.attack) == (1, ["road"], [("A", "B")] * 2)
    assert fp.attack(path, at=["A", "C"], attack_size=1, target="links", risks=False).value == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"risks": {"duct": ["Gdanks"]}}, 'risk group "duct": .*Gdansk'),
        ({"risks": {"duct": [("Gdansk", "Krakow")]}}, "no link"),
        ({"quorum": 4}, "above the number of controllers"),
        ({"quorum": "most"}, "majority"),
        ({"disaster": "5ms"}, "like 150km"),
        ({"disaster": 0}, "above 0"),
        ({"disaster": 100, "target": "links"}, "leave out target"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(fp.InputError, match=message):
        fp.place("sndlib/polska", controllers=3, attack_size=1, **options)


def test_what_cannot_be_honoured_is_refused(cli):
    with pytest.raises(fp.InputError, match="needs coordinates"):
        fp.place(nx.cycle_graph(5), controllers=2, attack_size=1, disaster=10)
    with pytest.raises(fp.InputError, match='critical cannot honour "quorum"'):
        fp.critical("sndlib/polska", attack_size=2, quorum=2)
    code, _, error = cli("delay", "sndlib/polska", "-m", 3, "--quorum", 2)
    assert (code, 'delay cannot honour "--quorum"' in error) == (2, True)


def test_a_quorum_that_always_breaks_says_what_would_do():
    plan = fp.place(nx.complete_graph(9), controllers=3, attack_size=2, quorum="majority")
    assert plan.message == "the attacker can always break the quorum; 5 controllers would keep one"


def test_only_results_that_an_older_release_would_misread_get_a_new_format(cli):
    formats = []
    for more in ([], ["--quorum", "majority"], ["--disaster", "80km"], ["--quorum", "1"]):
        text = cli("place", "sndlib/polska", "-m", 3, "-k", 1, "--json", *more)[1]
        formats.append(text["format"])
    assert formats == [1, 2, 2, 1]


def test_a_moved_disk_fails_the_check():
    worst = fp.attack(network("sndlib/polska"), at=["Gdansk", "Krakow"], attack_size=1, disaster=60)
    worst.disasters[0]["lat"] += 3
    assert "the groups and disks take what is listed" in fp.validate(worst).fails[0]


def test_a_study_takes_the_failure_model(tmp_path):
    (tmp_path / "risks.csv").write_text("group,node\nnorth,Gdansk\nnorth,Kolobrzeg\n")
    (study := tmp_path / "study.toml").write_text(
        'command = "place"\nnetworks = ["sndlib/polska"]\n[options]\ncontrollers = 3\n'
        'attack_size = 1\nrisks = "risks.csv"\n[grid]\nquorum = [1, "majority"]\n'
    )
    assert [row["value"] for row in fp.sweep(study, workers=1)] == [10, 10]


@pytest.mark.parametrize("seed", range(60))
def test_separators_prove_a_majority_as_branching_does(seed, monkeypatch):
    monkeypatch.setattr(compound, "_FEW_TARGETS", 0)
    monkeypatch.setattr(compound.TargetObjective, "polish", lambda _self, known, _rng: known)
    graph, rng = random_graph(seed, least=12, most=30, connected=True)
    asked = {"at": rng.sample(list(graph), rng.randint(4, 8)), "attack_size": rng.randint(1, 3)}
    asked |= {"quorum": "majority", "target": rng.choice(["nodes", "links"])}
    found, best = (fp.attack(graph, **asked, method=each) for each in ("auto", "exhaustive"))
    assert (found.value, found.status) == (pytest.approx(best.value), "optimal")


def test_a_short_link_list_is_no_matrix(write):
    net = fp.read(write("source,target,km,srlg\nA,B,100,\nA,B,900,\nB,C,50,7\n", "links.csv"))
    assert (net.multiplicity.tolist(), list(net.risks)) == ([2, 1], ["7"])


def test_a_name_in_a_table_may_hold_a_comma(write):
    table = write('group,node\n"Main St, north",Gdansk\n"Main St, north",Lodz\n', "risks.csv")
    worst = fp.attack("sndlib/polska", at=["Gdansk", "Lodz"], attack_size=1, risks=table)
    assert (worst.value, worst.groups) == (0, ["Main St, north"])


@pytest.mark.parametrize(("name", "value"), [("nobel-eu", 10), ("nobel-germany", 0)])
def test_majorities_that_can_be_split_are_proven(name, value):
    found = fp.place(f"sndlib/{name}", controllers=7, attack_size=3, quorum=4, time_limit=60)
    assert (found.value, found.status) == (value, "optimal")
