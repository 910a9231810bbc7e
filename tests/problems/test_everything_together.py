"""Every option at once, against brute force in exact arithmetic.

FASTPLACE_CASES=FIRST..LAST sets the seeds; by default a quick share runs.
"""

import os
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import pulp
import pytest

import fastplace as fp
from tests import brute
from tests.support import checked, random_graph

FIRST, LAST = map(int, os.environ.get("FASTPLACE_CASES", "0..399").split(".."))
BATCH = 50
AMOUNTS = [
    [1],
    [0, 1, 2, 7],
    [0.1, 0.2, 0.3, 1.3],
    [1, 1, 2, 10**6, 3 * 10**6 + 1],
    [0, 1, 2, 10**8, 10**8 + 1],
    [0, 1, 3, 10**15, 10**15 - 1],
    [0.5, 1 / 3, 1, 10**12, 10**15],
    [1e-7, 2**0.5, 3**0.5, 1000.001],
]
SOLVERS = [None, *sorted({"HiGHS", "COIN_CMD", "GLPK_CMD"} & set(pulp.listSolvers(True)))]


def exact(number):
    return Fraction(str(number))


def draw(seed, names, most=8, connected=False):
    """Return a graph, its twin with exact amounts, and the random numbers for the rest."""
    graph, rng = random_graph(seed, least=3, most=most, connected=connected, attributes=())
    for name, value, odds in (
        ("hardened", True, 0.2),
        ("candidate", False, 0.4),
        ("fixed", True, 0.1),
    ):
        if rng.random() < 0.4:
            nx.set_node_attributes(graph, not value, name)
            for node in list(graph)[1:]:
                graph.nodes[node][name] = value if rng.random() < odds else not value
    amounts, twin = rng.choice(AMOUNTS), graph.copy()
    for name, node in product(names, graph):
        graph.nodes[node][name] = rng.choice(amounts) * rng.choice(
            [1, 2, 3] if name == "capacity" and max(amounts) < 1e14 else [1]
        )
        twin.nodes[node][name] = exact(graph.nodes[node][name])
    return graph, twin, rng


def options(rng, methods=("auto", "local", "genetic", "exhaustive", "ilp", "ilp")):
    method, name = rng.choice(methods), rng.choice(SOLVERS)
    if method != "ilp":
        return {"method": method, "iterations": 3 if method in {"local", "genetic"} else None}
    return {"method": method, "solver": name and pulp.getSolver(name, msg=False), "time_limit": 60}


def holds(result, best, sense, whole, tolerance=1e-9):
    """The result is a checked solution, its bound holds, and a complete method proves it."""
    slack = 0 if whole and best < 2**53 else tolerance * best
    checked(result)
    if result.status != "estimate":
        assert sense * (exact(result.value) - best) <= slack
    if result.bound is not None:
        assert sense * (best - exact(result.bound)) <= slack
    assert result.status == "optimal" or result.method in {"local", "genetic"}


def survival_case(seed):
    graph, twin, rng = draw(seed, ["weight"])
    whole = all(weight % 1 == 0 for _, weight in graph.nodes(data="weight"))
    measure, target = (
        rng.choice(["nodes", "pairs"]),
        rng.choice(["nodes", "nodes", "links", "both"]),
    )
    fixed = {node for node, flag in graph.nodes(data="fixed") if flag}
    size, count = rng.randint(1, 2), len(fixed) + rng.randint(1, 3)
    kind = rng.choice(["place", "place", "list", "at", "any", "critical", "backup", "evaluate"])
    target = "nodes" if kind in {"critical", "backup"} else target
    attacks, placements = brute.attacks(graph, size, target), brute.placements(graph, count)
    at = sorted(fixed | set(rng.sample(list(graph), rng.randint(1, 2))))
    if not attacks or not placements:
        return
    asked, some = options(rng), rng.choices(attacks, k=3)
    shape = {"measure": measure, "target": target}
    if kind in {"place", "list"}:
        threat = {"attack_size": size} if kind == "place" else {"attacks": some}
        rows = brute.table(twin, placements, attacks if kind == "place" else some, measure)
        holds(
            fp.place(graph, controllers=count, **threat, **shape, **asked),
            max(map(min, rows)),
            1,
            whole,
        )
    elif kind in {"at", "any"}:
        defence = {"at": at} if kind == "at" else {"controllers": count}
        rows = brute.table(twin, [at] if kind == "at" else placements, attacks, measure)
        best = min(map(max, zip(*rows, strict=True)))
        holds(fp.attack(graph, attack_size=size, **defence, **shape, **asked), best, -1, whole)
    elif kind == "critical":
        best = min(brute.table(twin, [list(graph)], attacks, "pairs")[0])
        holds(
            fp.critical(graph, attack_size=size, top=rng.choice([1, 3]), **asked), best, -1, whole
        )
    elif kind == "evaluate":
        best = min(brute.table(twin, [at], attacks, measure)[0])
        holds(fp.evaluate(graph, at=at, attacks=attacks, **shape), best, -1, whole)
    elif free := [v for v in graph if graph.nodes[v].get("candidate", True) and v not in at]:
        extra, mean = rng.randint(0, min(2, len(free))), rng.random() < 0.5
        sets = [[*at, *each] for each in combinations(free, extra)]
        rows = brute.table(twin, sets, some, measure)
        best = max(Fraction(sum(row), 3) if mean else min(row) for row in rows)
        asked |= {"aggregate": "avg" if mean else "worst", "measure": measure}
        holds(
            fp.backup(graph, at=at, backups=extra, attacks=some, **asked),
            best,
            1,
            whole and not mean,
        )


