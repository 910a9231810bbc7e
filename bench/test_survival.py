"""Attacks and placements against the paper's ILPs on HiGHS, and against known values."""

import pytest

import fastplace as fp
from bench.timing import timed
from tests.support import checked, network, reference, row_id


def test_place_against_a1(once, report):
    def place(**options):
        return fp.place(network("sndlib/cost266"), controllers=6, attack_size=4, **options)

    ours, seconds = timed(place, 5)
    peer, peer_seconds = once(lambda: timed(lambda: place(method="ilp", time_limit=600)))
    report(value=ours.value, ours_s=seconds, A1_s=peer_seconds, ratio=peer_seconds / seconds)
    assert (ours.value, ours.status) == (peer.value, peer.status) == (29, "optimal")
    assert peer_seconds >= 100 * seconds


@pytest.mark.parametrize("row", reference("survival", "worst_attack"), ids=row_id)
def test_worst_attack(row, once, report):
    def attack(**options):
        return fp.attack(
            network(row["network"]), attack_size=row["k"], at=row["controller_ids"], **options
        )

    ours, seconds = timed(attack, 3)
    peer, peer_seconds = once(lambda: timed(lambda: attack(method="ilp", time_limit=30)))
    report(
        network=row["network"],
        k=row["k"],
        known=row["value"],
        ours=f"{ours.value} {ours.status}",
        ours_s=seconds,
        ILP=f"{peer.value} {peer.status}",
        ILP_s=peer_seconds,
        ratio=peer_seconds / seconds,
    )
    assert (checked(ours).value, ours.status) == (row["value"], "optimal")
    assert row["network"] != "backbone/europe" or peer_seconds >= 50 * seconds


WORLD = {"network": "backbone/world", "m": 20, "k": 4, "measure": "nodes", "limit": 60}


@pytest.mark.parametrize("row", [*reference("survival", "max_min"), WORLD], ids=row_id)
def test_max_min(row, once, report):
    asked = {"controllers": row["m"], "attack_size": row["k"], "measure": row["measure"]}
    plan = checked(
        once(lambda: fp.place(network(row["network"]), **asked, time_limit=row.get("limit", 30)))
    )
    known = row.get("value") or (f"≥ {row['at_least']}" if "at_least" in row else "")
    instance = {key: row[key] for key in ("network", "m", "k", "measure")}
    report(
        **instance,
        known=known,
        value=plan.value,
        bound=plan.bound,
        status=plan.status,
        seconds=plan.seconds,
    )
    assert plan.status in {"optimal", "feasible"}
    assert plan.bound >= plan.value >= row.get("at_least", 0)
    assert "value" not in row or (plan.value, plan.status) == (row["value"], "optimal")


@pytest.mark.parametrize(
    ("name", "m", "k"),
    [("sndlib/cost266", 6, 4), ("topozoo/TataNld", 8, 4), ("backbone/europe", 12, 6)],
)
def test_quality_against_time(name, m, k, once, report):
    """Each answer is scored by its true worst attack, whatever its own status."""
    net = network(name)

    def worth(method, seconds):
        plan = fp.place(net, controllers=m, attack_size=k, method=method, time_limit=seconds)
        return fp.attack(net, at=plan, attack_size=k).value

    methods = ("auto", "local", "genetic", "ilp")
    table = once(
        lambda: {method: {f"{s}_s": worth(method, s) for s in (0.1, 1, 10)} for method in methods}
    )
    for method, values in table.items():
        report(network=name, m=m, k=k, method=method, **values)
    assert table["auto"]["10_s"] >= table["ilp"]["10_s"]
