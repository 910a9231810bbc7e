"""Upgrade costs against the published optima, the published heuristic and HiGHS."""

from collections import defaultdict
from statistics import fmean

import networkx as nx
import pytest

import fastplace as fp
from tests.support import checked, network, reference, row_id, solve_upgrade

ROWS = reference("upgrade", "instances")
FEASIBLE = [row for row in ROWS if row["cost"]]
SECONDS_PER_ROW = 2


def test_search_against_the_paper(once, report):
    costs = once(
        lambda: [
            checked(solve_upgrade(row, method="local", time_limit=SECONDS_PER_ROW)).value
            for row in FEASIBLE
        ]
    )
    groups = defaultdict(list)
    for row, cost in zip(FEASIBLE, costs, strict=True):
        groups[row["network"], row["redundancy"]].append((row, cost))
    groups["all", ""] = list(zip(FEASIBLE, costs, strict=True))
    for (name, redundancy), pairs in groups.items():
        gaps = [100 * max(cost / row["cost"] - 1, 0) for row, cost in pairs]
        theirs = [
            100 * (row["two_step_cost"] / row["cost"] - 1)
            for row, _ in pairs
            if row.get("two_step_cost")
        ]
        reached = sum(cost <= row["cost"] + 0.01 for row, cost in pairs)
        figures = {"mean_gap": f"{fmean(gaps):.2f}%", "worst_gap": f"{max(gaps):.2f}%"}
        report(
            network=name,
            redundancy=redundancy,
            rows=len(pairs),
            at_optimum=reached,
            **figures,
            two_step_mean_gap=f"{fmean(theirs):.1f}%" if theirs else "",
        )
    assert reached >= 0.9 * len(FEASIBLE)
    assert fmean(gaps) <= 0.3
    assert all(
        row["cost"] - 0.01 <= cost <= (row.get("two_step_cost") or cost) + 0.01
        for row, cost in pairs
    )


@pytest.mark.parametrize(
    "row",
    [r for r in ROWS if (r["network"], r["redundancy"]) == ("sndlib/polska", "controller")],
    ids=row_id,
)
def test_ilp_on_polska(row, once, report):
    found = checked(once(lambda: solve_upgrade(row, method="ilp", time_limit=1200)))
    report(
        m=row["m"],
        to_controller=row["max_sc"],
        between_controllers=row["max_cc"],
        published=str(row["cost"]),
        ILP=str(found.value and round(found.value, 2)),
        status=found.status,
        seconds=found.seconds,
    )
    assert (found.value, found.status) == (
        (pytest.approx(row["cost"], abs=0.01), "optimal") if row["cost"] else (None, "infeasible")
    )


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row["redundancy"] == "none"][::9][:2], ids=row_id
)
def test_the_two_formulations(row, once, report):
    methods = ("ilp", "disaggregated")
    found = once(
        lambda: [checked(solve_upgrade(row, method=method, time_limit=600)) for method in methods]
    )
    report(network=row["network"], aggregated_s=found[0].seconds, disaggregated_s=found[1].seconds)
    assert [each.value for each in found] == pytest.approx([row["cost"]] * 2, abs=0.01)


@pytest.mark.parametrize(
    ("name", "m"), [("sndlib/cost266", 5), ("sndlib/germany50", 4), ("gabriel/250/0", 10)]
)
def test_larger_networks(name, m, once, report):
    graph = network(name, "geo-rounded" if "sndlib" in name else "auto").to_networkx()
    graph = graph.subgraph(max(nx.biconnected_components(graph), key=len))
    asked = {"controllers": m, "max_sc": "40%", "max_cc": "70%", "time_limit": 60}
    ours = checked(once(lambda: fp.upgrade(graph, **asked)))
    peer = (
        checked(fp.upgrade(graph, **asked, method="ilp")).value if "sndlib" in name else "not run"
    )
    report(
        network=name,
        nodes=len(graph),
        m=m,
        ours=ours.value,
        seconds=ours.seconds,
        HiGHS=peer or "no plan",
    )
    assert ours.value is not None
    assert peer in (None, "not run") or ours.value < peer


@pytest.mark.parametrize(
    "row",
    [
        r
        for r in FEASIBLE
        if (r["network"], r["redundancy"]) == ("sndlib/polska", "path") and r["m"] in (5, 6)
    ],
    ids=row_id,
)
def test_printed_costs_that_cannot_be_reached(row, once, report):
    ours = solve_upgrade(row, method="local", time_limit=SECONDS_PER_ROW)
    ilp = checked(once(lambda: solve_upgrade(row, method="ilp", start=ours, time_limit=1200)))
    report(
        m=row["m"],
        to_controller=row["max_sc"],
        printed=row["cost"],
        ours=ours.value,
        ILP_bound=ilp.bound,
        status=ilp.status,
        seconds=ilp.seconds,
    )
    assert ilp.bound > row["cost"] + 0.01
