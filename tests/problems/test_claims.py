"""Cases in which a careless proof is false."""

import os

import networkx as nx
import pulp
import pytest

import fastplace as fp
from tests.support import checked, network

CITIES = ["Paris", "Vienna", "Madrid", "Oslo"]


def graph(shape, **attributes):
    nx.set_edge_attributes(shape, 1, "length")
    for name, values in attributes.items():
        nx.set_node_attributes(shape, dict(enumerate(values)), name)
    return shape


def solver(name, **options):
    if name not in pulp.listSolvers(onlyAvailable=True):
        pytest.skip(f"{name} is not installed")
    return pulp.getSolver(name, msg=False, **options)


def proven(result):
    assert checked(result).status == "optimal"
    return result.value


@pytest.mark.parametrize("method", ["auto", "exhaustive", "ilp"])
def test_extreme_weights_and_primaries_outside_the_candidates(method):
    star = graph(nx.star_graph(3), weight=[1, 3, 2, 1], candidate=[0, 0, 1, 1])
    assert proven(fp.backup(star, at=[1], attacks=[[0]], backups=1, method=method)) == 5
    path = graph(nx.path_graph(5), weight=[10**6, 10**6, 1, 1, 1])
    assert proven(fp.place(path, controllers=3, attack_size=2, measure="pairs", method=method)) == 0
    path = graph(nx.path_graph(3), weight=[10**15, 1, 1], hardened=[1, 1, 0])
    assert proven(fp.critical(path, attack_size=1, method=method)) == 10**15


@pytest.mark.parametrize("method", ["auto", "ilp"])
def test_fractional_and_extreme_loads(method):
    path = graph(nx.path_graph(5), candidate=[1, 0, 0, 0, 0])
    assert proven(fp.capacity(path, load=0.1, capacity=100, method=method)) == pytest.approx(1.475)
    path = graph(nx.path_graph(3), load=[10**8, 1, 1], capacity=[10**8, 1, 1], cost=[1, 1, 1])
    assert proven(fp.capacity(path, method=method)) == 3


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("HiGHS", {"mip_rel_gap": 0.9}),
        ("HiGHS", {"mip_abs_gap": 100.0}),
        ("HiGHS", {"mip": False}),
        ("HiGHS", {"objective_bound": 5.0}),
        ("COIN_CMD", {"mip": False}),
        ("COIN_CMD", {"gapRel": 0.9}),
        ("COIN_CMD", {"maxNodes": 0}),
        ("GLPK_CMD", {"options": ["--mipgap", "0.9"]}),
    ],
)
def test_a_solver_that_may_stop_early_proves_no_more_than_its_bound(name, options):
    asked = {"method": "ilp", "solver": solver(name, **options), "time_limit": 3}
    found = checked(fp.attack(network("sndlib/cost266"), attack_size=3, at=CITIES, **asked))
    assert found.bound <= 29 <= found.value


def test_cbcs_own_options_prove_nothing():
    asked = {"method": "ilp", "solver": solver("COIN_CMD", options=["allow 1000000"])}
    found = checked(fp.capacity("sndlib/polska", load=1, capacity=7, backups=1, **asked))
    assert (found.status, found.bound <= 2.5214 <= found.value + 1e-4) == ("feasible", True)


@pytest.mark.parametrize("name", ["HiGHS", "COIN_CMD", "GLPK_CMD"])
def test_each_solver_proves_each_ilp(name):
    net, asked = network("sndlib/polska"), {"method": "ilp", "time_limit": 60.5}
    for solve, arguments in (
        (fp.delay, {"controllers": 3}),
        (fp.delay, {"controllers": 3, "minimize": "avg-cc"}),
        (fp.place, {"controllers": 3, "attack_size": 2}),
        (fp.capacity, {"load": 1, "capacity": 7}),
        (fp.upgrade, {"controllers": 6, "redundancy": "none", "max_sc": "35%"}),
    ):
        found = solve(net, **arguments, **asked, solver=solver(name))
        assert proven(found) == pytest.approx(solve(net, **arguments, **asked).value)


def test_a_warm_start_reaches_the_users_highs():
    net, lazy = network("sndlib/cost266"), solver("HiGHS", mip_max_improving_sols=1)
    best = fp.attack(net, attack_size=3, at=CITIES)
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("highspy.Highs.setSolution", lambda _, *start: seen.append(start[2].sum()))
        fp.attack(net, attack_size=3, at=CITIES, method="ilp", solver=lazy, start=best)
    assert seen == [3]


@pytest.mark.skipif(os.name != "posix", reason="needs /bin/false")
@pytest.mark.parametrize(("path", "why"), [("/no/such", "not installed"), ("/bin/false", "failed")])
@pytest.mark.parametrize("kind", [pulp.COIN_CMD, pulp.GLPK_CMD])
def test_a_missing_or_failing_solver_is_named(kind, path, why):
    with pytest.raises(fp.InputError, match=f"{kind.name}.* {why}"):
        fp.delay("sndlib/polska", controllers=2, method="ilp", solver=kind(path=path, msg=False))
