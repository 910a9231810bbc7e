"""`check --proof`, and the bounds that close hard instances, against brute force."""

import json
import math
from dataclasses import replace

import pytest

import fastplace as fp
from fastplace.attacks import worst
from fastplace.checking.audit import Audit
from fastplace.checking.certificate import CLAIM, Cut, confirm_bound
from fastplace.checking.worst_attack import PlainAttacker
from fastplace.defence import search
from fastplace.defence.placements import placements_of
from fastplace.delays.matrix import Delays
from fastplace.delays.median_tree import MedianTree
from fastplace.problems.place.confirm import certificate_for
from fastplace.search.budget import Budget
from fastplace.search.covering import decide_by_rows
from tests import brute
from tests.support import network, random_graph

ALL = ("weight", "hardened", "candidate", "fixed")


@pytest.mark.parametrize("seed", range(60))
def test_the_plain_attacker_equals_the_solver(seed):
    graph, rng = random_graph(seed, least=8, most=40)
    at, size = rng.sample(list(graph), rng.randint(1, 6)), rng.randint(1, 4)
    found = fp.attack(graph, at=at, attack_size=size, target=rng.choice(["nodes", "links", "both"]))
    audit = Audit(found)
    attacker = PlainAttacker(audit, at, math.inf)
    assert attacker.attack_below(found.value, size) is None
    whole = all(weight % 1 == 0 for _, weight in graph.nodes(data="weight", default=1))
    attack = attacker.attack_below(found.value + (1 if whole else 0.01), size)
    assert audit.survivors(at, attack) == pytest.approx(found.value)


@pytest.mark.parametrize("seed", range(60))
def test_each_bound_holds_and_has_a_certificate(seed, monkeypatch):
    monkeypatch.setattr(search, "_MIN_MAX_ROUND", seed % 3)
    monkeypatch.setattr(search, "_MIN_MAX_WORK", 0)
    monkeypatch.setattr(search, "_ILP_LEVEL", 0)
    monkeypatch.setattr(search, "_QUOTA", 1)
    graph, rng = random_graph(seed, least=7, most=11, connected=True, attributes=ALL)
    count, size, target = rng.randint(3, 5), rng.randint(1, 3), rng.choice(["nodes", "links"])
    bounds = rng.choice([{}, {}, {"max_sc": 300, "max_cc": 400}])
    measure, placements = rng.choice(["nodes", "pairs"]), brute.bounded(graph, count, **bounds)
    plan = fp.place(
        graph, controllers=count, attack_size=size, target=target, measure=measure, **bounds
    )
    rows = brute.table(graph, placements, brute.attacks(graph, size, target), measure)
    assert plan.value == plan.bound == pytest.approx(max(map(min, rows), default=None))
    found = fp.validate(plan, proof=True)
    assert (found.fails, found.unchecked) == ([], [])


@pytest.mark.parametrize("seed", range(120))
def test_the_pairs_proof_equals_exhaustive_search(seed, monkeypatch):
    monkeypatch.setattr(worst, "_INSTANT", 0)
    monkeypatch.setattr(worst.memetic, "iterate", lambda _problem, known, _budget: known)
    graph, rng = random_graph(seed, least=8, most=22)
    asked = {"at": rng.sample(list(graph), rng.randint(3, 7)), "attack_size": rng.randint(2, 3)}
    asked |= {"measure": "pairs", "target": rng.choice(["nodes", "nodes", "links"])}
    best = fp.attack(graph, **asked, method="exhaustive").value
    monkeypatch.setattr(worst.exhaustive, "worst_of_all", None)
    found = fp.attack(graph, **asked, time_limit=100)
    assert (found.value, found.status) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize("seed", range(80))
def test_the_median_tree_and_the_covering_ilp_equal_brute_force(seed):
    graph, rng = random_graph(seed, least=7, most=13, connected=True, attributes=ALL[2:])
    for link in graph.edges if seed % 2 else ():
        graph.edges[link]["length"] *= 1 + rng.random() / 5
    count, bounds = rng.randint(2, 4), (rng.choice([None, 150, 250]), rng.choice([None, 200, 400]))
    net, budget, allowed = fp.read(graph), Budget(), brute.bounded(graph, count, *bounds)
    delays = Delays(net, budget, *bounds)
    space = delays.restrict(placements_of(net, count))
    found, settled = decide_by_rows(space, budget, 100)
    assert not settled or (found is not None) == bool(allowed)
    if allowed:
        start = space.near(
            net.indices(max(allowed, key=lambda s: allowed[s]["avg_sc"])),
            budget.generator(),
            budget,
        )
        tree = MedianTree.on_matrix(delays, space, start)
        assert tree.search(budget) == math.inf
        assert tree.total / (len(graph) - count) == pytest.approx(
            min(d["avg_sc"] for d in allowed.values())
        )


@pytest.fixture(scope="module")
def plan():
    return fp.place(network("backbone/north_america"), controllers=8, attack_size=4)


def test_a_proof_leaves_nothing_unchecked(plan, cli, tmp_path):
    plan.save(tmp_path / "a.json")
    assert len(cli("check", tmp_path / "a.json", "--json")[1]["unchecked"]) == 2
    code, report, _ = cli("check", tmp_path / "a.json", "--proof", "--json")
    assert (code, report["unchecked"]) == (0, [])


def resealed(result, path):
    path.write_text(json.dumps(replace(result, _stated={}).to_dict()))
    loaded = fp.load(path)
    assert fp.validate(loaded).ok
    return fp.validate(loaded, proof=True).fails


def test_a_raised_value_and_a_lowered_bound_fail_though_resealed(plan, tmp_path):
    net, poor = plan.network, plan.network.names[: len(plan.controllers)]
    mild = fp.evaluate(net, at=plan, attack=[v for v in net.names if v not in plan.controllers][:4])
    fields = plan.solution | {key: mild.solution[key] for key in ("attack", "lost")}
    raised = replace(plan, value=mild.value, bound=mild.value, solution=fields)
    assert "no attack is worse" in resealed(raised, tmp_path / "a.json")[0]
    worst = fp.attack(net, at=poor, attack_size=4)
    lowered = replace(
        plan, value=worst.value, bound=worst.value, solution=plan.solution | worst.solution
    )
    assert worst.value < plan.value
    assert "beyond the bound" in resealed(lowered, tmp_path / "b.json")[0]


def test_a_damaged_certificate_fails(plan):
    sound, _ = certificate_for(plan, 60)
    first, rest = sound.cuts[0], sound.cuts[1:]
    damaged = {
        "meets every cut": sound.cuts[:1],
        "each cut of the certificate holds": [Cut(first.attack, []), *rest],
        "too large": [Cut(list(plan.network.names[:9]), first.inside), *rest],
        "": sound.cuts,
    }
    for why, cuts in damaged.items():
        (audit := Audit(plan)).unchecked.append(CLAIM)
        confirm_bound(audit, sound._replace(cuts=cuts), math.inf)
        faults = [f"{claim}: {fault}" for claim, fault in audit.claims.items() if fault is not None]
        assert why in " ".join(faults)
        assert bool(faults) == bool(why)


@pytest.mark.parametrize("name", ["sndlib/cost266", "sndlib/germany50", "sndlib/nobel-eu"])
def test_a_small_placement_needs_no_annealer(name, monkeypatch):
    """Compiling it would double the time of a first run."""
    monkeypatch.setattr(search, "memetic", None)
    for seed in range(5):
        assert fp.place(name, controllers=6, attack_size=4, seed=seed).status == "optimal"
