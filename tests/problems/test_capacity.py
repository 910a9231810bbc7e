"""Capacitated placement."""

from collections import Counter
from itertools import combinations, product

import pytest

import fastplace as fp
from tests import brute
from tests.support import checked, network, random_graph, reference, row_id


@pytest.mark.parametrize("row", reference("capacity", "instances"), ids=row_id)
def test_reference_by_ilp_and_by_search(row):
    net, asked = network(row["network"]), {"backups": row["backups"], "load": 500, "capacity": 5000}
    exact = checked(fp.capacity(net, **asked, method="ilp", time_limit=300))
    assert (exact.value, exact.status) == (pytest.approx(row["value"], abs=1e-6), "optimal")
    assert len(exact.controllers) == row["controllers"]
    for method in ("local", "genetic"):
        found = checked(fp.capacity(net, **asked, method=method, iterations=3))
        assert found.bound - 1e-6 <= row["value"] <= found.value + 1e-6
        assert found.value == pytest.approx(row["value"], rel=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_search_bound_and_ilp_against_brute_force(seed):
    graph, rng = random_graph(
        seed, least=4, most=4, connected=True, attributes=("candidate", "fixed")
    )
    for data in graph.nodes.values():
        data |= {
            "load": rng.randint(0, 6),
            "capacity": rng.randint(4, 14),
            "cost": rng.randint(1, 5),
        }
    backups, limit, matrix, nodes = (
        seed % 2,
        rng.choice([None, 260]),
        brute.distances(graph),
        graph.nodes,
    )
    scale = sum(nodes[v]["load"] for v in graph) * max(max(row.values()) for row in matrix.values())
    sites = [v for v in graph if nodes[v].get("candidate", True) or nodes[v].get("fixed")]
    near = {
        v: sorted((s for s in sites if matrix[v][s] <= (limit or 1e9)), key=matrix[v].get)
        for v in graph
    }
    costs = []
    for chosen in product(*(combinations(near[v], backups + 1) for v in graph)):
        used, delay = Counter({v: 0 for v in graph if nodes[v].get("fixed")}), 0
        for node, own in zip(graph, chosen, strict=True):
            used.update(dict.fromkeys(own, nodes[node]["load"]))
            delay += sum(
                nodes[node]["load"] * matrix[node][s] * 0.2**r * 0.8 for r, s in enumerate(own)
            )
        if all(load <= nodes[site]["capacity"] for site, load in used.items()):
            costs.append(
                sum(nodes[s]["cost"] for s in used) / max(nodes[v]["cost"] for v in graph)
                + 3 * delay / scale
            )
    for method in ("ilp", "local", "genetic"):
        found = fp.capacity(
            graph,
            backups=backups,
            max_sc=limit,
            failure_probability=0.2,
            delay_weight=3,
            method=method,
            iterations=4,
        )
        if costs:
            assert found.bound - 1e-9 <= min(costs) == pytest.approx(checked(found).value), method
        else:
            assert found.status == "infeasible" or (method != "ilp" and found.status == "unknown")


def test_too_little_capacity_names_the_shortfall():
    found = fp.capacity("sndlib/polska", backups=1, load=10, capacity=10)
    assert (found.status, found.message.endswith("120 short")) == ("infeasible", True)
    assert '"Gdansk" needs 1 site' in fp.capacity("sndlib/polska", load=10, capacity=5).message