def capacity_case(seed):
    graph, twin, rng = draw(seed, ["load", "capacity"], most=4, connected=True)
    nodes, matrix, backups = twin.nodes, brute.distances(graph), rng.choice([0, 0, 1])
    sites = [v for v in graph if nodes[v].get("candidate", True) or nodes[v].get("fixed")]
    scale = sum(nodes[v]["load"] for v in graph) * max(max(row.values()) for row in matrix.values())
    near, costs = ([sorted(sites, key=matrix[v].get) for v in graph], {0: [], 1e-13: []})
    for chosen in product(*(combinations(each, backups + 1) for each in near)):
        used, delay = Counter({v: 0 for v in graph if nodes[v].get("fixed")}), 0
        for node, own in zip(graph, chosen, strict=True):
            used.update(dict.fromkeys(own, nodes[node]["load"]))
            delay += sum(
                nodes[node]["load"] * matrix[node][s] * 0.05**r * 0.95 for r, s in enumerate(own)
            )
        for slack, fitting in costs.items():
            if all(load <= nodes[s]["capacity"] * (1 + exact(slack)) for s, load in used.items()):
                fitting.append(len(used) + delay / (scale or 1))
    asked = options(rng, ["auto", "local", "ilp", "ilp"])
    found = fp.capacity(graph, backups=backups, cost=1, **asked | {"time_limit": 60})
    whole = all(nodes[v]["load"] % 1 == 0 for v in graph)
    strict, lenient = costs[0], costs[0 if whole else 1e-13]  # fractions fit up to rounding
    if found.value is None:
        assert found.status == "infeasible" or found.method == "local"
        assert not strict or found.status == "unknown"
    else:
        assert checked(found).value >= min(lenient) * (1 - 1e-9)
        assert found.bound <= min(strict or lenient) * (1 + 1e-6) or not strict
        assert found.status == "optimal" or found.method == "local"


def delay_case(seed):
    graph, _, rng = draw(seed, [], connected=True)
    lengths = rng.choice(AMOUNTS[:4])
    for link in graph.edges:
        graph.edges[link]["length"] = rng.choice(lengths)
    count = sum(flag or 0 for _, flag in graph.nodes(data="fixed")) + rng.randint(1, 2)
    goal, asked = rng.choice(["avg-sc", "avg-cc", "max-sc"]), options(rng)
    if delays := brute.bounded(graph, count):
        best = min(each[goal.replace("-", "_")] for each in delays.values())
        found = checked(fp.delay(graph, controllers=count, minimize=goal, **asked))
        assert found.bound <= best * (1 + 1e-6) + 1e-12
        assert found.value >= best * (1 - 1e-9)
        assert found.status == "optimal" or found.method != "auto"


@pytest.mark.parametrize("first", range(FIRST, LAST + 1, BATCH))
def test_no_claim_is_false(first):
    for seed in range(first, min(first + BATCH, LAST + 1)):
        case = random.Random(-seed).choice([survival_case] * 7 + [capacity_case] * 2 + [delay_case])
        try:
            case(seed)
        except Exception as error:
            error.add_note(f"FASTPLACE_CASES={seed}..{seed}")
            raise
