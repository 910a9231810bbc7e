"""Availability upgrades."""

import math
import random
from itertools import pairwise, product

import networkx as nx
import pytest

import fastplace as fp
from tests import brute
from tests.support import checked, network, reference, row_id, solve_upgrade

ROWS = reference("upgrade", "instances")
QUICK = {"janos-us-none-4-30%-60%", "polska-controller-8-35%-70%", "polska-path-9-40%-75%"}


@pytest.mark.parametrize("row", [row for row in ROWS if row_id(row) in QUICK], ids=row_id)
def test_the_ilp_and_the_searches_reproduce_the_paper(row):
    exact = checked(solve_upgrade(row, method="ilp", time_limit=300))
    assert (exact.value, exact.status) == (pytest.approx(row["cost"], abs=0.01), "optimal")
    for method in ("local", "genetic"):
        found = checked(solve_upgrade(row, method=method, iterations=6, time_limit=60))
        assert (found.value, found.status) == (pytest.approx(row["cost"], abs=0.01), "feasible")
    assert solve_upgrade(row, method="local", start=exact, time_limit=1e-2).value == pytest.approx(
        exact.value
    )


@pytest.mark.parametrize("row", [row for row in ROWS if row["cost"] is None], ids=row_id)
def test_infeasible_rows_need_the_ilp_at_most(row):
    assert solve_upgrade(row, time_limit=60).status == "infeasible"


def cheapest(graph, redundancy, max_sc, primary, backup):
    """Two controllers and two levels, by trying everything."""
    links = [frozenset(each) for each in graph.edges]
    paths = {(u, v): list(nx.all_simple_paths(graph, u, v)) for u in graph for v in graph if u != v}

    def served(node, sites, up):
        def good(path, target):
            return math.prod(up[frozenset(link)] for link in pairwise(path)) >= target

        options = [path for site in sites for path in paths[node, site]]
        for first in options:
            if good(first, primary) and nx.path_weight(graph, first, "length") <= max_sc:
                shared = {node, first[-1]} if redundancy == "path" else {node}
                seconds = (p for p in options if p != first and set(p) & set(first) == shared)
                if redundancy == "none" or any(
                    good(p, backup) and (p[-1] == first[-1]) == (redundancy == "path")
                    for p in seconds
                ):
                    return True
        return False

    def cost(levels):
        return sum(
            graph.edges[link]["length"] * j * math.log(2)
            for link, j in zip(links, levels, strict=True)
        )

    for levels in sorted(product(range(3), repeat=len(links)), key=cost):
        raised = [tuple(link) for link, j in zip(links, levels, strict=True) if j]
        if redundancy != "none" and raised and not nx.is_forest(nx.Graph(raised)):
            continue
        up = {
            e: 1 - 24 * graph.edges[e]["length"] / (450 * 8760) / 2**j
            for e, j in zip(links, levels, strict=True)
        }
        if any(
            all(served(v, sites, up) for v in set(graph) - set(sites))
            for sites in brute.placements(graph, 2)
        ):
            return cost(levels)
    return None


@pytest.mark.parametrize("seed", range(18))
def test_searches_and_ilps_equal_brute_force(seed):
    rng, graph = random.Random(seed), nx.cycle_graph(5)
    graph.add_edge(0, 2)
    nx.set_edge_attributes(graph, {link: rng.randint(80, 400) for link in graph.edges}, "length")
    asked = {
        "redundancy": ("none", "controller", "path")[seed % 3],
        "max_sc": 520,
        "primary": 0.999,
        "backup": 0.9975,
    }
    expected = cheapest(graph, **asked)
    for method in ("ilp", "disaggregated", "local", "two-step"):
        found = checked(
            fp.upgrade(graph, controllers=2, levels=2, **asked, method=method, iterations=5)
        )
        if expected is None:
            assert found.status == "infeasible" or (method, found.status) == ("local", "unknown")
        elif method == "two-step":
            assert found.value >= expected - 1e-6
        else:
            assert found.value == pytest.approx(expected), method


def test_a_range_gives_the_front():
    net = network("sndlib/polska", "geo-rounded")
    found = checked(
        fp.upgrade(net, controllers="6..9", max_sc="35%", max_cc="70%", backup=0.999, iterations=4)
    )
    assert [each["value"] and round(each["value"], 2) for each in found.front] == [
        936.44,
        832.47,
        832.47,
        None,
    ]
    assert (found.front[-1]["status"], len(found.controllers)) == ("infeasible", 7)


def test_own_availabilities_and_fixed_controllers(write):
    links = write("source,target,length,availability\na,b,100,0.996\nb,c,100,\n")
    net = fp.read(links, nodes=write("node,fixed\nb,yes\n", "nodes"))
    found = checked(fp.upgrade(net, controllers=1, redundancy="none"))
    assert (found.controllers, found.upgrades) == (["b"], [{"link": ["a", "b"], "level": 2}])


@pytest.mark.parametrize(
    ("length", "asked", "why"),
    [
        (100, {"controllers": 2}, "two disjoint paths"),
        (100, {"controllers": 2, "redundancy": "path"}, "two disjoint paths"),
        (9000, {"controllers": 2, "redundancy": "none"}, "whatever is upgraded"),
    ],
)
def test_what_no_upgrade_can_serve_is_named(length, asked, why):
    star = nx.Graph([("hub", leaf, {"length": length}) for leaf in ("a", "b", "c")])
    found = fp.upgrade(star, **asked)
    assert found.status == "infeasible"
    assert found.message.startswith('node "')
    assert why in found.message


@pytest.mark.parametrize(
    ("lengths", "asked", "why"),
    [
        ("hops", {}, "in km"),
        ("geo", {"primary": 1}, "primary availability"),
        ("geo", {"reduction": 0}, "reduction"),
    ],
)
def test_bad_settings_are_refused_by_name(lengths, asked, why):
    with pytest.raises(fp.InputError, match=why):
        fp.upgrade(network("sndlib/polska", lengths), controllers=3, **asked)
