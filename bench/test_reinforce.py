"""`reinforce` beside an ILP that generates its attacks by ILP, on the backbones, and sizing."""

import pytest

import fastplace as fp
from tests.support import checked, network, reference, row_id, solve_link_curve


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
