"""Quorum, risk groups and disasters: the reference, large networks, and the ILP."""

import numpy as np
import pytest

import fastplace as fp
from tests.support import checked, network, reference, solve_failure_row


@pytest.mark.parametrize("kind", ["quorum", "risks", "disaster"])
def test_the_reference_rows(kind, once, report):
    rows = reference("failures", kind)
    plans = once(lambda: [checked(solve_failure_row(row)) for row in rows])
    report(model=kind, rows=len(rows), slowest_s=(slowest := max(plan.seconds for plan in plans)))
    assert [(plan.value, plan.status) for plan in plans] == [(r["value"], "optimal") for r in rows]
    assert slowest <= 2


@pytest.mark.parametrize(
    ("name", "m", "k", "model"),
    [
        ("europe", 7, 3, {"quorum": "majority"}),
        ("europe", 10, 2, {"disaster": 150}),
        ("world", 9, 3, {"quorum": "majority"}),
        ("world", 20, 2, {"disaster": 300}),
    ],
)
def test_backbones(name, m, k, model, once, report, peak_bytes):
    net = network(f"backbone/{name}")
    plan = checked(
        once(lambda: fp.place(net, controllers=m, attack_size=k, time_limit=59, **model))
    )
    [(option, value)] = model.items()
    found = {
        "value": plan.value,
        "bound": plan.bound,
        "status": plan.status,
        "seconds": plan.seconds,
    }
    report(network=f"backbone/{name}", m=m, k=k, model=f"`--{option} {value}`", **found)
    assert plan.status in (("optimal",) if name == "europe" else ("optimal", "feasible"))
    assert peak_bytes() < 2 * 2**30


def ducts(net):
    """Links that leave a node within 45 degrees of each other."""
    start, neighbour, _ = net.arcs
    for node, name in enumerate(net.names):
        others = neighbour[start[node] : start[node + 1]]
        angles = np.arctan2(*(net.positions[others] - net.positions[node]).T)
        for index, angle in enumerate(angles):
            if len(close := others[(angles - angle) % (2 * np.pi) < np.pi / 4]) > 1:
                yield f"{name} {index}", [(name, other) for other in net.named(close)]


@pytest.mark.parametrize("kind", ["quorum", "risks", "disaster"])
def test_the_worst_attack_against_the_ilp(kind, once, report):
    net = network("backbone/north_america")
    asked = {
        "quorum": {"attack_size": 3, "quorum": "majority"},
        "risks": {"attack_size": 3, "risks": dict(ducts(net)), "target": "links"},
        "disaster": {"attack_size": 2, "disaster": 150},
    }[kind] | {"at": fp.place(net, controllers=7, attack_size=3, iterations=200).controllers}
    ours = checked(once(lambda: fp.attack(net, **asked)))
    ilp = fp.attack(net, **asked, method="ilp", time_limit=min(max(30, 120 * ours.seconds), 200))
    peer = {"ilp_s": ilp.seconds, "ilp_status": ilp.status, "ratio": ilp.seconds / ours.seconds}
    report(model=kind, k=asked["attack_size"], value=ours.value, seconds=ours.seconds, **peer)
    assert ours.status == "optimal"
    assert ilp.bound <= ours.value <= ilp.value
    assert ilp.seconds >= 100 * ours.seconds
