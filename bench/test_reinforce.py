"""`reinforce` beside an ILP that generates its attacks by ILP, on the backbones, and sizing."""

import pytest

import fastplace as fp
from tests.purchases import check_purchases
from tests.support import checked, network, reference, row_id, solve_budget_curve, solve_link_curve


@pytest.mark.parametrize("row", reference("reinforce", "links"), ids=row_id)
def test_curves_against_the_ilp(row, once, report):
    solve_link_curve(row, time_limit=1)
    ours = checked(once(lambda: solve_link_curve(row, time_limit=60)))
    ilp = solve_link_curve(row, method="ilp", time_limit=max(30, 40 * ours.seconds))
    peer = {"ilp_s": ilp.seconds, "ilp_status": ilp.status, "ratio": ilp.seconds / ours.seconds}
    report(network=row["network"], steps=len(ours.front), seconds=ours.seconds, **peer)
    assert (ours.status, len(ours.front)) == ("optimal", len(row["survivors_and_km"]))
    assert ilp.seconds >= 20 * ours.seconds


@pytest.mark.parametrize("name", ["europe", "world"])
@pytest.mark.parametrize("kind", ["harden", "links"])
def test_reinforcing_backbones(name, kind, once, report, peak_bytes):
    net, proof = network(f"backbone/{name}"), (name, kind) == ("europe", "harden")
    asked = {"controllers": 10, "harden": 5}
    if kind == "links":
        at = fp.place(net, controllers=10, attack_size=4)
        asked = {"at": at, "new_links": "400km", "budget": 2000}
    limit = 29 if proof else 59
    plan = checked(once(lambda: fp.reinforce(net, attack_size=4, **asked, time_limit=limit)))
    found = {key: getattr(plan, key) for key in ("before", "value", "bound", "status", "seconds")}
    report(network=name, buying="5 hardened nodes" if kind == "harden" else "2,000 km", **found)
    assert plan.status in (("optimal",) if proof else ("optimal", "feasible"))
    assert peak_bytes() < 2 * 2**30


def test_sizing(once, report):
    net = network("backbone/europe")
    curve = once(lambda: fp.place(net, controllers="5..16", attack_size=4, time_limit=120))
    apart = [fp.place(net, controllers=m, attack_size=4) for m in range(5, 17)]
    seconds = sum(each.seconds for each in apart)
    report(together_s=curve.seconds, apart_s=seconds, status=curve.status)
    assert [row["value"] for row in curve.front] == [each.value for each in apart]
    assert curve.seconds < seconds


@pytest.mark.parametrize("row", reference("budget", "instances"), ids=lambda row: row["shape"])
def test_curves_of_all_kinds(row, once, report):
    ours = checked(once(lambda: solve_budget_curve(row, time_limit=60)))
    ilp = solve_budget_curve(row, method="ilp", time_limit=20)
    peer = {"ilp_s": ilp.seconds, "ilp_status": ilp.status, "ratio": ilp.seconds / ours.seconds}
    report(shape=row["shape"], steps=len(ours.front), seconds=ours.seconds, **peer)
    assert [[each["value"], each["cost"]] for each in ours.front] == row["survivors_and_cost"]
    assert (ours.status, ours.seconds <= 5) == ("optimal", True)


KINDS = {
    "hardening": {"harden": True, "hardening_cost": 250},
    "controllers": {"add_controllers": True, "controller_cost": 400},
    "links": {"new_links": "400km"},
}


def test_one_budget_for_all_kinds(once, report):
    net = network("backbone/europe")
    asked = {"at": fp.delay(net, controllers=10).controllers, "attack_size": 4, "budget": 2500}
    offers = KINDS | {"all": {key: v for each in KINDS.values() for key, v in each.items()}}

    def solve(name):
        return checked(fp.reinforce(net, **asked, **offers[name], time_limit=60))

    plans = once(lambda: {name: solve(name) for name in offers})
    for name, plan in plans.items():
        found = {
            key: getattr(plan, key) for key in ("before", "value", "bound", "status", "seconds")
        }
        report(on_offer=name, items=len(plan.purchases), **found)
    assert plans["all"].value == max(each.value for each in plans.values())
    assert plans["all"].bound <= 1.003 * plans["all"].value


def test_against_brute_force(once, report):
    seeds = range(1000, 1200)
    once(lambda: [check_purchases(seed, proof=seed % 10 == 0) for seed in seeds])
    report(cases=len(seeds))
